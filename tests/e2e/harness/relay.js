import net from 'node:net';

import { listen } from './http.js';

/** A piece of network in front of an emulator, which a test can break. It stands in for the emulator in a table. */
export async function startRelay(t, emulator) {
  const links = new Set();
  const relay = {
    profile: emulator.profile,
    connections: 0,
    /** The link breaks, once, when this many more bytes have reached the printer. */
    breakAfter: Infinity,
    /** New connections are accepted, and then nothing passes. */
    stalled: false,
    /** Bytes that wait at the start of each connection. */
    greeting: Buffer.alloc(0),
    hangUp: () => links.forEach((link) => link.destroy()),
  };
  const server = net.createServer({ noDelay: true }, (client) => {
    relay.connections += 1;
    links.add(client);
    client.on('error', () => {}).on('close', () => links.delete(client));
    if (relay.stalled) return;
    const printer = net.connect({ host: '127.0.0.1', port: emulator.port, noDelay: true });
    printer.on('error', () => {}).on('close', () => client.destroy());
    printer.on('data', (data) => client.write(data));
    client.write(relay.greeting);
    client.on('close', () => printer.end());
    client.on('data', (data) => {
      printer.write(data.subarray(0, relay.breakAfter));
      relay.breakAfter -= data.length;
      if (relay.breakAfter > 0) return;
      relay.breakAfter = Infinity;
      client.destroy();
    });
  });
  relay.uri = `tcp://127.0.0.1:${await listen(t, server)}`;
  return relay;
}
