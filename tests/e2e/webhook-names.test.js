// Webhooks by name. To have its own name server and to lose packets, this file runs itself again in namespaces.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import dgram from 'node:dgram';
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { join } from 'node:path';
import test from 'node:test';
import { fileURLToPath } from 'node:url';

import { cleanUp, listen, printerTable, run, startDaemon, temporaryFolder, until } from './harness/index.js';
import { needsNamespace } from './harness/rig.js';

const ip = (line) => execFileSync('ip', line.split(' '));

/** Answers for the names in `hosts`, by their first label. It leaves any other name unanswered, and lists it. */
async function startNameServer(t, hosts) {
  const files = {
    'resolv.conf': 'nameserver 127.0.0.1\noptions timeout:30 attempts:5\n',
    'nsswitch.conf': 'hosts: dns\n',
  };
  const folder = temporaryFolder(t, files);
  for (const name of Object.keys(files)) execFileSync('mount', ['--bind', join(folder, name), `/etc/${name}`]);
  const unanswered = [];
  const server = dgram.createSocket('udp4').on('message', (query, { port, address }) => {
    const name = query.toString('latin1', 13, 13 + query[12]);
    if (!hosts[name]) return unanswered.push(name);
    const question = query.subarray(12, query.indexOf(0, 12) + 5);
    const addresses = question.at(-3) === 1 ? hosts[name] : [];
    const records = addresses.flatMap((text) => [0xc0, 12, 0, 1, 0, 1, 0, 0, 0, 0, 0, 4, ...text.split('.')]);
    const head = [query[0], query[1], 0x81, 0x80, 0, 1, 0, addresses.length, 0, 0, 0, 0];
    server.send(Buffer.from([...head, ...question, ...records]), port, address);
  });
  await once(server.bind(53, '127.0.0.1'), 'listening');
  cleanUp(t, () => server.close());
  return unanswered;
}

async function deliverByName(t) {
  ip('link set lo up');
  // Rules are tried in order, and the one that finds loopback comes first unless it is moved.
  ip('rule add priority 100 lookup local');
  ip('rule delete priority 0');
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
}

const name = 'a dead address is passed over, and a slow name holds up no other webhook';
if (process.argv.includes('--in-namespace')) {
  test(name, deliverByName);
} else {
  test(name, needsNamespace('--net'), async () => {
    const again = [process.execPath, fileURLToPath(import.meta.url), '--in-namespace'];
    const { code, stdout, stderr } = await run(['--map-root-user', '--net', '--mount', ...again], {
      program: 'unshare',
      env: { NODE_TEST_CONTEXT: undefined },
    });
    assert.equal(code, 0, stdout + stderr);
  });
}
