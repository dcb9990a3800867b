import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import http from 'node:http';
import test from 'node:test';

import { startScheduler } from '../e2e/harness/cups.js';
import {
  cleanUp,
  listen,
  printerTable,
  start,
  startDaemon,
  startEmulator,
  temporaryFolder,
} from '../e2e/harness/index.js';
import { joinBands } from '../e2e/harness/samples.js';

const page = `<!doctype html><meta charset="utf-8"><title>Sale 1042</title>
<style>@page { margin: 0 4mm } body { font: 10pt sans-serif } td + td { text-align: right }</style>
<h2 align="center">Café Aurora</h2>
<table width="100%"><tr><td>Flat white<td>€3.50<tr><td>Almond croissant<td>€2.80<tr><td><b>Total</b><td><b>€6.30</b></table>
<hr><p style="font-size: 7pt; color: #555">Thank you for your visit.<script>print()</script>`;

test('window.print() reaches paper', async (t) => {
  const printer = await startEmulator(t, { profile: 'epson-tm-t20' });
  const daemon = await startDaemon(t, `${printerTable('till', printer)}[ipp]\n`);
  const cups = await startScheduler(t);
  await cups.addQueue('till', `ipp://127.0.0.1:${daemon.port}/ipp/print/till`);
  await cups.call('lpadmin', '-d', 'till');
  const port = await listen(
    t,
    http.createServer((_, response) => response.setHeader('content-type', 'text/html').end(page)),
  );

  const settings = { 'Default/Preferences': '{"printing": {"use_system_default_printer": true}}' };
  const quiet = [
    '--no-first-run',
    '--disable-background-networking',
    '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  ];
  const options = [
    ...(process.getuid() === 0 ? ['--no-sandbox'] : []),
    '--disable-gpu',
    '--kiosk-printing',
    `--user-data-dir=${temporaryFolder(t, settings)}`,
  ];
  const chromium = start(t, ['chromium', ...quiet, ...options, `http://127.0.0.1:${port}/`], { env: cups.env });
  cleanUp(t, () => chromium.stop());

  await printer.untilReceipts(1);
  assert.match(joinBands(printer.paper), /^\[image 5\d\dx\d{3}\]\n\[partial cut\]\n$/);
  const { source, title } = await daemon.untilJob(1, 'printed');
  assert.deepEqual([source, title.includes('Sale 1042')], ['ipp', true]);
  if (process.env.PREVIEW) writeFileSync(process.env.PREVIEW, (await daemon.get('/v1/jobs/1/preview')).bytes);
});
