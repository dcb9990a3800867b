// A printer's link, at the pace of a serial line or with the delay of a network.
import { existsSync } from 'node:fs';
import net from 'node:net';
import { join } from 'node:path';

import { listen, temporaryFolder, until } from '../e2e/harness/index.js';
import { launch } from './tools.js';

export const LINKS = [
  { name: '9600 baud', baud: 9600, serial: true },
  { name: '115200 baud', baud: 115_200, serial: true },
  { name: '50 ms round trip', roundTripMs: 50 },
];

/** Passes each byte on when it would have arrived. Nothing leaves before `freeAt`. */
function carry(from, to, { baud = Infinity, roundTripMs = 0 }, freeAt) {
  const msAByte = 10_000 / baud;
  const pieces = [];
  function deliver() {
    while (pieces.length > 0 && pieces[0].at <= performance.now()) {
      const { data } = pieces.shift();
      if (data) to.write(data);
      else to.end();
    }
    if (pieces.length > 0) setTimeout(deliver, pieces[0].at - performance.now());
  }
  function send(data) {
    freeAt = Math.max(freeAt, performance.now()) + (data?.length ?? 0) * msAByte;
    if (pieces.push({ data, at: freeAt + roundTripMs / 2 }) === 1) deliver();
  }
  const size = Math.ceil(Math.min(2 / msAByte, 1 << 16));
  from.on('error', () => {}).on('end', () => send(null));
  from.on('data', (data) => {
    for (let at = 0; at < data.length; at += size) send(data.subarray(at, at + size));
  });
}

/** Gives `{port, uri}` in front of the emulator. A `serial` link is a pseudo-terminal. */
export async function startLink(t, emulator, link) {
  const options = { noDelay: true, allowHalfOpen: true };
  const server = net.createServer(options, (client) => {
    const printer = net.connect({ ...options, host: '127.0.0.1', port: emulator.port });
    // TCP's handshake takes a round trip.
    carry(client, printer, link, performance.now() + (link.roundTripMs ?? 0));
    carry(printer, client, link, 0);
  });
  const port = await listen(t, server);
  if (!link.serial) return { port };
  const device = join(temporaryFolder(t), 'tty');
  launch(t, ['socat', `pty,raw,echo=0,link=${device}`, `tcp:127.0.0.1:${port},nodelay`], `${device}.log`);
  await until(() => existsSync(device));
  return { uri: `serial://${device}?baud=${link.baud}&flow=none` };
}
