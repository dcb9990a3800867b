// To lose packets or to have a name server of its own, a test file runs itself again in namespaces.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import dgram from 'node:dgram';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import test from 'node:test';

import { cleanUp, run, start, temporaryFolder } from './index.js';
import { needsNamespace } from './rig.js';

export const ip = (line) => execFileSync('ip', line.split(' '));

/** Declares a test that has a network and mounts of its own. Rules of priority 1 to 99 can drop loopback traffic. */
export function isolatedTest(name, body) {
  const chosen = process.env.ISOLATED_TEST;
  if (chosen === name) {
    ip('link set lo up');
    // Rules are tried in order, and the one that finds loopback comes first unless it is moved.
    ip('rule add priority 100 lookup local');
    ip('rule delete priority 0');
    test(name, body);
  } else if (!chosen) {
    test(name, needsNamespace('--net'), async () => {
      const again = ['--map-root-user', '--net', '--mount', process.execPath, process.argv[1]];
      const env = { NODE_TEST_CONTEXT: undefined, ISOLATED_TEST: name };
      const { code, stdout, stderr } = await run(again, { program: 'unshare', env });
      assert.equal(code, 0, stdout + stderr);
      assert.ok(stdout.includes(name), stdout);
    });
  }
}

/** Answers for the names in `hosts`, by their first label. It leaves any other name unanswered, and lists it. */
export async function startNameServer(t, hosts) {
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

export const at = (number) => `192.0.2.${number}`;

/** A network with broadcasts, on which this machine has each of these addresses. */
export function makeNetwork(...numbers) {
  ip('link add shop type veth peer name switch');
  for (const number of numbers) ip(`address add ${at(number)}/24 dev shop`);
  for (const name of ['shop', 'switch']) ip(`link set ${name} up`);
}

/** Avahi with a D-Bus of its own. Each service is `[type, port, text]`. It insists on its own user and folders. */
export async function startAvahi(t, services = []) {
  const service = ([type, port, text]) =>
    `<service><type>${type}</type><port>${port}</port><txt-record>${text}</txt-record></service>`;
  const policy = '<allow user="*"/><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>';
  const folder = temporaryFolder(t, {
    passwd: 'root:x:0:0::/:\navahi:x:0:0::/:\n',
    group: 'avahi:x:0:\n',
    bus: `<busconfig><listen>unix:path=/run/dbus/system_bus_socket</listen><policy context="default">${policy}</policy></busconfig>`,
    'avahi/avahi-daemon.conf': '[server]\nuse-ipv6=no\nallow-interfaces=shop\n',
    'avahi/services/printer.service': `<service-group><name>Till</name>${services.map(service).join('')}</service-group>`,
  });
  for (const name of ['passwd', 'group', 'avahi'])
    execFileSync('mount', ['--bind', join(folder, name), `/etc/${name}`]);
  execFileSync('mount', ['-t', 'tmpfs', 'none', '/run']);
  mkdirSync('/run/dbus');
  const bus = start(t, ['dbus-daemon', '--nofork', '--print-address', `--config-file=${join(folder, 'bus')}`]);
  await bus.until(() => bus.stdout.includes('unix:'));
  const avahi = start(t, ['avahi-daemon', '--no-drop-root', '--no-chroot', '--no-rlimits']);
  await avahi.until(() => avahi.stderr.includes(services.length > 0 ? 'successfully established' : 'startup complete'));
}
