import assert from 'node:assert/strict';
import { after, test } from 'node:test';

import { printerTable, range, until } from './harness/index.js';
import { reportedPrinter, send } from './harness/nats.js';
import { noisePng } from './harness/samples.js';
import { follow, launchBrowser, openPage, press, sees, titles } from './web/browser.js';
import { startFleet } from './web/hub.js';

const browser = await launchBrowser();
after(() => browser.close());

test('a hub shows all sites, trouble first, and when a silent one was last seen', async (t) => {
  const { nats, hub, addSite } = await startFleet(t);
  const page = await openPage(t, browser, hub.url);
  await sees(page, '.empty', 'No site has joined');
  const [, north, south] = await Promise.all(
    ['east', 'north', 'south'].map((name) => addSite(name, printerTable('till'))),
  );
  await sees(page, '.summary', '3 sites, nothing to do');
  await south.setFaults('till', { paper_out: true });
  await sees(page, '.row', /south.*Load paper/);
  await north.kill();
  await sees(page, '.row', /north.*Offline.*last seen/);
  await until(async () => (await titles(page)).join() === 'north,south,east');
  await follow(page, /^north/);
  await sees(page, '.panel', /Last seen.*till: Ready/);
  await north.start();
  await sees(page, '.row', /north.*Online/);
  await nats.kill();
  await sees(page, '#outage', 'not connected to NATS');
});

test("an operator acts on a site's printer and jobs, within the site's scopes", async (t) => {
  const { hub, addSite } = await startFleet(t);
  const north = await addSite('north', printerTable('till', {}, { roll_length_m: 80 }), { scopes: ['admin'] });
  await addSite('south', printerTable('till'));
  const page = await openPage(t, browser, `${hub.url}/#/sites/south`);
  const pause = page.getByRole('button', { name: 'Pause' });
  assert.match(await pause.getAttribute('title'), /Needs admin/);
  assert.ok(await pause.isDisabled());

  await follow(page, /^north/);
  await sees(page, 'h2', 'north');
  await press(page, 'New roll');
  await sees(page, '.panel', '80 m left');
  await press(page, 'Pause');
  await north.untilPrinter('till', ({ paused }) => paused);
  await press(page, 'Resume');
  await send(hub, { title: '<b>Order</b> 7', content: ['Pad thai'] }, { site: 'north' });
  await sees(page, '.panel .row', /Order.*Printed/);
  await follow(page, /<b>Order<\/b> 7/);
  await page.getByAltText('The receipt as it prints').waitFor();
  await press(page, 'Reprint');
  await sees(page, '#toast', 'The reprint is job 2.');
  await follow(page, 'Close');
  page.on('dialog', (dialog) => dialog.accept(dialog.defaultValue()));
  await page.locator('#logo-file').setInputFiles({ name: 'shop.png', mimeType: 'image/png', buffer: noisePng(8, 8) });
  await sees(page, '#toast', 'north has the logo shop');

  await north.stop();
  await send(hub, 'late', { site: 'north' });
  await sees(page, '.panel', 'Waiting to reach the site');
  await follow(page, /^Job from the hub/);
  await press(page, 'Cancel');
  await sees(page, '.panel .notice', 'Canceled');
  await follow(page, 'Close');
  await press(page, 'Retire');
  await until(async () => (await titles(page)).join() === 'south');
});

test("2,000 sites are paged and searched, the next rolls come first, and a site's text stays text", async (t) => {
  const { nats, hub } = await startFleet(t);
  const client = await nats.client();
  const markup = '<img src=x onerror=alert(1)>';
  for (const index of range(2000)) {
    const runs_out_at = new Date(Date.now() + (index === 1234 ? 0 : 3 + (index % 20)) * 86_400_000).toISOString();
    const usage = { paper_mm: 1, cuts: 1, roll_left_mm: 9000 + index, runs_out_at };
    const trouble = index === 1500 ? { state: 'blocked', reasons: ['paper_out'] } : {};
    const printers = [reportedPrinter('till', { usage, ...trouble }), reportedPrinter(index === 7 ? markup : 'bar')];
    // A site that talks nonsense must not stop the page.
    if (index === 8)
      printers.push(
        { name: 5, state: 'x' },
        null,
        reportedPrinter('odd', { usage: { roll_left_mm: 1, runs_out_at: 'x' } }),
      );
    await client.request(`$KV.RECEIPTD_SITES.kiosk-${index}`, JSON.stringify({ heartbeat_ms: 600_000, printers }));
  }
  const page = await openPage(t, browser, hub.url);
  await sees(page, '.summary', '2,000 sites');
  assert.deepEqual((await titles(page)).slice(0, 3), ['kiosk-1500', 'kiosk-0', 'kiosk-1']);
  assert.equal((await titles(page)).length, 50);
  await press(page, 'Next');
  await sees(page, '.pager', '51 to 100 of 2,000');
  await page.getByRole('searchbox').fill('onerror');
  assert.deepEqual(await titles(page), ['kiosk-7']);
  await follow(page, /^kiosk-7/);
  await sees(page, '.panel', `${markup}: Ready`);
  assert.equal(await page.locator('main img').count(), 0);

  await follow(page, 'Rolls');
  await sees(page, '.summary', '2 rolls to change by tomorrow');
  assert.deepEqual((await titles(page)).slice(0, 2), ['kiosk-1500', 'kiosk-1234']);
  await sees(page, '.row', /kiosk-1234.*Today.*10.2 m left/);
});
