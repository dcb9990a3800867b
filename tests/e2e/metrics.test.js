import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';

import { freePort, printerTable, repository, run, startDaemon, until } from './harness/index.js';
import { startFleet } from './web/hub.js';

const rules = join(repository, 'examples/alerts.yml');

async function promtool(args, input) {
  const { code, stdout, stderr } = await run(args, { program: 'promtool', input });
  assert.equal(code, 0, stdout + stderr);
}

/** Each series' value, by its text without the prefix. */
async function scrape(daemon) {
  const { text } = await daemon.get('/metrics');
  return Object.fromEntries(
    [...text.matchAll(/^receiptd_(\S+) (\S+)$/gm)].map(([, name, value]) => [name, Number(value)]),
  );
}

function assertIncludes(series, expected) {
  assert.deepEqual(Object.fromEntries(Object.keys(expected).map((name) => [name, series[name]])), expected);
}

test('the metrics follow a printer through paper-out', async (t) => {
  const daemon = await startDaemon(t, printerTable('till') + printerTable('bar'));
  const job = { printer: 'till', content: ['Hello'] };
  await daemon.print(job);
  await daemon.post('/v1/printers/bar/pause');
  await daemon.setFaults('till', { paper_out: true });
  await daemon.untilPrinter('till', 'blocked');
  const [canceled, , last] = [await daemon.submit(job), await daemon.submit(job), await daemon.submit(job)];
  await daemon.post(`/v1/jobs/${canceled.id}/cancel`);
  await until(async () => (await scrape(daemon))['oldest_job_age_seconds{printer="till"}'] > 0);
  assertIncludes(await scrape(daemon), {
    'printer_state{printer="till",state="blocked"}': 1,
    'printer_state{printer="till",state="ready"}': 0,
    'printer_reason{printer="till",reason="paper_out"}': 1,
    'printer_reason{printer="bar",reason="paper_out"}': 0,
    'printer_paused{printer="bar"}': 1,
    'queue_depth{printer="till"}': 2,
    'jobs_total{printer="till",state="printed"}': 1,
    'jobs_total{printer="till",state="canceled"}': 1,
    'jobs_total{printer="till",state="failed"}': 0,
    job_duration_seconds_count: 1,
    queue_writable: 1,
  });

  await daemon.setFaults('till', { paper_out: false });
  await daemon.untilJob(last.id, 'printed');
  assertIncludes(await scrape(daemon), {
    'printer_reason{printer="till",reason="paper_out"}': 0,
    'queue_depth{printer="till"}': 0,
    'oldest_job_age_seconds{printer="till"}': 0,
    'jobs_total{printer="till",state="printed"}': 3,
    job_duration_seconds_count: 3,
  });
});

test('promtool passes the metrics, which are those that the docs and the alert rules name', async (t) => {
  const { hub, addSite } = await startFleet(t);
  const webhook = `[webhooks.shop]\nurl = "http://127.0.0.1:${await freePort()}/"\nsecret = "s"\nevents = ["job"]\n`;
  const site = await addSite('north', printerTable('till', {}, { roll_length_m: 80 }) + webhook);
  await addSite('south', printerTable('till'));
  await addSite('south', printerTable('till'));
  await site.setFaults('till', { paper_out: true });
  await until(async () => (await scrape(hub))['site_printer_reason{site="north",printer="till",reason="paper_out"}']);
  await until(async () => (await scrape(hub))['site_reason{site="south",reason="duplicate_name"}']);

  const served = new Set();
  for (const daemon of [site, hub]) {
    const { text } = await daemon.get('/metrics');
    await promtool(['check', 'metrics'], text);
    for (const [, name] of text.matchAll(/^# TYPE (\w+)/gm)) served.add(name);
  }
  const namedIn = (file) => new Set(readFileSync(file, 'utf8').match(/receiptd_\w+/g));
  assert.deepEqual(namedIn(join(repository, 'docs/monitoring.md')), served);
  assert.deepEqual(
    [...namedIn(rules)].filter((name) => !served.has(name)),
    [],
  );
});

test('the alert rules are valid and fire when they should', async () => {
  await promtool(['check', 'rules', rules]);
  await promtool(['test', 'rules', join(repository, 'examples/alerts.test.yml')]);
});
