import assert from 'node:assert/strict';
import { describe, it } from 'node:test';

import { printerTable, run, startDaemon, startEmulator } from './harness/index.js';
import { assertProblem } from './harness/rig.js';
import { imageBlock, noisePng } from './harness/samples.js';

const token = (name, keys) => `[tokens.${name}]\nsecret = "${name}-0123456789abcdef"\n${keys}\n`;
const secret = (name) => ({ token: `${name}-0123456789abcdef` });

describe('the trace', { concurrency: 2 }, () => {
  it('shows both directions with times and command names, to an admin alone, and is never logged', async (t) => {
    const config =
      '[server]\nlog_level = "debug"\n' +
      printerTable('till', await startEmulator(t)) +
      printerTable('other') +
      token('boss', 'scopes = ["admin"]') +
      token('pos', 'scopes = ["print", "raw"]') +
      token('private', 'scopes = ["admin"]\nown_jobs = true') +
      token('elsewhere', 'scopes = ["admin"]\nprinters = ["other"]');
    const daemon = await startDaemon(t, config, secret('boss'));
    await daemon.print({ printer: 'till', content: ['Table 9: Ms Private ñ'] });

    const { entries } = (await daemon.get('/v1/printers/till/trace')).json;
    const sent = entries.filter(({ direction }) => direction === 'sent');
    const commands = sent.flatMap(({ hex, commands: spans }) =>
      spans.map(({ name, offset, length }) => `${name} ${hex.slice(2 * offset, 2 * (offset + length))}`),
    );
    for (const command of ['DLE EOT 100401', 'ESC @ 1b40', 'GS r 1d7201']) assert.ok(commands.includes(command), command);
    assert.ok(entries.some(({ direction, meaning }) => direction === 'received' && /confirmation/.test(meaning)));
    assert.deepEqual([entries[0].direction, entries[0].meaning], ['link', 'opened']);
    assert.ok(entries.every(({ at }) => Math.abs(Date.parse(at) - Date.now()) < 600_000));

    const { stdout } = await run(['trace', 'till', '--url', daemon.url, '--token', secret('boss').token]);
    assert.match(stdout, /^\S+Z > text +Table 9: Ms Private /m);
    assert.match(stdout, /^\S+Z > GS r +1d 72 01$/m);
    assert.match(stdout, /^\S+Z < .*16 12 12 12.* status: ready/m);

    for (const name of ['pos', 'private', 'elsewhere']) {
      assert.equal((await daemon.get('/v1/printers/till/trace', secret(name))).status, 403, name);
    }
    assertProblem(await daemon.get('/v1/printers/nowhere/trace'), 404, 'printer_not_found');
    assert.doesNotMatch(daemon.log, /Private|1d ?72 ?01/);
  });

  it('keeps only the latest bytes', async (t) => {
    const daemon = await startDaemon(t);
    await daemon.print('First');
    for (let job = 0; job < 3; job++) await daemon.print({ content: [imageBlock(noisePng(512, 2000)), `End ${job}`] });
    const { entries } = (await daemon.get('/v1/printers/till/trace')).json;
    const kept = Buffer.from(entries.map(({ hex }) => hex).join(''), 'hex');
    assert.ok(kept.length <= 65536, `${kept.length} bytes`);
    assert.deepEqual([kept.includes('First'), kept.includes('End 2')], [false, true]);
    assert.ok(entries.some(({ skipped }) => skipped > 90_000));
  });
});
