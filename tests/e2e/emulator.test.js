// The emulator's habits, as they show on its links.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect } from 'node:net';
import test from 'node:test';

import { printerTable, startDaemon, startEmulator, until } from './harness/index.js';

/** Sends the bytes, and gives the replies that come before the printer closes the connection. */
async function untilHangUp(printer, hex) {
  const socket = connect(printer.port, '127.0.0.1');
  let replies = '';
  socket.on('data', (chunk) => (replies += chunk.toString('hex')));
  socket.write(Buffer.from(hex, 'hex'));
  await once(socket, 'close');
  return replies;
}

test('`emulate` hangs up after the cut, when idle or at once', async (t) => {
  const printer = await startEmulator(t, { faults: ['hangs_up_after_cut'] });
  assert.equal(await untilHangUp(printer, '100401410a1d5642001d7201420a'), '16');
  await printer.set({ hangs_up_after_cut: false, hangs_up_when_idle: true });
  assert.equal(await untilHangUp(printer, '430a1d5642001d7201'), '00');
  assert.deepEqual(await printer.untilReceipts(2), ['A', 'C']);
  await printer.set({ hangs_up_when_idle: false, hangs_up_at_once: true });
  assert.equal(await untilHangUp(printer, ''), '');
});

test('a virtual printer hangs up, and its shut drawer reads as closed', async (t) => {
  const daemon = await startDaemon(t, printerTable('till', { profile: 'epson-tm-t88' }));
  await until(async () => (await daemon.printer('till')).drawer === 'closed');
  await daemon.setFaults('till', { hangs_up_at_once: true });
  await daemon.untilPrinter('till', 'offline');
  await daemon.setFaults('till', { hangs_up_at_once: false, drawer_open: true });
  await until(async () => (await daemon.printer('till')).drawer === 'open');
});
