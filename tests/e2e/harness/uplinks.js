import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

import { listen } from './http.js';

/**
 * A piece of network in front of a NATS server, which stands in for it. `up` and `down` are awaited for each chunk in
 * turn, and give the bytes to pass on, if any. `up` may write to the client in the server's place.
 */
export async function startUplink(t, nats, { up = (data) => data, down = (data) => data, delayMs = 0 }) {
  function carry(from, to, change) {
    let turn = Promise.resolve();
    from.on('error', () => {}).on('close', () => turn.then(() => to.destroy()));
    from.on('data', (data) => {
      const arrival = delayMs > 0 && sleep(delayMs);
      turn = turn.then(async () => {
        await arrival;
        to.write((await change(data, from)) ?? '');
      });
    });
  }
  const relay = net.createServer({ noDelay: true }, (client) => {
    const server = net.connect({ port: nats.port, host: '127.0.0.1', noDelay: true });
    carry(client, server, up);
    carry(server, client, down);
  });
  return { ...nats, url: `nats://127.0.0.1:${await listen(t, relay)}` };
}

/** A change for `startUplink` that replaces text. A message's length must stay the same. */
export const replacing = (pattern, replacement) => (data) =>
  Buffer.from(data.toString('latin1').replace(pattern, replacement), 'latin1');

/** A change for `startUplink` that takes as long as a line of this speed. */
export const pacedAt = (bitsASecond) => (data) => sleep((8000 * data.length) / bitsASecond, data);
