// The subcommands. Exit status: 0 done, 1 failed, 2 wrong call; messages go to standard error.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';

import { printerTable, repository, run, startDaemon, startEmulator, temporaryFolder } from './harness/index.js';
import { connect } from './harness/rig.js';

const hello = '{"content": ["Hello"]}';
const commands = ['serve', 'check', 'render', 'decode', 'emulate', 'profiles', 'discover', 'status', 'print', 'backup', 'setup'];
const read = (path) => readFileSync(join(repository, path), 'utf8');
const check = (t, text) => run(['check', '--config', join(temporaryFolder(t, { 'my.toml': text }), 'my.toml')]);

function assertRefused({ code, stdout, stderr }, status, message) {
  assert.deepEqual([code, stdout], [status, ''], stderr);
  assert.match(stderr, message);
}

describe('commands', { concurrency: 2 }, () => {
  it('--version and --help answer, and the manual page has every command and option', async () => {
    assert.match((await run(['--version'])).stdout, /\d+\.\d+\.\d+\n$/);
    const manual = read('docs/receiptd.1').replaceAll('\\-', '-');
    for (const command of commands) {
      const { code, stdout } = await run([command, '--help']);
      assert.equal(code, 0);
      for (const word of [command, ...stdout.match(/--[a-z-]+/g)]) assert.ok(manual.includes(word), word);
    }
  });

  it('a wrong call exits 2 and says what is wrong', async (t) => {
    const calls = [
      ['', /serve|subcommand/],
      ['frobnicate', /frobnicate|subcommand/],
      ['profiles --bogus', /--bogus/],
      ['render -', /--profile/],
      ['render --profile sweda-si-30 -', /did you mean .sweda-si-300/],
      ['render --profile sweda-si-300 --dialect citizen -', /citizen/],
      ['render --profile sweda-si-300 --format pdf -', /pdf/],
      ['emulate --profile sweda-si-300', /--listen.*--pty|--pty.*--listen/],
      ['serve --listen 127.0.0.1:0 --printer till', /NAME=PROFILE@URI/],
      ['serve --demo --listen 127.0.0.1:99999', /HOST:PORT/],
      ['emulate --profile sweda-si-300 --listen 127.0.0.1:x', /HOST:PORT/],
      ['emulate --profile sweda-si-300 --pty --fault paper_ot', /did you mean .paper_out/],
      ['status --url nonsense', /--url/],
      ['backup', /file/i],
    ];
    const cwd = temporaryFolder(t);
    for (const [call, message] of calls)
      assertRefused(await run(call.split(' ').filter(Boolean), { cwd, input: hello }), 2, message);
    assert.deepEqual(readdirSync(cwd), []);
  });

  it('serve exits 1 when its port is taken or its file is missing', async (t) => {
    const daemon = await startDaemon(t);
    const cwd = temporaryFolder(t);
    assertRefused(await run(['serve', '--demo', '--listen', `127.0.0.1:${daemon.port}`], { cwd }), 1, /in use/);
    assertRefused(await run(['serve', '--config', 'absent.toml'], { cwd }), 1, /absent\.toml/);
  });

  it('check names the file, the line, the key and the fix', async (t) => {
    assert.equal((await check(t, printerTable('till'))).code, 0);
    const misspelt = `\n${printerTable('till', {}, { papr: '58mm' })}`;
    assertRefused(await check(t, misspelt), 1, /my\.toml:5: printers\.till\.papr: .*did you mean .paper/);
    assertRefused(await check(t, '[server]\nlisten = 127.0.0.1:9631'), 1, /my\.toml:2: not TOML/);
    assertRefused(await check(t, '[server]\nlisten = "0.0.0.0:9631"'), 1, /allow_unauthenticated/);
    assertRefused(await check(t, '[server]\ntls_cert = "no.pem"\ntls_key = "no.pem"'), 1, /no\.pem/);
  });

  it('check takes the example file, with its comments switched on, and as Notepad saves it', async (t) => {
    const example = read('config/receiptd.toml').replace(/^#(?=\S)/gm, '');
    const text = example.replace('secret_file = "pos.secret"', 'secret = "a-long-enough-secret"');
    const notepad = `\ufeff${text.replaceAll('\n', '\r\n')}`;
    for (const form of [text, notepad, Buffer.from(notepad, 'utf16le')]) {
      const { code, stderr } = await check(t, form);
      assert.equal(code, 0, stderr);
    }
  });

  it('profiles lists every built-in model', async () => {
    const { code, stdout } = await run(['profiles']);
    assert.equal(code, 0);
    for (const file of readdirSync(join(repository, 'config/profiles')))
      assert.ok(stdout.includes(file.replace('.toml', '')), file);
  });

  it('decode shows what render wrote', async () => {
    const model = ['--profile', 'bixolon-srp-275', '--dialect', 'star'];
    const sale = join(repository, 'examples/sale.json');
    const { bytes: input } = await run(['render', ...model, '--format', 'bytes', sale]);
    for (const format of ['text', 'png']) {
      const rendered = await run(['render', ...model, '--format', format, sale]);
      const decoded = await run(['decode', ...model, '--format', format, '-'], { input });
      assert.deepEqual([rendered.code, decoded.code], [0, 0]);
      assert.match(rendered.stdout, format === 'png' ? /^.PNG/ : /Café/);
      assert.ok(decoded.bytes.equals(rendered.bytes));
    }
    const listed = await run(['decode', '--profile', 'sat-kp310', '--format', 'commands', '-'], { input: '\x1b@Hi\n' });
    assert.match(listed.stdout, /ESC @/);
  });

  it('render follows --paper, and refuses a bad job with its pointer', async () => {
    const render = (input, ...args) =>
      run(['render', '--profile', 'sweda-si-300', '--format', 'text', ...args, '-'], { input });
    // 360 dots of 12 a character.
    assert.equal((await render('{"content": [{"type": "rule"}]}', '--paper', '58mm')).stdout.indexOf('\n'), 30);
    assertRefused(await render('{"content": [{"type": "text", "text": "a", "allign": 1}]}'), 1, /\/content\/0\/allign/);
    assertRefused(await render('{'), 1, /JSON/);
  });

  it('emulate prints what any program sends, and reports what the model lacks', async (t) => {
    const printer = await startEmulator(t, { profile: 'bixolon-srp-270', strict: false });
    const { socket } = await connect(t, printer.port);
    // GS B, white on black, is for thermal printers.
    socket.end('\x1dB\x01Hello\n');
    await printer.untilPaper('Hello');
    await printer.process.until(() => printer.reports.some((report) => report.includes('GS B')));
  });

  it('print exits 0 only for a job that came out', async (t) => {
    const printer = await startEmulator(t);
    const token = '[tokens.cli]\nsecret = "a-long-enough-secret"\nscopes = ["admin"]\n';
    const daemon = await startDaemon(t, printerTable('till', printer) + token, { files: { 'job.json': hello } });
    const env = { RECEIPTD_URL: daemon.url, RECEIPTD_TOKEN: 'a-long-enough-secret' };
    const print = (args, input) => run(['print', ...args], { env, input, cwd: daemon.folder });
    for (const args of [
      ['job.json', '--key', 'k'],
      ['job.json', '--key', 'k'],
    ])
      assert.equal((await print(args)).code, 0);
    assert.equal((await print(['-', '--raw', '--printer', 'till'], 'Raw\n\x1dVB\x00')).code, 0);
    assert.deepEqual(await printer.untilReceipts(2), ['Hello', 'Raw']);

    assertRefused(await print(['job.json', '--printer', 'til']), 1, /did you mean .till/);
    assertRefused(await print(['job.json', '--token', 'wrong']), 1, /token/);
    assertRefused(await print(['absent.json']), 1, /absent\.json/);
    await printer.set({ paper_out: true });
    const waiting = await print(['job.json', '--wait', '1']);
    assert.equal(waiting.code, 1);
    assert.match(waiting.stdout + waiting.stderr, /queued/);
  });

  it('status shows the fleet, and exits 1 with no daemon', async (t) => {
    const daemon = await startDaemon(t, printerTable('till') + printerTable('kitchen'));
    await daemon.setFaults('kitchen', { paper_out: true });
    await daemon.untilPrinter('kitchen', 'blocked');
    await daemon.untilPrinter('till', 'ready');
    const status = (...args) => run(['status', '--url', daemon.url, ...args]);
    const { code, stdout } = await status();
    assert.equal(code, 0);
    assert.match(stdout, /till.*ready.*\nkitchen.*blocked.*paper_out/);
    assert.equal(JSON.parse((await status('--json')).stdout).printers.length, 2);
    await daemon.stop();
    assertRefused(await status(), 1, new RegExp(String(daemon.port)));
  });
});
