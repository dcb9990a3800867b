import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import net from 'node:net';

import { cleanUp, temporaryFolder } from './cleanup.js';
import { printerTable, startDaemon } from './daemon.js';
import { startEmulator } from './emulator.js';
import { brisk } from './samples.js';

/** A daemon with one emulated printer, `till`. `keys` go in its table; `options` are those of `startEmulator`. */
export async function startTill(t, { keys, ...options } = {}) {
  const printer = await startEmulator(t, options);
  const config = brisk + printerTable('till', printer, keys);
  return { printer, config, daemon: await startDaemon(t, config) };
}

export function assertProblem(response, status, code) {
  assert.deepEqual([response.status, response.json?.code], [status, code], response.text);
  assert.match(response.headers['content-type'], /^application\/problem\+json/);
}

/** A bare TCP connection, with what it has `received` and whether it has `ended`. */
export async function connect(t, port) {
  const socket = net.connect(port, '127.0.0.1');
  const connection = { socket, received: '', ended: false };
  socket.setEncoding('latin1').on('data', (data) => (connection.received += data));
  socket.on('error', () => {}).on('close', () => (connection.ended = true));
  cleanUp(t, () => socket.destroy());
  await once(socket, 'connect');
  return connection;
}

/** Options that skip a test where the user may not make such a namespace: `--mount` or `--net`. */
export function needsNamespace(kind) {
  const { status, error } = spawnSync('unshare', ['--map-root-user', kind, 'true']);
  if (error) throw error;
  return { skip: status !== 0 && `unshare ${kind} is not permitted here` };
}

/** Options for a daemon whose disk has 1 MB free, until `makeRoom`. It needs the mount namespace. */
export function smallDisk(t) {
  const dataDir = temporaryFolder(t);
  const mount = 'mount -t tmpfs -o size=16m none "$0" && fallocate -l 15M "$0/ballast" && exec "$@"';
  return { dataDir, wrapper: ['unshare', '--map-root-user', '--mount', 'sh', '-c', mount, dataDir] };
}

export const makeRoom = (daemon) => rmSync(`/proc/${daemon.process.pid}/root${daemon.dataDir}/ballast`);

/** An environment that loads a library into the daemon, which a sanitizer would otherwise refuse. */
export const preloading = (library) => ({
  LD_PRELOAD: library,
  ASAN_OPTIONS: `${process.env.ASAN_OPTIONS ?? ''}:verify_asan_link_order=0`,
});
