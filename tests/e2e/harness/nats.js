import { connect } from 'nats';

import { cleanUp, temporaryFolder } from './cleanup.js';
import { printerTable, startDaemon } from './daemon.js';
import { freePort } from './http.js';
import { Process } from './process.js';
import { until } from './wait.js';

/** A real nats-server with JetStream, which keeps its port and its files across `kill` and `start`. */
export async function startNats(t, { args = [], env = {} } = {}) {
  const port = await freePort();
  const command = ['nats-server', '-js', '-sd', temporaryFolder(t), '-a', '127.0.0.1', '-p', String(port), ...args];
  let server;
  const nats = {
    port,
    url: `nats://127.0.0.1:${port}`,
    log: () => server.stderr,
    async start() {
      server = new Process(command, { env: { ...env, PATH: `${process.env.PATH}:/usr/sbin` } });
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

const table = (name, keys) =>
  `[${name}]\n${Object.entries(keys)
    .map(([key, value]) => `${key} = ${JSON.stringify(value)}\n`)
    .join('')}`;

export const untilReady = (hub) =>
  until(
    async () => (await hub.get('/readyz')).status === 200,
    () => hub.log,
  );

export async function startHub(t, nats, keys = {}, more = '') {
  const hub = await startDaemon(t, more + table('hub', { servers: [nats.url], max_size: '64MB', ...keys }));
  await untilReady(hub);
  return hub;
}

export function startSite(t, nats, site, { printers = printerTable('till'), ...keys } = {}) {
  return startDaemon(t, printers + table('uplink', { site, servers: [nats.url], heartbeat: '200ms', ...keys }));
}

/** Gives the site as the hub shows it, once it `matches`. */
export function untilSite(hub, name, matches = (site) => site.online) {
  return until(
    async () => (await hub.get('/v1/sites')).json.sites.find((site) => site.name === name && matches(site)),
    () => `the site ${name} with ${matches}\n${hub.log.slice(-2000)}`,
  );
}
