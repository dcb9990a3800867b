// examples/web-pos in Chromium, on an origin of its own.
import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';

import { printerTable, startDaemon, startEmulator } from './harness/index.js';
import { brisk } from './harness/samples.js';
import { launchBrowser, openPage, press, sees, servePos } from './web/browser.js';

let browser;
before(async () => (browser = await launchBrowser()));
after(() => browser?.close());

async function openTill(t, { listed = true, token = '' } = {}) {
  const origin = await servePos(t);
  const printer = await startEmulator(t);
  const server = `[server]\nallowed_origins = ["${listed ? origin : 'https://pos.example.com'}"]\n`;
  const tokens = token && `[tokens.pos]\nsecret = "${token}"\nscopes = ["print"]\n`;
  const daemon = await startDaemon(t, server + brisk + printerTable('till', printer) + tokens, { token });
  const page = await openPage(t, browser, origin);
  await page.getByText('Settings').click();
  await page.getByLabel('Address').fill(daemon.url);
  await page.getByLabel('Token').fill(token);
  return { page, daemon, printer };
}

test('the example prints across origins, and shows paper-out until paper is back', async (t) => {
  const { page, daemon, printer } = await openTill(t, { token: 'secret' });
  await press(page, 'Pay and print');
  await sees(page, '#progress', 'Receipt 1 is printed.');
  assert.match((await printer.untilReceipts(1))[0], /Flat white +2 +€7\.00[^]*Total €9\.50/);
  await printer.untilPaper('drawer');

  await printer.set({ paper_out: true });
  await daemon.untilPrinter('till', 'paper_out');
  await press(page, 'Pay and print');
  await sees(page, '#trouble', 'out of paper');
  await printer.set({ paper_out: false });
  await sees(page, '#progress', 'Receipt 2 is printed.');
  assert.equal(await page.locator('#trouble').textContent(), '');
  assert.equal((await daemon.jobs()).length, 2);
});

test('a lost answer, a restart of the daemon and a reload of the page make one receipt', async (t) => {
  const { page, daemon, printer } = await openTill(t);
  await page.route('**/v1/jobs', async (route) => {
    await route.fetch().catch(() => {});
    await route.abort();
  });
  await press(page, 'Pay and print');
  await sees(page, '#trouble', 'Trying again');
  await daemon.untilJob(1, 'printed');
  await daemon.stop();
  await page.unrouteAll({ behavior: 'wait' });
  await page.reload();
  await daemon.start();
  await sees(page, '#progress', 'Receipt 1 is printed.');
  assert.equal((await daemon.jobs()).length, 1);
  assert.equal((await printer.untilReceipts(1)).length, 1);
});

test('a page from an unlisted origin cannot open the drawer', async (t) => {
  const { page, daemon, printer } = await openTill(t, { listed: false });
  await press(page, 'Pay and print');
  await sees(page, '#trouble', 'allowed_origins');

  // These need no preflight, so the browser sends them and only the daemon can refuse.
  const url = `${daemon.url}/v1/jobs?printer=till`;
  const body = '{"content": [{"type": "drawer"}], "title": "="}';
  await page.evaluate(([url, body]) => fetch(url, { method: 'POST', mode: 'no-cors', body }), [url, body]);
  const [name, value] = body.split('=');
  await page.setContent(`<form method="post" enctype="text/plain" action="${url}">
    <input name='${name}' value='${value}'><button>Send</button></form>`);
  const [response] = await Promise.all([page.waitForResponse(url), press(page, 'Send')]);
  assert.equal(response.status(), 403);

  assert.deepEqual(await daemon.jobs(), []);
  await daemon.print('marker');
  await printer.untilPaper('marker');
  assert.doesNotMatch(printer.paper, /drawer/);
});
