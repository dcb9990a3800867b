// From an empty configuration to a confirmed receipt, in Chromium. SCREENSHOTS names a folder for a picture of each screen.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { after, before, test } from 'node:test';

import { freePort, startDaemon, startEmulator } from './harness/index.js';
import { launchBrowser, openPage, press, sees } from './web/browser.js';
import { setUpTill } from './web/setup.js';

let browser;
before(async () => (browser = await launchBrowser()));
after(() => browser?.close());

const screens = { phone: { viewport: { width: 375, height: 740 }, hasTouch: true, isMobile: true }, desktop: {} };

for (const [screen, options] of Object.entries(screens)) {
  test(`on a ${screen}, a new user gets to a confirmed receipt from another origin, with no file`, async (t) => {
    const daemon = await startDaemon(t, '');
    const page = await openPage(t, browser, daemon.url, options);
    let number = 0;
    const look = async () => {
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
      const path = `${process.env.SCREENSHOTS}/${screen}-${number++}.png`;
      if (process.env.SCREENSHOTS) await page.screenshot({ path, fullPage: true });
    };
    await setUpTill(t, { browser, page, look });
    assert.equal(readFileSync(daemon.configFile, 'utf8'), '');

    await press(page, 'Done');
    await page.getByRole('link', { name: 'Add a group' }).click();
    await sees(page, 'h1', 'Add a group');
    await look();
    await press(page, 'Save');
    await page.getByRole('link', { name: 'Edit till' }).click();
    await page.getByLabel('Paper').selectOption('58mm');
    await page.getByText('Other settings').click();
    await look();
    await press(page, 'Save');
    await sees(page, '.entry', 'counter');
    await look();
    const { capabilities } = await daemon.printer('till');
    assert.deepEqual([capabilities.columns, capabilities.qr], [35, false]);
    page.on('dialog', (dialog) => dialog.accept());
    await press(page, 'Remove till');
    await sees(page, 'p', 'There is no printer yet');
    assert.deepEqual((await daemon.get('/v1/printers')).json, { printers: [], groups: [] });
  });
}

test('a found printer is set up by keyboard alone, and an admin token keeps its maker signed in', async (t) => {
  const printer = await startEmulator(t, { profile: 'epson-tm-t20' });
  const daemon = await startDaemon(t, '');
  const page = await openPage(t, browser, daemon.url);
  // The search itself is tested in a network of its own.
  const found = { printers: [{ uri: printer.uri, profile: 'epson-tm-t20', guess: false, model: '<b>TM-T20</b>' }] };
  await page.route('**/v1/discover', (route) => route.fulfill({ json: found }));
  const keys = async (heading, ...sequence) => {
    await sees(page, 'form', heading);
    for (const key of sequence) await page.keyboard.press(key);
  };
  await keys('Add your first printer', 'Tab', 'Enter');
  await keys('<b>TM-T20</b> at tcp', 'Tab', 'Space', 'Tab', 'Enter');
  await keys('It calls itself <b>TM-T20</b>.', 'Tab', 'Tab', 'Tab', 'Enter');
  await keys('confirmed the test page', 'Tab', 'Tab', 'Enter');
  await sees(page, 'h1', 'Now connect a till');

  await page.goto(`${daemon.url}/#/setup/token`);
  await page.getByLabel('Do everything').check();
  await sees(page, 'form', 'every caller needs a token');
  await press(page, 'Make the token');
  const secret = await page.getByRole('textbox', { name: 'The token' }).inputValue();
  await press(page, 'Done');
  await page.reload();
  await sees(page, '.entry', 'admin');
  assert.equal((await daemon.get('/v1/printers')).status, 401);

  const phone = await openPage(t, browser, daemon.url);
  await sees(phone, 'h1', 'Sign in');
  await phone.goto(`${daemon.url}/#token=${secret}`);
  await sees(phone, '.row', 'till');
  assert.ok(!phone.url().includes(secret));
});

test('a wrong address is put right, also after a reload, and one test page comes out', async (t) => {
  const printer = await startEmulator(t, { profile: 'generic-80mm' });
  const daemon = await startDaemon(t, '');
  const page = await openPage(t, browser, daemon.url);
  await page.getByLabel('Address').fill(`127.0.0.1:${await freePort()}`);
  await press(page, 'Next');
  await press(page, 'Print a test page');
  await page.getByRole('link', { name: 'Nothing came out' }).click();
  await sees(page, 'form', 'If nothing came out');
  await page.reload();
  await page.getByLabel('Address').fill(printer.uri);
  await press(page, 'Print a test page');
  await sees(page, 'form', 'The printer confirmed the test page');
  assert.deepEqual(
    (await daemon.jobs()).map(({ printer, state }) => `${printer} ${state}`),
    ['till printed', 'till canceled'],
  );
});
