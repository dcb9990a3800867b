// The dashboard and the API behind the real nginx.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, test } from 'node:test';

import { freePort, printerTable, repository, request, start, startDaemon, temporaryFolder } from './harness/index.js';
import { assertProblem } from './harness/rig.js';
import { launchBrowser, openPage, press, sees } from './web/browser.js';

let browser;
before(async () => (browser = await launchBrowser()));
after(() => browser?.close());

const example = readFileSync(join(repository, 'examples/nginx.conf'), 'utf8');

/** Puts nginx with this `location` in front of a daemon. Only the daemon's port is changed in it. */
async function startProxy(t, location) {
  const daemon = await startDaemon(t, `[server]\nallowed_hosts = ["shop.localhost"]\n${printerTable('till')}`);
  const port = await freePort();
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${kind};`);
  const folder = temporaryFolder(t, {
    'receiptd.conf': location.replace('127.0.0.1:9631', `127.0.0.1:${daemon.port}`),
    'nginx.conf': `daemon off; master_process off; pid nginx.pid; events {}
      http { access_log off; ${temporary.join(' ')} server { listen 127.0.0.1:${port}; include receiptd.conf; } }`,
  });
  const nginx = start(t, ['nginx', '-p', folder, '-e', 'stderr', '-c', 'nginx.conf']);
  const url = `http://127.0.0.1:${port}`;
  await nginx.until(() => request(url), 'an answer');
  return { daemon, url, origin: `http://shop.localhost:${port}` };
}

const setUps = [
  ['under a sub-path', '/receiptd', example],
  ['at the root', '', example.replace('location /receiptd/', 'location /').replace(/^.*Prefix \/.*$/m, '')],
];
for (const [where, prefix, location] of setUps) {
  test(`the example serves the dashboard, its events and Location ${where}`, async (t) => {
    const { daemon, url, origin } = await startProxy(t, location);
    const page = await openPage(t, browser, 'about:blank');
    const refused = [];
    page.on('response', (response) => response.status() >= 400 && refused.push(response.url()));
    await page.goto(origin + prefix);
    await sees(page, '#session', 'Live');
    await daemon.setFaults('till', { paper_low: true });
    await page.getByRole('link', { name: /^till/ }).first().click();
    await page.getByRole('switch', { name: 'Paper low', checked: true }).waitFor();
    await press(page, 'Test page');
    await sees(page, '.panel .row', /Printed/);
    await page.getByRole('link', { name: /#1/ }).first().click();
    await page.waitForFunction(() => document.querySelector('.paper img')?.naturalWidth > 0);
    assert.deepEqual(refused, []);

    const body = `{"content": ["Larger than nginx allows by default"]}${' '.repeat(2_000_000)}`;
    const { headers, json } = await request(`${url}${prefix}/v1/jobs?wait=30`, { method: 'POST', body });
    assert.equal(headers.location, `${prefix}/v1/jobs/2`);
    assert.deepEqual((await request(url + headers.location)).json, json);
  });
}

test('the example does not let a remote caller pass for a local one', async (t) => {
  // nginx takes the caller's address from this header, since the test has only loopback.
  const { url } = await startProxy(t, `set_real_ip_from 127.0.0.1; real_ip_header X-Test-Caller;\n${example}`);
  const status = async (caller) => (await request(`${url}/receiptd/v1/tokens`, { headers: { 'x-test-caller': caller } })).status;
  assert.deepEqual([await status('127.0.0.1'), await status('192.0.2.7')], [200, 403]);
});

test('behind a plain proxy_pass, the 403 and the page name the cure, and a listed origin works', async (t) => {
  const { daemon, url, origin } = await startProxy(t, 'location / { proxy_pass http://127.0.0.1:9631; }');
  const refusal = await request(`${url}/dashboard/main.js`, { headers: { origin } });
  assertProblem(refusal, 403, 'origin_not_allowed');
  assert.match(refusal.json.detail, /allowed_origins.*proxy_set_header Host \$http_host;/);
  const page = await openPage(t, browser, origin);
  await sees(page, 'main p', 'proxy_set_header Host $http_host;');

  await daemon.reload(`[server]\nallowed_origins = ["${origin}"]\n${printerTable('till')}`);
  await page.reload();
  await sees(page, '#session', 'Live');
});
