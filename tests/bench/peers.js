// The measures that have a peer. Each gives rows of [measure, receiptd, peer, ratio].
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

import { range } from '../e2e/harness/index.js';
import { scope } from '../e2e/harness/scope.js';
import { byEncoder, byReceiptline, PROFILE, receiptBytes, receiptJson } from './receipt.js';
import { startSinks } from './sink.js';
import { startCups, startReceiptd } from './spoolers.js';
import { connectHttp, diskFolder, hammer, measure, median, percentile } from './tools.js';

export const exact = (count) => count.toLocaleString('en');
export const figure = (value) => Number(value.toPrecision(3)).toLocaleString('en');

/** Runs `work` on receiptd and then on CUPS, each fresh. */
async function onBoth(printers, work) {
  const results = [];
  for (const start of [startReceiptd, startCups]) {
    results.push(
      await scope(async (t) => {
        const sinks = await startSinks(t, printers);
        return work(t, await start(t, sinks), sinks, start === startCups);
      }),
    );
  }
  return results;
}

/** Printers take turns, so that each has been idle, and its connection closed, before its next job. */
export async function latencies(t, spooler, sinks, count) {
  const send = await connectHttp(t, spooler.port);
  const times = [];
  for (const turn of range(count)) {
    const index = turn % sinks.length;
    const job = spooler.job(index);
    const cut = sinks[index].cut();
    const began = performance.now();
    await send(job);
    times.push((await cut) - began);
    await sleep(400 / sinks.length);
  }
  return times;
}

export async function jobsASecond(t, spooler, sink, count) {
  const senders = await Promise.all(range(4).map(() => connectHttp(t, spooler.port)));
  const job = spooler.job(0);
  const done = sink.cut(count);
  const began = performance.now();
  await Promise.all(
    senders.map(async (send) => {
      for (let sent = 0; sent < count / senders.length; ++sent) await send(job);
    }),
  );
  return (1000 * count) / ((await done) - began);
}

export function renderMicroseconds(t, json) {
  const file = join(diskFolder(t), 'job.json');
  writeFileSync(file, json);
  return Number(measure('render', PROFILE, file));
}

export async function latency() {
  const [ours, theirs] = await onBoth(16, (t, spooler, sinks) => latencies(t, spooler, sinks, 400));
  return [0.5, 0.99].map((share) => {
    const [our, their] = [percentile(ours, share), percentile(theirs, share)];
    const name = `submit to last byte at an idle printer, ${share === 0.5 ? 'median' : 'p99'}`;
    return [name, `${figure(our)} ms`, `CUPS ${figure(their)} ms`, `${figure(their / our)} times lower`];
  });
}

async function jobsASecondFromQueue(t, spooler, sink, count) {
  await spooler.pause(0);
  const send = await connectHttp(t, spooler.port);
  for (let sent = 0; sent < count; ++sent) await send(spooler.job(0));
  const done = sink.cut(count);
  const began = performance.now();
  await spooler.resume(0);
  return (1000 * count) / ((await done) - began);
}

export async function throughput() {
  const rows = [];
  for (const [how, rate] of [['from a waiting queue', jobsASecondFromQueue], ['while they are submitted', jobsASecond]]) {
    const [ours, theirs] = await onBoth(1, (t, spooler, [sink], slow) => rate(t, spooler, sink, slow ? 300 : 8000));
    rows.push([`jobs a second through one printer, ${how}`, figure(ours), `CUPS ${figure(theirs)}`, `${figure(ours / theirs)} times`]);
  }
  return rows;
}

async function acceptedASecond(t, spooler, _, isCups) {
  await spooler.pause(0);
  // IPP reports its errors inside a 200.
  const answer = await (await connectHttp(t, spooler.port))(spooler.job(0));
  if (isCups && answer.slice(2, 4) !== '\0\0') throw new Error(`CUPS refused the job: ${answer}`);
  return (await hammer(t, spooler.port, spooler.job(0), 3)).rate;
}

export async function acceptance() {
  const rounds = [];
  while (rounds.length < 5) rounds.push(await onBoth(1, acceptedASecond));
  const [ours, theirs] = [0, 1].map((side) => median(rounds.map((round) => round[side])));
  return [['jobs accepted a second, 64 connections', `${figure(ours)}, synced`, `CUPS ${figure(theirs)}, not synced`, `${figure(ours / theirs)} times`]];
}

export function rendering(t) {
  const times = range(4000).map(() => {
    const began = performance.now();
    byReceiptline();
    return 1000 * (performance.now() - began);
  });
  const [ours, theirs] = [renderMicroseconds(t, receiptJson()), median(times)];
  const [bytes, lined, encoded] = [receiptBytes(), byReceiptline(), byEncoder()].map(({ length }) => length);
  return [
    ['JSON to bytes', `${figure(ours)} µs`, `receiptline ${figure(theirs)} µs`, `${figure(theirs / ours)} times faster`],
    ['bytes on the wire', exact(bytes), `receiptline ${exact(lined)}; ReceiptPrinterEncoder ${exact(encoded)}`, `${figure(bytes / lined)}; ${figure(bytes / encoded)}`],
  ];
}

export async function footprint() {
  const [ours, theirs] = await onBoth(3, async (t, spooler, [sink], slow) => {
    await sleep(2000);
    const [cpuMs, began] = [spooler.cpuMs(), performance.now()];
    await sleep(slow ? 5000 : 20_000);
    const idle = { megabytes: spooler.megabytes(), cpu: (100 * (spooler.cpuMs() - cpuMs)) / (performance.now() - began) };
    await jobsASecond(t, spooler, sink, slow ? 100 : 5000);
    return { ...idle, loaded: spooler.megabytes() };
  });
  const memory = (name, key) => [name, `${figure(ours[key])} MB`, `CUPS ${figure(theirs[key])} MB`, figure(ours[key] / theirs[key])];
  return [
    memory('resident memory, three printers, idle', 'megabytes'),
    memory('the same after a text load', 'loaded'),
    ['idle CPU, polling three TCP printers', `${ours.cpu.toFixed(3)} %`, `CUPS ${theirs.cpu.toFixed(3)} %, not polling`, ''],
  ];
}
