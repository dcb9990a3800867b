import assert from 'node:assert/strict';
import { join } from 'node:path';

import { connect } from 'nats';

import { cleanUp, temporaryFolder } from './cleanup.js';
import { printerTable, startDaemon } from './daemon.js';
import { freePort } from './http.js';
import { Process, repository } from './process.js';
import { until } from './wait.js';

const program = process.env.NATS_SERVER ?? 'nats-server';

/** A real nats-server with JetStream, which keeps its port and its files across `kill` and `start`. */
export async function startNats(t, { args = [], env = {}, command = [program, '-js', '-sd', temporaryFolder(t)] } = {}) {
  const port = await freePort();
  let server;
  const nats = {
    port,
    url: `nats://127.0.0.1:${port}`,
    pid: () => server.pid,
    log: () => server.stderr,
    async start() {
      server = new Process([...command, '-a', '127.0.0.1', '-p', String(port), ...args], { env: { ...env, PATH: `${process.env.PATH}:/usr/sbin` } });
      await server.until(() => server.stderr.includes('Server is ready'));
    },
    kill: () => server.stop('SIGKILL'),
    stop: () => server.stop('SIGINT'),
    /** A client of the test's own. */
    async client(options) {
      const connection = await connect({ servers: nats.url, reconnect: false, ...options });
      cleanUp(t, () => connection.close());
      return connection;
    },
  };
  cleanUp(t, nats.kill);
  await nats.start();
  return nats;
}

/**
 * A server that reads examples/nats-server.conf as it stands. It has a /var/lib of its own, and like Debian's service
 * a new /tmp at each start. A test that uses it needs the mount namespace.
 */
export async function startExampleNats(t) {
  const isolate = 'mount --bind "$0" /var/lib && export TMPDIR=$(mktemp -d /var/lib/tmp.XXXXXX) && exec "$@"';
  const wrapper = ['unshare', '--map-root-user', '--mount', 'sh', '-c', isolate, temporaryFolder(t)];
  const command = [...wrapper, program, '-c', join(repository, 'examples/nats-server.conf')];
  const env = { HUB_PASSWORD: 'hub-secret', STORE_12_PASSWORD: 'store-12-secret', STORE_13_PASSWORD: 'store-13-secret' };
  const nats = await startNats(t, { command, env });
  const { client } = nats;
  nats.login = (user) => ({ user, password: `${user}-secret` });
  nats.client = (user = 'hub') => client({ user, pass: `${user}-secret` });
  return nats;
}

export const table = (name, keys) =>
  `[${name}]\n${Object.entries(keys)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `${key} = ${JSON.stringify(value)}\n`)
    .join('')}`;

export const untilReady = (hub) =>
  until(
    async () => (await hub.get('/readyz')).status === 200,
    () => hub.log,
  );

export async function startHub(t, nats, keys = {}, more = '') {
  const hub = await startDaemon(t, more + table('hub', { servers: [nats.url], max_size: '64MB', ...nats.login?.('hub'), ...keys }));
  await untilReady(hub);
  return hub;
}

export function startSite(t, nats, site, { printers = printerTable('till'), options, ...keys } = {}) {
  const uplink = { site, servers: [nats.url], heartbeat: '200ms', ...nats.login?.(site), ...keys };
  return startDaemon(t, printers + table('uplink', uplink), options);
}

/** Gives the site as the hub shows it, once it `matches`. */
export function untilSite(hub, name, matches = (site) => site.online) {
  return until(
    async () => (await hub.get('/v1/sites')).json.sites.find((site) => site.name === name && matches(site)),
    () => `the site ${name} with ${matches}\n${hub.log.slice(-2000)}`,
  );
}

/** Posts a job, or a text as a job, to a site through a hub. Gives the accepted job. */
export async function send(hub, job, { site = 'store-12', ...options } = {}) {
  const response = await hub.post(`/v1/sites/${site}/jobs`, typeof job === 'string' ? { content: [job] } : job, options);
  // A quick site may finish before the hub has answered.
  assert.equal(response.status, response.json.finished_at ? 200 : 202, response.text);
  return response.json;
}

/** The job as a hub shows it, once it is at rest. */
export const outcome = async (hub, { id, site = 'store-12' }) =>
  (await hub.get(`/v1/sites/${site}/jobs/${id}?wait=25`)).json;

export const managerOf = async (nats) => (await nats.client()).jetstreamManager();

/** A printer as a site's heartbeat gives it. */
export const reportedPrinter = (name, more = {}) => ({
  name,
  state: 'ready',
  reasons: [],
  detail: null,
  paused: false,
  drawer: 'closed',
  queued: 0,
  since: new Date().toISOString(),
  profile: 'epson-tm-t20',
  warnings: [],
  usage: { paper_mm: 1_234_567, cuts: 8901, roll_left_mm: 40_000, runs_out_at: '2036-01-01T12:00:00.000Z' },
  ...more,
});
