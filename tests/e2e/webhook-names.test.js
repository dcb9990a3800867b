// Webhooks by name.
import assert from 'node:assert/strict';
import http from 'node:http';
import net from 'node:net';

import { listen, printerTable, startDaemon, until } from './harness/index.js';
import { ip, isolatedTest, startNameServer } from './harness/network.js';

isolatedTest('a dead address is passed over, and a slow name holds up no other webhook', async (t) => {
  ip('rule add priority 1 from 127.0.0.2 blackhole');
  const hosts = {
    plain: ['127.0.0.7'],
    silent: ['127.0.0.2', '127.0.0.7'],
    refusing: ['127.0.0.4', '127.0.0.7'],
    broken: ['127.0.0.5', '127.0.0.7'],
  };
  const unanswered = await startNameServer(t, hosts);
  const delivered = [];
  const receiver = http.createServer((request, response) => {
    delivered.push(request.url.slice(1));
    response.end();
  });
  const port = await listen(t, receiver, 0, '127.0.0.7');
  const hangsUp = net.createServer((socket) => socket.destroy());
  await listen(t, hangsUp, port, '127.0.0.5');
  const table = (name, event) =>
    `[webhooks.${name}]\nurl = "http://${name}.test:${port}/${name}"\nsecret = "signing-s3cret"\n` +
    `events = ["${event}"]\n`;
  const tables = [table('slow', 'job.queued'), ...Object.keys(hosts).map((name) => table(name, 'job.printed'))];
  const daemon = await startDaemon(t, printerTable('till') + tables.join(''));

  await daemon.post('/v1/printers/till/pause');
  await daemon.submit('Hello');
  await until(() => unanswered.includes('slow'));
  await daemon.post('/v1/printers/till/resume');
  await until(
    () => delivered.length === 4,
    () => `four deliveries, not [${delivered}]`,
  );
  assert.deepEqual(delivered.sort(), Object.keys(hosts).sort());
  assert.doesNotMatch(daemon.log, /webhook (silent|refusing) fails/);
  // The lookup that still hangs must not hold up the exit.
  await daemon.stop();
});
