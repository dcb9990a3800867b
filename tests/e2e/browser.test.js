// The dashboard in Chromium.
import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';

import { printerTable, range, startDaemon, until } from './harness/index.js';
import { brisk } from './harness/samples.js';
import { follow, launchBrowser, openPage, press, sees, titles } from './web/browser.js';

let browser;
before(async () => (browser = await launchBrowser()));
after(() => browser?.close());

const kitchen = printerTable('kitchen', { profile: 'bixolon-srp-275' });
const shop = `[server]\ndefault_printer = "till"\n${brisk}${printerTable('till')}${kitchen}`;

async function openDashboard(t, config = shop, options = {}) {
  const daemon = await startDaemon(t, config);
  const page = await openPage(t, browser, daemon.url, options);
  await sees(page, '#session', 'Live');
  return { daemon, page };
}

test('paper-out shows with no reload, and the job finishes once paper is back', async (t) => {
  const { daemon, page } = await openDashboard(t);
  page.on('load', () => assert.fail('the page was reloaded'));
  assert.deepEqual(await titles(page), ['kitchen', 'till']);
  await daemon.setFaults('till', { paper_out: true });
  await sees(page, '.row', 'Load paper');
  assert.deepEqual(await titles(page), ['till', 'kitchen']);
  await daemon.submit({ title: 'Sale 7', content: ['Hello'] });
  await sees(page, '.row', '1 job waiting');

  await follow(page, /^till/);
  await sees(page, '.panel .row', /Sale 7.*Queued/);
  await page.getByRole('switch', { name: 'Paper out' }).uncheck();
  await sees(page, '.panel .row', /Sale 7.*Printed/);
  await sees(page, '.summary', '2 printers, nothing to do');
  await follow(page, /Sale 7/);
  await sees(page, '.history', /Queued.*Printing.*Printed/);
  await page.waitForFunction(() => document.querySelector('.paper img')?.naturalWidth > 0);
});

