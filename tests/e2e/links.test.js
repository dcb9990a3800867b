// Printers behind TLS and Bluetooth. socat and a pseudo-terminal stand in for them.
import assert from 'node:assert/strict';
import { X509Certificate } from 'node:crypto';
import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import test from 'node:test';

import {
  cleanUp,
  freePort,
  printerTable,
  start,
  startDaemon,
  startEmulator,
  temporaryFolder,
} from './harness/index.js';
import { brisk, imageBlock, noisePng } from './harness/samples.js';
import { selfSigned } from './web/tls.js';

const profile = 'epson-tm-m30';
const till = (uri) => brisk + printerTable('till', { profile, uri });

async function startTls(t, printer, port) {
  const { cert, key } = selfSigned(t);
  const cwd = temporaryFolder(t, { cert, key });
  const front = `OPENSSL-LISTEN:${port},bind=127.0.0.1,reuseaddr,fork,cert=cert,key=key,verify=0`;
  const socat = start(t, ['socat', '-d', '-d', front, `TCP:127.0.0.1:${printer.port}`], { cwd });
  await socat.until(() => socat.stderr.includes('listening on'));
  // SIGTERM would make socat exit with a failure.
  const stop = () => socat.stop('SIGKILL');
  cleanUp(t, stop);
  return { stop, fingerprint: new X509Certificate(cert).fingerprint256 };
}

const plain = (fingerprint) => fingerprint.replaceAll(':', '').toLowerCase();

test('a TLS printer gets nothing until its fingerprint is pinned, and nothing once its certificate changes', async (t) => {
  const printer = await startEmulator(t, { profile });
  const port = await freePort();
  const first = await startTls(t, printer, port);
  const uri = `tls://127.0.0.1:${port}`;
  const daemon = await startDaemon(t, till(uri));
  const waiting = await daemon.submit('First');
  const { detail } = await daemon.untilPrinter('till', 'untrusted_certificate');
  const [query] = /\?fingerprint=\w+/.exec(detail);
  assert.equal(query, `?fingerprint=${plain(first.fingerprint)}`);
  assert.deepEqual([(await daemon.job(waiting.id)).state, printer.paper], ['queued', '']);

  await daemon.reload(till(uri + query));
  await daemon.untilJob(waiting.id, 'printed');
  assert.equal((await daemon.print({ content: [imageBlock(noisePng(576, 1500))] })).state, 'printed');
  await printer.set({ paper_out: true });
  await daemon.untilPrinter('till', 'paper_out');
  await printer.set({ paper_out: false });
  await daemon.untilPrinter('till', 'ready');

  await first.stop();
  const second = await startTls(t, printer, port);
  const refusal = await daemon.untilPrinter('till', 'untrusted_certificate');
  assert.ok(refusal.detail.includes(plain(second.fingerprint)), refusal.detail);
  const held = await daemon.submit('Last');
  assert.equal(printer.receipts.length, 2);
  await daemon.reload(till(`${uri}?fingerprint=${second.fingerprint}`));
  await daemon.untilJob(held.id, 'printed');
  assert.equal((await printer.untilReceipts(3)).at(-1), 'Last');
});

test('a plain printer that is called by TLS prints nothing, and its drawer stays shut', async (t) => {
  for (const model of [profile, 'star-mc-print3']) {
    const printer = await startEmulator(t, { profile: model, strict: false });
    const daemon = await startDaemon(t, till(`tls://127.0.0.1:${printer.port}?fingerprint=${'0'.repeat(64)}`));
    assert.match((await daemon.untilPrinter('till', 'unreachable')).detail, /plain printer/);
    await daemon.stop();
    assert.equal(printer.paper, '');
  }
});

test('a Bluetooth link is held open, and a job waits while it is lost', async (t) => {
  const device = join(temporaryFolder(t), 'rfcomm0');
  const connect = async () => {
    const printer = await startEmulator(t, { profile, pty: true });
    symlinkSync(printer.uri.replace('serial://', ''), device);
    return printer;
  };
  const before = await connect();
  const daemon = await startDaemon(t, till(`serial://${device}`));
  assert.equal((await daemon.print('One')).state, 'printed');
  // Only a link that stays open can print once its name is gone.
  rmSync(device);
  assert.equal((await daemon.print('Two')).state, 'printed');
  assert.deepEqual(await before.untilReceipts(2), ['One', 'Two']);

  await before.process.stop();
  await daemon.untilPrinter('till', 'unreachable');
  const { id } = await daemon.submit('Three');
  const after = await connect();
  await daemon.untilJob(id, 'printed');
  assert.deepEqual(await after.untilReceipts(1), ['Three']);
});
