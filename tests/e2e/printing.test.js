// The whole way of a receipt, from HTTP to paper.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';

import { printerTable, range, repository, run, startDaemon, temporaryFolder, until } from './harness/index.js';
import { assertProblem, connect, startTill } from './harness/rig.js';
import { numbered } from './harness/samples.js';

const sale = { ...JSON.parse(readFileSync(join(repository, 'examples/sale.json'))), printer: 'till' };

// A preview notes adjacent pictures as one; a printer that is fed piece by piece cannot.
const withoutBands = (paper) => paper.replace(/(\[image .*\n)+/g, '[image]\n');

describe('printing', { concurrency: 3 }, () => {
  for (const [link, pty] of Object.entries({ TCP: false, 'a serial line': true })) {
    for (const profile of ['sweda-si-300', 'bixolon-srp-275', 'sat-kp310', 'star-tsp650']) {
      it(`a sale comes out of ${profile} over ${link}, as its preview shows it`, async (t) => {
        const { daemon, printer } = await startTill(t, { profile, pty });
        const { status, json: job } = await daemon.post('/v1/jobs?wait=30', sale);
        assert.deepEqual([status, job.state, job.profile, job.attempts], [200, 'printed', profile, 1]);
        assert.ok(job.confirmed_by);
        assert.deepEqual(
          job.history.map((step) => step.state),
          ['queued', 'printing', 'printed'],
        );
        await printer.untilReceipts(1);
        assert.match(printer.paper, /Café/);
        const preview = await daemon.get(`/v1/jobs/${job.id}/preview?format=text`);
        assert.match(preview.text, /Total +€15\.70/);
        // The KP310 lacks these two, so they are drawn, and only the preview knows what they are. The total is too
        // tall for a sign, so its whole line is drawn.
        const asDrawn = (line) => (line.startsWith('Total') ? '[image of words]' : `[image of signs]\n${line.replace(/[€ã]/g, ' ')}`);
        const shown = profile === 'sat-kp310' ? preview.text.replace(/.*[€ã].*/g, asDrawn) : preview.text;
        assert.equal(withoutBands(printer.paper), withoutBands(shown));
      });
    }
  }

  it('a file gets the bytes that `render` gives, and the job is only `sent`', async (t) => {
    const path = join(temporaryFolder(t), 'out.bin');
    const daemon = await startDaemon(t, printerTable('till', { uri: `file://${path}` }));
    const job = { content: ['To a file'] };
    const { state, confirmed_by: method } = await daemon.print(job);
    assert.deepEqual([state, method], ['sent', null]);
    const rendered = await run(['render', '--profile', 'sweda-si-300', '--format', 'bytes', '-'], {
      input: JSON.stringify(job),
    });
    assert.deepEqual(readFileSync(path), rendered.bytes);
  });

  it('200 jobs for a printer that is off survive SIGKILL, and print once each, in order', async (t) => {
    const { daemon, printer } = await startTill(t, { faults: ['power_off'] });
    const orders = numbered('Order', 200);
    for (const order of orders) await daemon.submit(order);
    await daemon.kill();
    await daemon.start();
    assert.equal((await daemon.untilPrinter('till', 'unreachable')).queued, 200);
    await printer.set({ power_off: false });
    await daemon.untilJob('200', 'printed');
    assert.deepEqual(await printer.untilReceipts(200), orders);
    assert.equal((await daemon.jobs({ state: 'printed' })).length, 200);
  });

  it('ten simultaneous posts with one key give one ticket', async (t) => {
    const { daemon, printer } = await startTill(t);
    const post = (text) => daemon.post('/v1/jobs?wait=30', { content: [text] }, { key: 'sale-1' });
    const answers = await Promise.all(range(10).map(() => post('Once')));
    for (const { status, json } of answers) assert.deepEqual([status, json.id, json.state], [200, '1', 'printed']);
    assert.equal(answers.filter(({ headers }) => headers['idempotent-replayed'] === 'true').length, 9);
    assertProblem(await post('Another body'), 422, 'idempotency_key_reused');
    await daemon.print('Next');
    assert.deepEqual(await printer.untilReceipts(2), ['Once', 'Next']);
  });

  it('a job with a bad last block prints nothing and stores nothing', async (t) => {
    const { daemon, printer } = await startTill(t);
    const content = ['Good', { type: 'drawer' }, { type: 'barcode', symbology: 'ean13', data: '4006381333932' }];
    const refusal = await daemon.post('/v1/jobs', { content });
    assert.deepEqual([refusal.status, refusal.json.pointer], [422, '/content/2/data']);
    assert.deepEqual(await daemon.jobs(), []);
    await daemon.print('Next');
    assert.deepEqual(await printer.untilReceipts(1), ['Next']);
  });

  it('ESC, GS and DLE inside a string run no command', async (t) => {
    const { daemon, printer } = await startTill(t);
    const [pulse, cut, realtimePulse] = ['\x1bp\x00\x19\x19', '\x1dV\x00', '\x10\x14\x01\x00\x01'];
    const table = { type: 'table', rows: [[`cell${cut}`, pulse]] };
    assert.equal((await daemon.print({ content: [`A${pulse}${cut}${realtimePulse}Z`, table] })).state, 'printed');
    await printer.untilReceipts(1);
    assert.deepEqual(printer.paper.match(/\[.*\]/g), ['[partial cut]']);
    assert.match(printer.paper, /^A.*Z\ncell/);
  });

  it('raw bytes reach the printer as they are', async (t) => {
    const { daemon, printer } = await startTill(t);
    const { json: job } = await daemon.post('/v1/jobs?printer=till&wait=30', Buffer.from('Raw\n\x1dVB\x00'), {
      headers: { 'content-type': 'application/octet-stream' },
    });
    assert.equal(job.state, 'printed');
    assert.deepEqual(await printer.untilReceipts(1), ['Raw']);
  });

  it('copies open the drawer once, and a reprint is marked and does not open it', async (t) => {
    const { daemon, printer } = await startTill(t);
    const first = await daemon.print({ copies: 2, content: ['Sale', { type: 'drawer' }] });
    await printer.untilPaper('[drawer');
    const { json: again } = await daemon.post(`/v1/jobs/${first.id}/reprint?wait=30`);
    assert.deepEqual([again.state, again.reprint_of], ['printed', first.id]);
    await printer.untilReceipts(4);
    assert.equal(printer.paper.match(/\[drawer/g).length, 1);
    assert.deepEqual(
      printer.receipts.map((receipt) => receipt.includes('REPRINT')),
      [false, false, true, true],
    );
  });

  it('one connection carries many requests, refused and pipelined ones too', async (t) => {
    const daemon = await startDaemon(t);
    const client = await connect(t, daemon.port);
    const post = (body) => `POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
    const statuses = () => [...client.received.matchAll(/HTTP\/1\.1 (\d+)/g)].map((match) => match[1]);
    client.socket.write(post('{"content": ["One"]}'));
    await until(() => statuses().length === 1);
    client.socket.write(post('{') + post('{"content": ["Two"]}'));
    client.socket.write('GET /healthz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n');
    await until(() => client.ended);
    assert.deepEqual(statuses(), ['202', '400', '202', '200']);
  });

  it("the demo's curl line gives a printed job with a preview", async (t) => {
    const daemon = await startDaemon(t, null, { args: ['--demo'] });
    const [line] = await until(() => /curl .*(?=\n)/.exec(daemon.process.stdout));
    assert.ok(daemon.process.stdout.includes(daemon.url));
    const job = JSON.parse((await run(['-c', line], { program: 'sh' })).stdout);
    assert.equal(job.state, 'printed');
    assert.equal((await daemon.get(`/v1/jobs/${job.id}/preview`)).bytes.toString('latin1', 1, 4), 'PNG');
    const { printers } = (await daemon.get('/v1/printers')).json;
    assert.deepEqual(
      printers.map(({ name }) => name),
      ['till', 'kitchen', 'kiosk'],
    );
    assert.equal(new Set(printers.map(({ profile }) => profile)).size, 3);
  });

  it('--printer needs no file, and the test page prints', async (t) => {
    const args = ['--printer', 'a=sat-kp310@virtual://', '--printer', 'b=bixolon-srp-270@virtual://'];
    const daemon = await startDaemon(t, null, { args });
    assertProblem(await daemon.post('/v1/jobs', { content: ['Which?'] }), 422, 'missing_field');
    const { json: page } = await daemon.post('/v1/printers/b/test?wait=30');
    assert.deepEqual([page.printer, page.profile, page.state], ['b', 'bixolon-srp-270', 'printed']);
  });
});
