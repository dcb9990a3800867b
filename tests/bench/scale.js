// The measures of receiptd alone. Each gives rows of [measure, receiptd, peer, ratio].
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

import { range, until } from '../e2e/harness/index.js';
import { scope } from '../e2e/harness/scope.js';
import { figure, jobsASecond, latencies, renderMicroseconds } from './peers.js';
import { receiptJson } from './receipt.js';
import { startSink, startSinks } from './sink.js';
import { startReceiptd } from './spoolers.js';
import { connectHttp, diskFolder, hammer, httpBytes, launch, measure, median, percentile } from './tools.js';

export function floor(t) {
  const times = String(measure('commit', join(diskFolder(t), 'bare.db'))).split('\n');
  return ['back to back', 'after 25 ms of rest'].map((when, index) => [`floor: two bare synced commits, ${when}`, `${figure(times[index] / 1000)} ms`, '', '']);
}

export function length(t) {
  const runs = range(3).map(() => [30, 300].map((rows) => renderMicroseconds(t, receiptJson(rows))));
  const [short, long] = [0, 1].map((index) => median(runs.map((run) => run[index])));
  return [['a receipt ten times as long, to bytes', `${figure(long)} µs`, '', `${figure(long / short)} times the time`]];
}

export async function photo(t) {
  const json = JSON.stringify({ content: [{ type: 'image', data: measure('photo').toString('base64') }] });
  const ms = renderMicroseconds(t, json) / 1000;
  const sinks = await startSinks(t, 16);
  const more = '[printers.p16]\nprofile = "epson-tm-t20"\nuri = "file:///dev/null"\n';
  const daemon = await startReceiptd(t, sinks, { more });
  const alone = median(await latencies(t, daemon, sinks, 150));
  const send = await connectHttp(t, daemon.port);
  const job = httpBytes({ path: '/v1/jobs?printer=p16&wait=30', body: json });
  let going = true;
  const photos = (async () => {
    while (going) await send(job);
  })();
  const beside = median(await latencies(t, daemon, sinks, 150));
  going = false;
  await photos;
  return [
    ['a 576 x 2000 JPEG, to bytes', `${figure(ms)} ms`, '', ''],
    ["another printer's median while photos print back to back", `${figure(beside)} ms`, '', `${figure(alone)} ms without them`],
  ];
}

export async function fleet(t) {
  const SECONDS = 20;
  const faultOf = (index) => (index % 10 === 9 ? ['paper_out', 'mute', 'off'][index % 3] : undefined);
  const sinks = await Promise.all(range(500).map((index) => (faultOf(index) === 'off' ? { port: 1 } : startSink(t, faultOf(index)))));
  const daemon = await startReceiptd(t, sinks, { more: '[defaults]\nstatus = "required"\n' });
  const log = join(diskFolder(t), 'readers.log');
  range(50).forEach(() => launch(t, ['curl', '-sN', '-o', '/dev/null', `http://127.0.0.1:${daemon.port}/v1/events`], log));
  const readers = async () => /^receiptd_event_readers 50/m.test((await daemon.call('/metrics')).text);
  await until(readers);
  const times = [];
  const clients = await Promise.all(sinks.map(async (sink, index) => ({ sink, send: await connectHttp(t, daemon.port), job: daemon.job(index) })));
  const began = performance.now();
  await Promise.all(
    clients.map(async ({ sink, send, job }, index) => {
      for (const second of range(SECONDS)) {
        await sleep(began + 1000 * second + 2 * index - performance.now());
        const cut = faultOf(index) ? null : sink.cut();
        const sent = performance.now();
        await send(job);
        if (cut) times.push((await cut) - sent);
      }
    }),
  );
  if (!(await readers())) throw new Error('an event reader was dropped');
  const result = `median ${figure(median(times))} ms, p99 ${figure(percentile(times, 0.99))} ms; ${figure(daemon.megabytes('VmHWM'))} MB at most`;
  return [['500 TCP printers at a job a second, 50 faulty, 50 event readers', result, '', '']];
}

/** Copies the 10,000 jobs that a queue has printed, with their documents and events. */
function multiplyJobs(database, times) {
  const sqlite = (sql) => execFileSync('sqlite3', [database, sql], { encoding: 'utf8' }).trim();
  const copy = (table, id) => {
    const others = sqlite(`SELECT group_concat(name) FROM pragma_table_info('${table}') WHERE name <> '${id}'`);
    const last = sqlite(`SELECT max(${id}) FROM ${table}`);
    return `INSERT INTO ${table} (${id}, ${others}) SELECT ${id} + value * ${last}, ${others} FROM generate_series(1, ${times - 1}) CROSS JOIN ${table} WHERE ${id} <= ${last};`;
  };
  sqlite(`PRAGMA journal_mode = OFF; ${copy('jobs', 'id')} ${copy('documents', 'job')} ${copy('events', 'id')}`);
  execFileSync('sync', [database]);
}

/** One start of the daemon. Printer p0 has the stored jobs; p1 is paused, and takes the submissions. */
async function visit(t, sinks, folder) {
  const daemon = await startReceiptd(t, sinks, { folder });
  const send = await connectHttp(t, daemon.port);
  const timed = async (bytes, count) => {
    const times = [];
    while (times.length < count) {
      const began = performance.now();
      await send(bytes);
      times.push(performance.now() - began);
    }
    return median(times);
  };
  const list = await timed(httpBytes({ method: 'GET', path: '/v1/jobs?printer=p0' }), 1000);
  const submit = await timed(daemon.job(1), 600);
  const done = sinks[1].cut(500);
  const began = performance.now();
  await daemon.resume(1);
  const dispatch = ((await done) - began) / 500;
  await daemon.pause(1);
  return { submit, dispatch, list, 'start-up': daemon.startUpMs, memory: daemon.megabytes() };
}

/** The best of five, since these short times double whenever the host is busy. */
async function examine(sinks, folder) {
  const visits = [];
  while (visits.length < 5) visits.push(await scope((t) => visit(t, sinks, folder)));
  return Object.fromEntries(Object.keys(visits[0]).map((name) => [name, Math.min(...visits.map((each) => each[name]))]));
}

export async function growth(t) {
  const sinks = await startSinks(t, 2);
  const folder = diskFolder(t);
  const serving = (work) => scope(async (inner) => work(inner, await startReceiptd(inner, sinks, { folder })));
  await serving(async (inner, daemon) => {
    await daemon.pause(1);
    await jobsASecond(inner, daemon, sinks[0], 10_000);
  });
  const large = diskFolder(t);
  execFileSync('cp', [join(folder, 'queue.db'), large]);
  multiplyJobs(join(large, 'queue.db'), 100);
  const base = await examine(sinks, folder);
  const million = await examine(sinks, large);
  await serving(async (inner, daemon) => {
    for (let count = 0; count < 100_000; ) count += (await hammer(inner, daemon.port, daemon.job(1), 1)).count;
  });
  const backlog = await examine(sinks, folder);
  const ms = (result) => Object.entries(result).map(([name, value]) => `${name} ${figure(value)} ${name === 'memory' ? 'MB' : 'ms'}`).join(', ');
  const ratios = (result) => Object.keys(base).map((name) => (result[name] / base[name]).toFixed(2)).join(', ');
  return [
    ['10,000 stored jobs', ms(base), '', ''],
    ['1,000,000 stored jobs', ms(million), '', ratios(million)],
    ['10,000 and a backlog of 100,000', ms(backlog), '', ratios(backlog)],
  ];
}
