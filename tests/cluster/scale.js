// Thousands of sites against one hub and one nats-server: a steady load, and then a restart of the server under it.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';

import { percentile } from '../bench/tools.js';
import { cleanUp, inParallel, printerTable, range, temporaryFolder, until } from '../e2e/harness/index.js';
import { managerOf, startHub, startNats, startSite } from '../e2e/harness/nats.js';
import { scope } from '../e2e/harness/scope.js';
import { LONG_MS, order } from './order.js';

const SITES = Number(process.env.SITES ?? 2000);
const DAEMONS = 20;
const SECONDS = Number(process.env.SECONDS_OF_LOAD ?? 60);
const HEARTBEAT_S = Number(process.env.HEARTBEAT_S ?? 10);
/** This is the peak of sites that each print 300 jobs a day, at five times the average. */
const JOBS_A_SECOND = (SITES * 300 * 5) / 86_400;

const peakMegabytes = (pid) => Math.round(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`))[1] / 1024);
const cpuSeconds = (pid) => {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(' ').slice(13, 15);
  return (Number(user) + Number(system)) / 100;
};

const spread = (times) => [0.5, 0.99].map((share) => percentile(times, share).toFixed(1)).join(' / ');

await scope(async (t) => {
  const nats = await startNats(t);
  const hub = await startHub(t, nats, { max_size: '2GB' });
  const names = range(SITES).map((index) => `site-${index}`);
  const papers = temporaryFolder(t);
  const printed = [];
  const orders = [];
  const figures = { sites: SITES, 'jobs a second': Math.round(JOBS_A_SECOND) };

  for (const name of names.slice(0, DAEMONS)) {
    const printers = printerTable('till', { uri: `file://${join(papers, name)}` });
    await startSite(t, nats, name, { printers, heartbeat: `${HEARTBEAT_S}s` });
  }
  const workerData = { servers: nats.url, names: names.slice(DAEMONS), heartbeatMs: 1000 * HEARTBEAT_S };
  const standIns = new Worker(new URL('stand-ins.js', import.meta.url), { workerData });
  standIns.on('message', (text) => printed.push(text));
  cleanUp(t, () => standIns.terminate());

  /** Gives the seconds until each site has a consumer, and has been heard since `time`. */
  async function untilAllHeard(time) {
    const manager = await managerOf(nats);
    const allHeard = async () => {
      await sleep(500);
      const heard = (await hub.get('/v1/sites')).json.sites?.filter((site) => Date.parse(site.last_seen_at) > time);
      return heard?.length === SITES && (await manager.streams.info('RECEIPTD_JOBS')).state.consumer_count === SITES;
    };
    await until(allHeard, 'all sites', LONG_MS);
    return Math.round((Date.now() - time) / 1000);
  }

  /** Jobs go out on time whatever the answers take, and every tenth is for a real daemon. */
  async function load() {
    const began = performance.now();
    const sent = [];
    for (let index = 0; index < SECONDS * JOBS_A_SECOND; index++) {
      await sleep(Math.max(0, began + (1000 * index) / JOBS_A_SECOND - performance.now()));
      const site = names[index % 10 === 0 ? (index / 10) % DAEMONS : (index * 7919) % SITES];
      const text = `<${site} ${orders.length + index}>`;
      sent.push(order([hub], site, text).then((accepted) => ({ site, text, ...accepted })));
    }
    const accepted = await Promise.all(sent);
    orders.push(...accepted);
    return accepted;
  }

  async function listTimes() {
    const times = [];
    for (const end = performance.now() + 1000 * SECONDS; performance.now() < end; await sleep(250)) {
      const began = performance.now();
      const response = await fetch(`${hub.url}/v1/sites`, { headers: { 'accept-encoding': 'identity' } });
      figures['list of sites, KB'] = Math.round((await response.arrayBuffer()).byteLength / 1000);
      times.push(performance.now() - began);
    }
    return times;
  }

  figures['seconds for all to join'] = await untilAllHeard(Date.now());
  await sleep(1000 * HEARTBEAT_S);
  const pids = { hub: hub.process.pid, server: nats.pid(), 'load and stand-ins': process.pid };
  const before = Object.values(pids).map(cpuSeconds);
  const [steady, lists] = await Promise.all([load(), listTimes()]);
  figures['accept a job, median / p99 ms'] = spread(steady.map(({ ms }) => ms));
  figures['list sites, median / p99 ms'] = spread(lists);
  for (const [index, [name, pid]] of Object.entries(pids).entries())
    figures[`${name}, % of a core`] = Math.round((100 * (cpuSeconds(pid) - before[index])) / SECONDS);
  figures['server, peak MB'] = peakMegabytes(nats.pid());
  console.error(figures);

  const stormy = load();
  await sleep(5000);
  await nats.stop();
  await nats.start();
  figures['seconds for all to return after a restart'] = await untilAllHeard(Date.now());
  figures['longest to accept a job meanwhile, ms'] = Math.round(Math.max(...(await stormy).map(({ ms }) => ms)));

  await inParallel(orders.length, 4, (index) => {
    const path = `/v1/sites/${orders[index].site}/jobs/${orders[index].id}`;
    return until(async () => ['printed', 'sent'].includes((await hub.get(path)).json.state), path, LONG_MS);
  });
  const onPaper = names
    .slice(0, DAEMONS)
    .flatMap((name) => readFileSync(join(papers, name), 'latin1').match(/<site[^>]*>/g) ?? []);
  assert.deepEqual([...printed, ...onPaper].sort(), orders.map(({ text }) => text).sort());
  console.table({
    ...figures,
    'jobs, each printed once': orders.length,
    'hub, peak MB': peakMegabytes(hub.process.pid),
  });
});
