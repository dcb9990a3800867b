// SIGKILL at random moments under load. CRASH_KILLS sets how often, CRASH_SEED the pauses.
import assert from 'node:assert/strict';
import test from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';

import { printerTable, range, startDaemon, startEmulator, until } from './harness/index.js';
import { brisk, linesOf, noise } from './harness/samples.js';

const kills = Number(process.env.CRASH_KILLS ?? 30);
const seed = process.env.CRASH_SEED ?? '1';
const callersPerPrinter = 3;

/** Posts sale after sale as a careful caller would: the same key again until there is an answer. */
async function sell(daemon, printer, load) {
  while (!load.over) {
    const key = `sale-${load.next++}`;
    const job = { printer, content: [{ type: 'drawer' }, `BEGIN ${key}`, 'Coffee', 'Cake', `END ${key}`] };
    // Waiting keeps the callers from outrunning the printer; every other sale does not wait.
    const path = load.next % 2 ? '/v1/jobs' : '/v1/jobs?wait=5';
    const answer = await until(() => daemon.post(path, job, { key }));
    assert.ok(answer.status === 200 || answer.status === 202, answer.text);
    load.accepted.push({ key, printer, id: Number(answer.json.id) });
  }
}

/** Gives the number of marked copies. */
function checkPaper({ paper, receipts }, sales) {
  const lines = linesOf(paper).filter((line) => !line.startsWith('[drawer'));
  const begun = new Set();
  lines.forEach((line, index) => {
    if (!line.startsWith('BEGIN ')) return;
    if (begun.has(line)) assert.match(lines[index - 1], /REPRINT/, `unmarked duplicate: ${line}`);
    begun.add(line);
  });
  const inOrder = [...sales].sort((a, b) => a.id - b.id).map(({ key }) => `BEGIN ${key}`);
  assert.deepEqual([...begun], inOrder);
  const text = `${lines.join('\n')}\n`;
  for (const { key } of sales) assert.ok(text.includes(`BEGIN ${key}\nCoffee\nCake\nEND ${key}\n`), `${key} is lost`);
  for (const receipt of receipts) {
    const pulses = receipt.split('[drawer').length - 1;
    assert.ok(pulses <= (receipt.includes('REPRINT') ? 0 : 1), `the drawer opened again:\n${receipt}`);
  }
  assert.ok(paper.includes('[drawer'));
  return lines.filter((line) => line.includes('REPRINT')).length;
}

test(`${kills} kills lose no job and double none without a mark`, async (t) => {
  const printers = {
    byStatus: await startEmulator(t, { profile: 'sweda-si-300', speed: 5000 }),
    byProcessId: await startEmulator(t, { profile: 'epson-tm-t88' }),
    serial: await startEmulator(t, { profile: 'bixolon-srp-275', pty: true, speed: 5000 }),
  };
  const tables = Object.entries(printers).map(([name, printer]) => printerTable(name, printer, { max_reprints: 100 }));
  const daemon = await startDaemon(t, brisk + tables.join(''));
  // That run only chose the port.
  await daemon.stop();
  const load = { over: false, next: 0, accepted: [] };
  const callers = Promise.all(
    Object.keys(printers).flatMap((name) => range(callersPerPrinter).map(() => sell(daemon, name, load))),
  );
  try {
    for (const round of range(kills)) {
      const [pauseMs, choice] = noise(2, `${seed} ${round}`);
      daemon.launch();
      // The pause counts from the launch, from the first connections, or from when a printer is at work again.
      const signs = [/^/, /listening on/, ...Object.keys(printers).map((name) => RegExp(`printed on ${name}`))];
      await daemon.untilLog(signs[choice % signs.length]);
      await sleep(pauseMs / 2);
      await daemon.kill();
    }
    await daemon.start();
  } finally {
    load.over = true;
    await callers;
  }

  let marked = 0;
  for (const [name, printer] of Object.entries(printers)) {
    await daemon.print({ printer: name, content: ['Closing time'] });
    await printer.untilPaper('Closing time');
    const sales = load.accepted.filter((sale) => sale.printer === name);
    marked += checkPaper(printer, sales);
  }
  const jobs = await daemon.jobs();
  assert.equal(jobs.length, load.accepted.length + Object.keys(printers).length);
  assert.deepEqual(
    jobs.filter(({ state }) => state !== 'printed'),
    [],
  );
  assert.ok(marked > 0, 'no kill hit a job, so this run shows nothing');
  t.diagnostic(`${kills} kills, ${load.accepted.length} jobs accepted and printed, ${marked} marked reprints`);
});
