import assert from 'node:assert/strict';
import http from 'node:http';

import { listen, startEmulator } from '../harness/index.js';
import { openPage, press, sees } from './browser.js';

/**
 * Goes through the dashboard of a daemon with no printer as a new user would, and then runs its snippet on another
 * origin. The printer lacks what its model promises, so the answers have something to cure. `look` sees each screen.
 */
export async function setUpTill(t, { browser, page, look = () => {} }) {
  const lacks = ['--set', 'columns = 42', '--set', 'barcodes = false'];
  const printer = await startEmulator(t, { profile: 'epson-tm-t20', args: lacks, strict: false });
  await page.getByLabel('Address').fill(`127.0.0.1:${printer.port}`);
  await look();
  await press(page, 'Next');
  await sees(page, 'form', 'It calls itself TM-T20');
  await look();
  await press(page, 'Print a test page');
  await sees(page, 'form', 'The printer confirmed the test page');
  await printer.untilReceipts(1);
  const complaints = printer.reports.length;
  assert.match(printer.reports.join(), /too wide.*barcode/);

  await page.getByLabel('It runs over').check();
  await page.getByLabel('Characters on the second line').fill('6');
  await page.getByLabel('One is missing').check();
  await look();
  await press(page, 'Save');
  await sees(page, '#toast', 'Check the new test page');
  assert.match((await printer.untilReceipts(2))[1], /^\[[.\d]{40}\]$/m);
  assert.deepEqual(printer.reports.slice(complaints), []);
  await press(page, 'Save');

  const till = http.createServer();
  const origin = `http://127.0.0.1:${await listen(t, till)}`;
  await page.getByLabel('web page').fill(`${origin}/checkout`);
  await look();
  await press(page, 'Make the token');
  const snippet = await page.getByRole('textbox', { name: 'A page on' }).inputValue();
  till.on('request', (_, response) => response.setHeader('content-type', 'text/html').end(snippet));
  await look();
  const pos = await openPage(t, browser, 'about:blank');
  const [outcome] = await Promise.all([
    pos.waitForEvent('console', (message) => message.type() === 'log'),
    pos.goto(origin),
  ]);
  assert.equal(outcome.text(), 'printed');
  assert.equal((await printer.untilReceipts(3))[2], 'Hello from the till');
}
