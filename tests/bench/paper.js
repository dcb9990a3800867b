// Time to paper: from a request's first byte to the cut, on an emulator that is paced like a print head and its link.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

import { binary, cleanUp, range, request, startEmulator, until } from '../e2e/harness/index.js';
import { scope } from '../e2e/harness/scope.js';
import { bills, LOGO, ticket } from './bills.js';
import { LINKS, startLink } from './link.js';
import { exact, figure } from './peers.js';
import { PROFILE } from './receipt.js';
import { startCups, startReceiptd } from './spoolers.js';
import { connectHttp, median } from './tools.js';

/** The TM-T20's own, in mm a second. */
const SPEED = 150;

const bytesOf = (job, profile = PROFILE) =>
  execFileSync(binary, ['render', '--profile', profile, '--format', 'bytes', '-'], { input: JSON.stringify(job) });

/** Gives the time of the `count`th cut from now. */
function cut(printer, count) {
  const last = printer.receipts.length + count;
  return new Promise((resolve) => {
    const look = () => printer.receipts.length >= last && (resolve(performance.now()), stdout.off('data', look));
    const stdout = printer.process.child.stdout.on('data', look);
  });
}

/** The head alone: all the bytes are there at once. */
async function headMs(t, bytes, count) {
  const printer = await startEmulator(t, { profile: PROFILE, speed: SPEED });
  const socket = net.connect(printer.port, '127.0.0.1');
  cleanUp(t, () => socket.destroy());
  await once(socket, 'connect');
  const [done, began] = [cut(printer, count), performance.now()];
  socket.write(Buffer.concat(range(count).map(() => bytes)));
  return (await done) - began;
}

/** The median of some rounds. Before each, the printer rests until its connection has been let go. */
async function paperMs(t, spooler, printer, job, count, rounds) {
  const senders = await Promise.all(range(count).map(() => connectHttp(t, spooler.port)));
  const times = [];
  while (times.length < rounds) {
    await sleep(700);
    const [done, began] = [cut(printer, count), performance.now()];
    await Promise.all(senders.map((send) => send(job)));
    times.push((await done) - began);
  }
  return median(times);
}

async function oursMs(t, link, { job, count }) {
  const printer = await startEmulator(t, { profile: PROFILE, speed: SPEED });
  const spooler = await startReceiptd(t, [await startLink(t, printer, link)]);
  await request(`http://127.0.0.1:${spooler.port}/v1/logos/shop`, { method: 'PUT', body: LOGO });
  await until(async () => (await spooler.call('/v1/printers/p0')).json.state === 'ready');
  return paperMs(t, spooler, printer, spooler.job(0, JSON.stringify(job)), count, 3);
}

/** CUPS gets a TCP link of the same pace, so that it needs no serial backend. */
async function theirsMs(t, link, { receiptline, count }) {
  const printer = await startEmulator(t, { profile: PROFILE, speed: SPEED, strict: false });
  const spooler = await startCups(t, [await startLink(t, printer, { ...link, serial: false })], receiptline());
  return paperMs(t, spooler, printer, spooler.job(0), count, 1);
}

export async function paper() {
  const rows = [];
  for (const [name, bill] of Object.entries(bills)) {
    const bytes = bytesOf(bill.inline ?? bill.job);
    const head = await scope((t) => headMs(t, bytes, bill.count));
    for (const link of LINKS) {
      const own = Math.max(head, (bill.count * bytes.length * 10_000) / (link.baud ?? Infinity));
      const [ours, theirs] = await Promise.all([oursMs, theirsMs].map((time) => scope((t) => time(t, link, bill))));
      // To connect, to ask the status, half for the job to arrive, and one for each job that follows another.
      const trips = (link.roundTripMs ?? 0) * (1.5 + bill.count);
      const seconds = (ms) => `${(ms / 1000).toFixed(2)} s`;
      rows.push([
        `${name}, ${link.name}`,
        seconds(ours),
        seconds(own),
        ((ours - trips) / own).toFixed(2),
        seconds(theirs),
      ]);
    }
  }
  return rows;
}
paper.head = [
  'time to paper',
  'receiptd',
  'the slower of head and line',
  'ratio, beyond round trips',
  'receiptline through CUPS',
];

export function bytes() {
  const size = (name, profile) => bytesOf(bills[name].job, profile).length;
  const rows = [PROFILE, 'generic-80mm', 'star-tsp650', 'star-mc-print3', 'epson-tm-u220'].map((profile) => {
    const [signs, plain] = [size('a missing sign in each row', profile), size('a plain bill', profile)];
    return [
      `bytes for a bill with \`₹\` in each row, \`${profile}\``,
      exact(signs),
      '',
      `${figure(signs / plain)} times the plain bill`,
    ];
  });
  return [...rows, ['bytes for an Arabic bill of 30 rows', exact(size('an Arabic bill')), '', '']];
}

/** The gap between cuts on a head that takes no time, across a round trip that dwarfs all else. */
export async function trips() {
  const [link, count] = [LINKS.at(-1), 100];
  const rows = [];
  for (const profile of [PROFILE, 'generic-80mm', 'star-mc-print3']) {
    const ms = await scope(async (t) => {
      const printer = await startEmulator(t, { profile });
      const spooler = await startReceiptd(t, [{ ...(await startLink(t, printer, link)), profile }]);
      await until(async () => (await spooler.call('/v1/printers/p0')).json.state === 'ready');
      await spooler.pause(0);
      const send = await connectHttp(t, spooler.port);
      for (let sent = 0; sent <= count; ++sent) await send(spooler.job(0, JSON.stringify(ticket)));
      const [first, last] = [cut(printer, 1), cut(printer, count + 1)];
      await spooler.resume(0);
      return (await last) - (await first);
    });
    rows.push([`round trips between queued receipts, \`${profile}\``, figure(ms / count / link.roundTripMs), '', '']);
  }
  return rows;
}