test('an operator pauses, tests, cancels, reprints, recovers and releases', async (t) => {
  const { daemon, page } = await openDashboard(t, shop.replace('[defaults]\n', '$&recovery_attempts = 0\n'));
  await follow(page, /^till/);
  await press(page, 'Pause');
  await sees(page, '.panel .notice', 'Paused');
  await page.getByRole('button', { name: 'Test page' }).dblclick();
  await follow(page, /#1/);
  await press(page, 'Cancel');
  await press(page, 'Reprint');
  await sees(page, '.row', 'reprint of #1');
  await page.getByRole('complementary').getByRole('link', { name: 'till' }).click();
  await press(page, 'Resume');
  await daemon.untilJob(2, 'printed');
  assert.deepEqual(
    (await daemon.jobs()).map((job) => job.state),
    ['printed', 'canceled'],
  );

  await page.getByRole('switch', { name: 'Cutter jammed' }).check();
  await sees(page, '.panel .notice', 'Clear the cutter');
  await page.getByRole('switch', { name: 'Cutter jammed' }).uncheck();
  await daemon.untilPrinter('till', ({ faults }) => !faults.cutter_error);
  await press(page, 'Recover');
  await sees(page, '.panel .notice', 'Ready');

  await daemon.setFaults('till', { no_confirm: true });
  const { id } = await daemon.submit({ on_interrupt: 'hold', content: ['Coupon'] });
  await daemon.untilJob(id, 'printing');
  await daemon.setFaults('till', { no_confirm: false, power_cycle: true });
  await follow(page, 'Release or cancel');
  await sees(page, 'h1', 'Jobs');
  await follow(page, /Held/);
  assert.deepEqual(await titles(page), [`Job ${id}`]);
  await press(page, 'Release');
  await sees(page, '.panel .notice', 'Printed');
});

test("an operator moves a started job off a group's member in trouble", async (t) => {
  const group = '[groups.pair]\nprinters = ["till", "kitchen"]\n';
  const { daemon, page } = await openDashboard(t, shop + group);
  await daemon.print({ content: ['First'] });
  await daemon.setFaults('till', { no_confirm: true });
  const { id } = await daemon.submit({ printer: 'pair', title: 'Table 4', content: ['Soup'] });
  await daemon.untilJob(id, 'printing');
  await daemon.setFaults('till', { power_off: true });
  await follow(page, 'Jobs');
  await follow(page, /Table 4/);
  await press(page, 'Move to another printer');
  assert.equal((await daemon.untilJob(id, 'printed')).printer, 'kitchen');
});

test('the editor previews on any printer as one types, explains mistakes, and prints', async (t) => {
  const { daemon, page } = await openDashboard(t);
  const paper = () => page.locator('.paper pre').textContent();
  await follow(page, 'Editor');
  const examples = { 'Kitchen ticket': 'TABLE 12', Languages: 'Obrigado', Barcodes: 'R-1042', Sale: 'Café Aurora' };
  for (const [example, text] of Object.entries(examples)) {
    await page.getByLabel('Example').selectOption(example);
    await until(async () => (await paper()).includes(text));
  }

  await page.getByLabel('Job, as JSON').fill('{"content": [{"text": "Red", "colour": "red"}]}');
  await sees(page, '.notice.bad', /did you mean .?color.*\/content\/0\/colour/);
  await page.getByLabel('Printer').selectOption('till');
  await page.getByLabel('Job, as JSON').fill('{"content": [{"text": "Red", "color": "red"}]}');
  await sees(page, '.notice.warn', /1 warning.*red/);
  await page.getByLabel('Printer').selectOption('kitchen');
  await page.locator('.notice').waitFor({ state: 'detached' });
  assert.deepEqual(await daemon.jobs(), []);
  await press(page, 'Print');
  assert.equal((await daemon.untilJob(1, 'printed')).printer, 'kitchen');
});

test('markup in a title, in metadata, in a receipt or in an error stays text', async (t) => {
  const { daemon, page } = await openDashboard(t);
  const markup = '<b id=x>&amp;</b><img src=y>';
  const assertInert = async () => assert.equal(await page.locator('#x, [src=y]').count(), 0);
  await daemon.print({ title: markup, metadata: { note: markup }, content: [markup] });
  await follow(page, markup);
  await page.getByText('As text').click();
  for (const place of ['.row', 'h2', 'dd code', '.paper pre']) await sees(page, place, markup);
  await assertInert();
  await follow(page, 'Editor');
  await page.getByLabel('Job, as JSON').fill(JSON.stringify({ content: ['a'], [markup]: 1 }));
  await sees(page, '.notice', markup);
  await assertInert();
});

test('it asks for a token, offers what the token may do, and notices its withdrawal', async (t) => {
  const config = (secret) => `${shop}[tokens.pos]\nsecret = "${secret}"\nscopes = ["print"]\n`;
  const daemon = await startDaemon(t, config('first'));
  const page = await openPage(t, browser, `${daemon.url}/#/printers/till`);
  async function signIn(secret) {
    await page.getByLabel('Token').fill(secret);
    await page.keyboard.press('Enter');
  }
  await signIn('guess');
  await sees(page, '.notice', 'not known');
  await signIn('first');
  await sees(page, '#session', 'Live');
  assert.ok(await page.getByRole('button', { name: 'Pause' }).isDisabled());
  await page.reload();
  await press(page, 'Test page');
  await sees(page, '.panel .row', 'Printed');

  await daemon.reload(config('second'));
  await signIn('second');
  await press(page, 'Sign out');
  await sees(page, 'h1', 'Sign in');
  assert.equal(await page.evaluate(() => sessionStorage.length + localStorage.length), 0);
});

test('it says when the daemon is away, and catches up when it is back', async (t) => {
  const { daemon, page } = await openDashboard(t);
  await daemon.stop();
  await sees(page, '#outage', 'does not answer');
  await daemon.start();
  await daemon.print({ title: 'Meanwhile', content: ['Hello'] });
  await sees(page, '.row', /Meanwhile.*Printed/);
  await sees(page, '#session', 'Live');
  assert.equal(await page.locator('#outage').textContent(), '');
});

test('with 500 printers, trouble comes first and the keyboard keeps its place', async (t) => {
  const { daemon, page } = await openDashboard(
    t,
    range(500)
      .map((index) => printerTable(`till-${index}`))
      .join(''),
  );
  const focus = () =>
    page.evaluate(() => document.activeElement.getAttribute('href') ?? document.activeElement.textContent);
  await sees(page, '.summary', '500 printers, nothing to do');
  await page.getByLabel('Filter printers').focus();
  for (const key of ['Tab', 'Tab']) await page.keyboard.press(key);
  await daemon.setFaults('till-1', { paper_low: true });
  await daemon.setFaults('till-499', { cover_open: true });
  await sees(page, '.summary', '2 need attention');
  assert.deepEqual((await titles(page)).slice(0, 4), ['till-499', 'till-1', 'till-0', 'till-2']);
  assert.equal(await focus(), '#/printers/till-1');

  await page.keyboard.press('Enter');
  await sees(page, 'h2:focus', 'till-1');
  for (const key of ['Tab', 'Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
  await sees(page, 'button:focus', 'Resume');
  await page.keyboard.press('Escape');
  await until(async () => (await focus()) === '#/printers/till-1');
  await page.getByLabel('Filter printers').fill('cover');
  assert.deepEqual(await titles(page), ['till-499']);
});

test('on a phone every page fits the screen, and older jobs are a page away', async (t) => {
  const name = 'n'.repeat(64);
  const { daemon, page } = await openDashboard(t, printerTable(name), {
    viewport: { width: 320, height: 640 },
    hasTouch: true,
  });
  await daemon.setFaults(name, { power_off: true });
  for (const index of range(51)) await daemon.submit({ title: `${index}${'W'.repeat(200)}`, content: ['Hello'] });
  const pages = {
    printers: '.paper',
    [`printers/${name}`]: '.panel .row',
    'jobs/1': '.paper',
    editor: '.paper',
    jobs: '.row',
  };
  for (const [address, last] of Object.entries(pages)) {
    await page.goto(`${daemon.url}/#/${address}`);
    await page.locator(last).first().waitFor();
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320, address);
  }
  await press(page, 'Older');
  await until(async () => (await titles(page)).length === 1);
  await page.getByRole('link', { name: /#1/ }).tap();
  await page.getByRole('heading', { name: 'Jobs' }).waitFor({ state: 'hidden' });
  await follow(page, 'Close');
  await sees(page, 'h1', 'Jobs');
});
