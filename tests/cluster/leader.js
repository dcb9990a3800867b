// Fifty sites and two hubs on a three-node NATS cluster. Under load, the leader of each stream is killed in turn.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

import { freePort, inParallel, printerTable, range, temporaryFolder, until } from '../e2e/harness/index.js';
import { startHub, startNats, startSite, untilSite } from '../e2e/harness/nats.js';
import { scope } from '../e2e/harness/scope.js';
import { LONG_MS, order } from './order.js';

const SITES = Number(process.env.SITES ?? 50);
const JOBS_A_SITE = Number(process.env.JOBS_A_SITE ?? 60);

async function startCluster(t) {
  const routes = [];
  while (routes.length < 3) routes.push(`nats://127.0.0.1:${await freePort()}`);
  const nodes = [];
  for (const [index, route] of routes.entries()) {
    const name = `node-${index}`;
    const args = ['-n', name, '--cluster_name', 'fleet', '--cluster', route, '--routes', routes.join(',')];
    nodes.push(Object.assign(await startNats(t, { args }), { name }));
  }
  return nodes;
}

async function streamInfo(node, stream) {
  const client = await node.client();
  try {
    return await (await client.jetstreamManager({ timeout: 2000 })).streams.info(stream);
  } finally {
    await client.close();
  }
}

await scope(async (t) => {
  const nodes = await startCluster(t);
  const servers = nodes.map(({ url }) => url);
  const keys = { servers, replicas: 3, max_size: '512MB' };
  const hubs = [await startHub(t, nodes[0], keys), await startHub(t, nodes[0], keys)];
  const papers = temporaryFolder(t);
  const names = range(SITES).map((index) => `site-${index}`);
  for (const name of names) {
    const printers = printerTable('till', { uri: `file://${join(papers, name)}` });
    await startSite(t, nodes[0], name, { servers, printers, heartbeat: '10s' });
  }
  for (const name of names) await untilSite(hubs[0], name);
  const textsOf = (name) => range(JOBS_A_SITE).map((index) => `<${name} ${index}>`);

  const orders = [];
  const began = performance.now();
  const load = inParallel(SITES, SITES, async (index) => {
    await sleep((1000 * index) / SITES);
    for (const text of textsOf(names[index])) {
      const [accepted] = await Promise.all([order(hubs, names[index], text), sleep(1000)]);
      orders.push({ site: names[index], ...accepted });
    }
  });
  const total = SITES * JOBS_A_SITE;
  for (const [round, stream] of ['RECEIPTD_JOBS', 'RECEIPTD_EVENTS'].entries()) {
    await until(() => orders.length > ((2 * round + 1) * total) / 6, 'load', LONG_MS);
    const whole = async () => {
      const { cluster } = await streamInfo(nodes[0], stream);
      return cluster.replicas.every(({ current }) => current) && nodes.find(({ name }) => name === cluster.leader);
    };
    const leader = await until(whole, 'a whole cluster', LONG_MS);
    await leader.kill();
    console.error(`killed ${leader.name}, the leader of ${stream}, after ${orders.length} jobs`);
    const before = orders.length;
    await until(() => orders.length > before + total / 6, 'progress on two nodes', LONG_MS);
    await leader.start();
  }
  await load;

  await inParallel(orders.length, 4, (index) => {
    const path = `/v1/sites/${orders[index].site}/jobs/${orders[index].id}`;
    return until(async () => (await hubs[1].get(path)).json.state === 'sent', path, LONG_MS);
  });
  for (const name of names) assert.deepEqual(readFileSync(join(papers, name), 'latin1').match(/<site[^>]*>/g), textsOf(name));

  const times = orders.map(({ ms }) => ms).sort((a, b) => a - b);
  const events = (await streamInfo(nodes[0], 'RECEIPTD_EVENTS')).state;
  const ordered = (await streamInfo(nodes[0], 'KV_RECEIPTD_ORDERS')).state;
  const heartbeats = (await streamInfo(nodes[0], 'KV_RECEIPTD_SITES')).state;
  console.table({
    sites: SITES,
    'jobs, each printed once and in order': total,
    seconds: Math.round((performance.now() - began) / 1000),
    'jobs that needed a retry': orders.filter(({ retries }) => retries > 0).length,
    'acceptance, median ms': Math.round(times[total >> 1]),
    'acceptance, longest ms': Math.round(times.at(-1)),
    'events a job': Number((events.messages / total).toFixed(2)),
    'event bytes a job': Math.round(events.bytes / total),
    'order bytes a job': Math.round(ordered.bytes / total),
    'heartbeats a job': Number((heartbeats.last_seq / total).toFixed(2)),
    'bytes a heartbeat': Math.round(heartbeats.bytes / heartbeats.messages),
  });
});
