// `discover` on a network of the test's own, with Avahi, Net-SNMP and stand-ins for the makers' protocols.
import assert from 'node:assert/strict';
import dgram from 'node:dgram';
import { once } from 'node:events';
import net from 'node:net';
import { join } from 'node:path';

import { fakeDevices } from './harness/devices.js';
import { cleanUp, listen, run, start, temporaryFolder } from './harness/index.js';
import { at, isolatedTest, makeNetwork, startAvahi } from './harness/network.js';
import { noise } from './harness/samples.js';

async function bind(t, port, address) {
  const socket = dgram.createSocket({ type: 'udp4', reuseAddr: true });
  await once(socket.bind(port, address), 'listening');
  cleanUp(t, () => socket.close());
  return socket;
}

/** Answers a broadcast of exactly `request`. Gives the list of all that it has heard. */
async function startResponder(t, host, port, request, reply) {
  const heard = [];
  const own = await bind(t, port, host);
  (await bind(t, port, at(255))).on('message', (packet, sender) => {
    heard.push(packet);
    if (!request || packet.equals(Buffer.from(request, 'latin1'))) own.send(reply, sender.port, sender.address);
  });
  return heard;
}

function packet(size, fields) {
  const bytes = Buffer.alloc(size);
  for (const [offset, text] of fields) bytes.write(text, offset, 'latin1');
  return bytes;
}

const epson = (t, host, model) =>
  startResponder(
    t,
    host,
    3289,
    'EPSONQ\x03\0\0\0\x10\0\0\0\0\0',
    packet(147, [
      [0, 'EPSONq\x03'],
      [19, model],
    ]),
  );

const star = (t, host) =>
  startResponder(
    t,
    host,
    22222,
    'STR_BCAST\0\0\0\0\0\0\0RQ1.0.0\0\0\x1c\x64\x31',
    packet(302, [
      [0, 'STR_BCAST'],
      [0x10, 'RS1.0.1'],
      [0x24, 'TSP100LAN'],
      [0xcc, 'TSP143IIILAN (STR_T-001)'],
    ]),
  );

/** Some kernels cannot tell snmpd from which address to answer a broadcast, so a relay stands in front of it. */
async function startSnmp(t, host, deviceId) {
  const conf = `rocommunity public\noverride .1.3.6.1.4.1.2699.1.2.1.2.1.1.3.1 octet_str "${deviceId}"\n`;
  const cwd = temporaryFolder(t, { conf });
  const env = { MIBS: '', SNMP_PERSISTENT_DIR: cwd };
  const snmpd = start(t, ['snmpd', '-f', '-Le', '-C', '-c', 'conf', '-I', '-smux', 'udp:127.0.0.1:1161'], { cwd, env });
  await snmpd.until(() => snmpd.stderr.includes('NET-SNMP version'));
  let asker;
  const own = await bind(t, 161, host);
  const inner = (await bind(t, 0, '127.0.0.1')).on('message', (reply) => own.send(reply, asker.port, asker.address));
  for (const socket of [own, await bind(t, 161, at(255))]) {
    socket.on('message', (request, sender) => {
      asker = sender;
      inner.send(request, 1161, '127.0.0.1');
    });
  }
}

/** Gives the output, and each printer in it as "URI PROFILE", with "?" behind a guess. */
async function discover(t, ...args) {
  const result = await run(['discover', ...args], { env: fakeDevices(t).env });
  const tables = [...result.stdout.matchAll(/^profile = "(.*)"(.*)\nuri = "(.*)"/gm)];
  if (tables.length > 0) {
    const checked = await run(['check', '--config', join(temporaryFolder(t, { found: result.stdout }), 'found')]);
    assert.equal(checked.code, 0, result.stdout + checked.stderr);
  }
  const printers = tables.map(([, profile, note, uri]) => `${uri} ${profile}${note.includes('a guess') ? '?' : ''}`);
  return { ...result, printers };
}

isolatedTest("the makers' broadcasts find their printers, but only when asked to", async (t) => {
  makeNetwork(1, 10, 11, 12, 13);
  const heard = await epson(t, at(10), 'TM-m30III');
  await star(t, at(11));
  await epson(t, at(12), 'TM-X1"\n[printers.evil]');
  for (const port of [161, 3289, 22222]) await startResponder(t, at(13), port, null, noise(400, String(port)));

  assert.deepEqual([(await discover(t)).printers, heard], [[], []]);
  const { printers, stdout, stderr } = await discover(t, '--network');
  assert.deepEqual(printers, [
    `tcp://${at(10)}:9100 epson-tm-m30`,
    `tcp://${at(11)}:9100 star-tsp100`,
    `tcp://${at(12)}:9100 generic-80mm?`,
  ]);
  assert.doesNotMatch(stdout, /^\[printers.evil/m);
  assert.equal(stderr, '');
});

isolatedTest('mDNS gives the port for printer bytes, never the one for IPP', async (t) => {
  makeNetwork(1);
  await startAvahi(t, [
    ['_ipp._tcp', 631, 'ty=EPSON TM-m30III'],
    ['_pdl-datastream._tcp', 9101, 'ty=EPSON TM-m30III'],
  ]);
  assert.deepEqual((await discover(t, '--network')).printers, [`tcp://${at(1)}:9101 epson-tm-m30`]);
});

isolatedTest('SNMP finds a receipt printer', async (t) => {
  makeNetwork(1);
  await startSnmp(t, at(1), 'MFG:BIXOLON;CMD:ESC/POS;MDL:SRP-350plusIII;');
  assert.deepEqual((await discover(t, '--network')).printers, [`tcp://${at(1)}:9100 bixolon-srp-350`]);
});

isolatedTest('an office printer is left out, and its port 9100 is never called', async (t) => {
  makeNetwork(1);
  await startSnmp(t, at(1), 'MFG:HP;CMD:PJL,PCL,POSTSCRIPT;MDL:LaserJet 400;');
  let calls = 0;
  const laser = net.createServer(() => (calls += 1));
  await listen(t, laser, 9100, at(1));

  const found = await discover(t, '--network');
  assert.deepEqual(found.printers, []);
  assert.match(found.stdout, /LaserJet 400.*\n.*office printer/);
  const named = await discover(t, '--host', at(1));
  assert.deepEqual([named.code, named.printers, calls], [1, [], 0]);
  assert.match(named.stderr, /office printer/);
});
