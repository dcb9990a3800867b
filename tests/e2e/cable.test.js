// Networks that fail without a word: a pulled cable sends no FIN.
import assert from 'node:assert/strict';

import { printerTable, startDaemon, startEmulator, until } from './harness/index.js';
import { ip, isolatedTest, startNameServer } from './harness/network.js';
import { startTill } from './harness/rig.js';
import { brisk, numbered } from './harness/samples.js';

/** Gives the function that plugs it in again. */
function pullCable({ port }) {
  ip(`rule add priority 1 dport ${port} blackhole`);
  ip(`rule add priority 2 sport ${port} blackhole`);
  return () => [1, 2].forEach((priority) => ip(`rule delete priority ${priority}`));
}

/** A till whose one job waits for paper. */
async function startStalledJob(t, keys) {
  const { daemon, printer } = await startTill(t, { speed: 100, keys: { response_timeout: '1s', ...keys } });
  const { id } = await daemon.submit({ content: numbered('Line', 40) });
  await printer.untilPaper('Line 0');
  await printer.set({ paper_out: true });
  await daemon.untilPrinter('till', 'paper_out');
  return { daemon, printer, id };
}

isolatedTest('a cable pulled in the middle of a job is noticed, and the job is not taken for printed', async (t) => {
  const keys = { exclusive: true, response_timeout: '1s', link_timeout: '3s' };
  const { daemon, printer } = await startTill(t, { speed: 100, keys });
  const { id } = await daemon.submit({ content: numbered('Line', 40) });
  await printer.untilPaper('Line 0');
  const plugIn = pullCable(printer);
  await daemon.untilPrinter('till', 'offline');
  await daemon.untilJob(id, ({ state }) => state !== 'printing');
  assert.equal((await daemon.job(id)).state, 'queued');

  plugIn();
  assert.equal((await daemon.untilJob(id, 'printed')).attempts, 2);
  await printer.untilPaper('REPRINT');
});

isolatedTest('a job that waits for paper outlasts an outage that is shorter than link_timeout', async (t) => {
  const { daemon, printer, id } = await startStalledJob(t, { link_timeout: '60s' });
  const plugIn = pullCable(printer);
  const { since } = await daemon.untilPrinter('till', 'no_response');
  await until(() => Date.now() - Date.parse(since) > 9000);
  plugIn();
  await printer.set({ paper_out: false });
  assert.equal((await daemon.untilJob(id, 'printed')).attempts, 1);
  assert.doesNotMatch(printer.paper, /REPRINT/);
});

isolatedTest('a job that waits for paper is given up after link_timeout', async (t) => {
  const { daemon, printer, id } = await startStalledJob(t, { link_timeout: '1s' });
  pullCable(printer);
  assert.equal((await daemon.untilJob(id, 'queued')).attempts, 1);
});

isolatedTest('a printer whose name no longer resolves is reached at its last address', async (t) => {
  const hosts = { till: ['127.0.0.1'] };
  const unanswered = await startNameServer(t, hosts);
  const printer = await startEmulator(t);
  const daemon = await startDaemon(t, brisk + printerTable('till', { uri: `tcp://till.test:${printer.port}` }));
  await daemon.untilPrinter('till', 'ready');
  const refused = [];
  Object.defineProperty(hosts, 'till', { configurable: true, get: () => (refused.push(1), []) });
  await until(() => refused.length > 8);
  assert.equal((await daemon.print('No such name')).state, 'printed');
  delete hosts.till;
  await until(() => unanswered.length > 0);
  assert.equal((await daemon.print('No name server')).state, 'printed');
  assert.doesNotMatch(daemon.log, /offline/);
});
