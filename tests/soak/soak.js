// See scripts/soak.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { Agent } from 'node:http';
import test from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';

import { inParallel, printerTable, range, startDaemon, startEmulator } from '../e2e/harness/index.js';
import { brisk, imageBlock, noisePng } from '../e2e/harness/samples.js';

const total = Number(process.env.SOAK_JOBS);
assert.ok(total >= 1000, 'the number of jobs must be 1000 or more');
const rounds = 100;
const perRound = Math.ceil(total / rounds);
/** The database holds what the retention time brings, so its size compares only at a bounded rate. */
const mostPerSecond = 1000;
/** How much the peak of the second half may exceed that of the first, warm-up included. */
const allowances = { memoryMb: 3, descriptors: 4, threads: 2, databaseMb: 3, logMb: 4 };

const picture = imageBlock(noisePng(200, 60));
const targets = ['network', 'impact', 'star', 'front'];

function jobNumber(number) {
  const content = [`Order ${number}`, { type: 'table', rows: [['Café crème', `€${number % 97}.50`]] }];
  if (number % 7 === 0) content.push({ type: 'drawer' });
  if (number % 53 === 0) content.push(picture, { type: 'qr', data: `https://example.com/r/${number}` });
  if (number % 101 === 0) content.push(`المجموع ${number}`);
  return { printer: targets[number % targets.length], title: `Order ${number}`, content };
}

function measure(daemon) {
  const process = `/proc/${daemon.process.pid}`;
  const field = (name) => Number(new RegExp(`${name}:\\s+(\\d+)`).exec(readFileSync(`${process}/status`, 'utf8'))[1]);
  const megabytes = (bytes) => Number((bytes / 2 ** 20).toFixed(1));
  return {
    memoryMb: megabytes(field('VmRSS') * 1024),
    descriptors: readdirSync(`${process}/fd`).length,
    threads: field('Threads'),
    databaseMb: megabytes(statSync(daemon.database).size),
    logMb: megabytes(statSync(`${daemon.database}-wal`).size),
  };
}

/** What else happens in a day: paper runs out, settings are reloaded, a dashboard comes and goes. */
async function disturb(daemon, printer) {
  const reader = await daemon.events();
  await printer.set({ paper_out: true });
  await daemon.untilPrinter('network', 'paper_out');
  await printer.set({ paper_out: false });
  assert.match(await daemon.reload(), /^configuration reloaded/);
  assert.equal((await daemon.post('/v1/preview', jobNumber(0))).status, 200);
  assert.equal((await daemon.post('/v1/jobs', '{"content": [{"type": "txt"}]}')).status, 422);
  assert.equal((await daemon.get('/metrics')).status, 200);
  reader.close();
}

test(`${rounds * perRound} jobs leave memory, descriptors and the database flat`, async (t) => {
  const printer = await startEmulator(t);
  const config = [
    '[queue]\nkeep = "500ms"\nkeep_keys = "500ms"\n',
    brisk,
    printerTable('network', printer),
    printerTable('impact', { profile: 'bixolon-srp-275' }),
    printerTable('star', { profile: 'star-tsp650' }),
    '[groups.front]\nprinters = ["network", "star"]\n',
  ];
  const daemon = await startDaemon(t, config.join(''));
  const agent = new Agent({ keepAlive: true });
  const samples = [];
  for (const round of range(rounds)) {
    const began = performance.now();
    const printing = inParallel(perRound, 16, async (index) => {
      const early = began + (1000 * index) / mostPerSecond - performance.now();
      if (early > 0) await sleep(early);
      const number = round * perRound + index;
      // One caller in twenty makes a new connection.
      const options = { key: `order-${number}`, agent: number % 20 !== 0 && agent };
      const { json, text } = await daemon.post('/v1/jobs?wait=60', jobNumber(number), options);
      assert.equal(json.state, 'printed', text);
    });
    await Promise.all([printing, disturb(daemon, printer)]);
    samples.push(measure(daemon));
    // Nothing reads them, and they would grow with every job.
    daemon.process.stderr = '';
    printer.process.stdout = '';
    if ((round + 1) % 10 === 0) console.log(`${(round + 1) * perRound} jobs: ${JSON.stringify(samples.at(-1))}`);
  }
  agent.destroy();

  const peak = (some, name) => Math.max(...some.map((sample) => sample[name]));
  const grown = Object.entries(allowances).filter(([name, allowance]) => {
    const [first, second] = [peak(samples.slice(0, rounds / 2), name), peak(samples.slice(rounds / 2), name)];
    t.diagnostic(`${name}: at most ${first} in the first half, ${second} in the second`);
    return second > first + allowance;
  });
  assert.deepEqual(grown, []);
});
