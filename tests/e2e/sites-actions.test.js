import assert from 'node:assert/strict';
import { describe, test } from 'node:test';

import { printerTable, range, startEmulator, until } from './harness/index.js';
import { managerOf, outcome, send, startExampleNats, startHub, startSite, untilSite } from './harness/nats.js';
import { assertProblem, needsNamespace } from './harness/rig.js';
import { brisk, noisePng } from './harness/samples.js';
import { replacing, startUplink } from './harness/uplinks.js';

const at = '/v1/sites/store-12';

async function startFleet(t, { link, tokens, ...keys } = {}) {
  const nats = await startExampleNats(t);
  const hub = await startHub(t, nats, {}, tokens);
  const printer = await startEmulator(t);
  const printers = brisk + printerTable('till', printer, { roll_length_m: 80 });
  const site = await startSite(t, link ? await startUplink(t, nats, link) : nats, 'store-12', { printers, ...keys });
  await site.untilPrinter('till', 'ready');
  if (!tokens) await untilSite(hub, 'store-12');
  return { nats, hub, printer, site };
}

describe('acting from a hub', { concurrency: 3, ...needsNamespace('--mount') }, () => {
  test('pause, cancel, resume, reprint, preview, a logo and a new roll', async (t) => {
    const { hub, printer, site } = await startFleet(t, { scopes: ['admin'] });
    assert.equal((await hub.post(`${at}/printers/till/pause`)).json.paused, true);
    const [unwanted, wanted] = [await send(hub, 'unwanted'), await send(hub, 'wanted')];
    await until(async () => (await site.jobs()).length === 2);
    const canceled = (await hub.post(`${at}/jobs/${unwanted.id}/cancel`)).json;
    assert.deepEqual([canceled.id, canceled.local_id, canceled.state], [unwanted.id, '1', 'canceled']);
    await hub.post(`${at}/printers/till/resume`);
    assert.equal((await outcome(hub, wanted)).state, 'printed');
    assert.equal((await hub.get(`${at}/jobs/${wanted.id}/preview?format=text`)).text.split('\n')[0], 'wanted');
    const copy = (await hub.post(`${at}/jobs/${wanted.id}/reprint?wait=25`)).json;
    assert.equal((await hub.get(`${at}/jobs/${copy.reprint_of}`)).json.id, wanted.id);
    assert.match((await printer.untilReceipts(2)).join('|'), /^wanted\|.*REPRINT.*wanted$/s);

    const logo = noisePng(16, 8);
    assert.equal((await hub.put(`${at}/logos/shop`, logo)).status, 201);
    assert.deepEqual((await site.get('/v1/logos/shop')).bytes, logo);
    assert.equal((await hub.post(`${at}/printers/till/new-roll`)).json.usage.roll_left_mm, 80_000);
    await untilSite(hub, 'store-12', ({ printers }) => printers[0].usage.roll_left_mm === 80_000);
    assert.match(
      (await hub.get('/metrics')).text,
      /^receiptd_site_roll_left_meters\{site="store-12",printer="till"\} 80/m,
    );
    assertProblem(await hub.post(`${at}/printers/bar/pause`), 404, 'printer_not_found');
  });

  test("the site's scopes decide", async (t) => {
    const { hub, site } = await startFleet(t);
    const local = await site.print('local');
    for (const path of ['printers/till/pause', 'printers/till/recover', `jobs/${local.id}/reprint`])
      assertProblem(await hub.post(`${at}/${path}`), 403, 'forbidden');
    assertProblem(await hub.get(`${at}/jobs/${local.id}/preview`), 403, 'forbidden');
    assertProblem(await hub.put(`${at}/logos/shop`, noisePng(8, 8)), 403, 'forbidden');
    const remote = await outcome(hub, await send(hub, 'remote'));
    assert.equal((await hub.post(`${at}/jobs/${remote.id}/reprint?wait=25`)).json.state, 'printed');
    assert.equal((await site.jobs()).length, 3);
  });

  test("a token with own_jobs reaches no other token's job", async (t) => {
    const token = (name) =>
      `[tokens.${name}]\nsecret = "${name}-s3cret-s3cret"\nscopes = ["read", "print"]\nown_jobs = true\n`;
    const { hub } = await startFleet(t, { tokens: token('one') + token('two') });
    const [one, two] = ['one', 'two'].map((name) => ({ token: `${name}-s3cret-s3cret` }));
    const job = await until(async () => {
      const { json } = await hub.post(`${at}/jobs?wait=25`, { content: ['mine'] }, one);
      return json.state && json;
    });
    for (const id of [job.id, job.local_id])
      assertProblem(await hub.post(`${at}/jobs/${id}/reprint`, undefined, two), 404, 'job_not_found');
    const listed = async (caller) => (await hub.get(`${at}/jobs`, caller)).json.jobs.map(({ id }) => id);
    assert.deepEqual([await listed(one), await listed(two)], [[job.id], []]);
  });

  test('a repeated request acts once, at any hub and across a restart of the site', async (t) => {
    const { nats, hub, site } = await startFleet(t, { scopes: ['admin'], heartbeat: '2s' });
    const hubs = [hub, await startHub(t, nats)];
    await untilSite(hubs[1], 'store-12');
    const page = (index) => hubs[index % 2].post(`${at}/printers/till/test?wait=25`, undefined, { key: 'page' });
    const answers = await Promise.all(range(6).map(page));
    await site.restart();
    answers.push(await until(() => page(0).then((answer) => answer.status === 200 && answer)));
    assert.deepEqual([...new Set(answers.map(({ json }) => json.local_id))], ['1']);
    assert.equal((await site.jobs()).length, 1);

    const pause = () => hub.post(`${at}/printers/till/pause`, undefined, { key: 'pause' });
    await pause();
    await site.post('/v1/printers/till/resume');
    assert.equal((await pause()).headers['idempotent-replayed'], 'true');
    assert.equal((await site.printer('till')).paused, false);
  });

  test('a request that was not delivered in time never acts', async (t) => {
    let deliver;
    const delivery = new Promise((resolve) => (deliver = resolve));
    const down = (data) => (data.includes('/pause') ? delivery.then(() => data) : data);
    const { hub, site } = await startFleet(t, { link: { down }, scopes: ['admin'], heartbeat: '10s' });
    assertProblem(await hub.post(`${at}/printers/till/pause`), 503, 'site_offline');
    deliver();
    // Requests take turns, so this one is answered after the late one.
    assert.equal((await hub.get(`${at}/jobs`)).status, 200);
    assert.equal((await site.printer('till')).paused, false);
  });

  test('a job that waits in NATS is canceled while its site is off', async (t) => {
    const { hub, printer, site } = await startFleet(t);
    await site.stop();
    await untilSite(hub, 'store-12', ({ online }) => !online);
    const [first, second] = [await send(hub, 'first', { key: 'k' }), await send(hub, 'second')];
    assert.deepEqual(
      (await hub.get(`${at}/waiting`)).json.jobs.map(({ id }) => id),
      [first.id, second.id],
    );
    assertProblem(await hub.post(`${at}/jobs/${first.id}/reprint`), 503, 'site_offline');
    for (let tries = 0; tries < 2; tries++)
      assert.equal((await hub.post(`${at}/jobs/${first.id}/cancel`)).json.state, 'canceled');
    assert.equal((await hub.post(`${at}/jobs`, { content: ['first'] }, { key: 'k' })).json.state, 'canceled');
    await untilSite(hub, 'store-12', ({ waiting }) => waiting === 1);
    await site.start();
    assert.deepEqual(await printer.untilReceipts(1), ['second']);
    assert.equal((await outcome(hub, first)).state, 'canceled');
  });

  test('a cancel that races the delivery either wins or is refused', async (t) => {
    const { hub, printer } = await startFleet(t);
    const expected = [];
    for (const index of range(30)) {
      const jobs = await Promise.all(range(3).map((part) => send(hub, `order ${index}.${part}`)));
      const answers = await Promise.all(jobs.map(({ id }) => hub.post(`${at}/jobs/${id}/cancel`)));
      for (const [part, job] of jobs.entries()) {
        if (answers[part].status === 200) continue;
        assertProblem(answers[part], 409, 'wrong_state');
        if ((await outcome(hub, job)).state === 'printed') expected.push(`order ${index}.${part}`);
      }
    }
    await outcome(hub, await send(hub, 'the end'));
    assert.deepEqual((await printer.untilReceipts(expected.length + 1)).sort(), [...expected, 'the end'].sort());
  });

  test('retiring a site cancels its jobs, and removes it from every hub', async (t) => {
    const { nats, hub, printer, site } = await startFleet(t);
    const other = await startHub(t, nats);
    await site.stop();
    const job = await send(hub, 'never');
    assert.equal((await hub.request('DELETE', at)).status, 204);
    await until(async () => (await other.get('/v1/sites')).json.sites.length === 0);
    assert.equal((await outcome(other, job)).state, 'canceled');
    assertProblem(await other.post(`${at}/jobs`, { content: ['late'] }), 404, 'site_not_found');
    assertProblem(await other.request('DELETE', at), 404, 'site_not_found');
    assert.deepEqual(await (await managerOf(nats)).consumers.list('RECEIPTD_JOBS').next(), []);
    await site.start();
    await untilSite(hub, 'store-12');
    await send(hub, 'back');
    assert.deepEqual(await printer.untilReceipts(1), ['back']);
  });

  test('a job that went with its machine ends as failed, when the site is replaced or retired', async (t) => {
    const { nats, hub, site } = await startFleet(t);
    async function strand(daemon) {
      await daemon.post('/v1/printers/till/pause');
      const { id } = await send(hub, 'order');
      await until(async () => (await hub.get(`${at}/jobs/${id}`)).json.local_id);
      await daemon.kill();
      return async () => {
        const { state, error } = (await hub.get(`${at}/jobs/${id}`)).json;
        return `${state} ${error?.code}`;
      };
    }
    const first = await strand(site);
    assert.equal(await first(), 'queued undefined');
    const second = await strand(await startSite(t, nats, 'store-12'));
    await until(async () => (await first()) === 'failed outcome_unknown');
    await hub.request('DELETE', at);
    assert.equal(await second(), 'failed outcome_unknown');
  });

  test("another client's job shows while it waits, even under a mistyped name", async (t) => {
    const { nats, hub } = await startFleet(t);
    const body = JSON.stringify({ title: 'Order 77', printer: 'bar', content: ['Tea'] });
    await (await nats.client()).jetstream().publish('receiptd.jobs.store-21', body, { msgID: 'd-1' });
    const typo = '/v1/sites/store-21';
    const { state, title, target } = (await hub.get(`${typo}/jobs/d-1`)).json;
    assert.deepEqual([state, title, target], ['queued', 'Order 77', 'bar']);
    assert.equal((await hub.get(`${typo}/waiting`)).json.jobs[0].title, 'Order 77');
    assert.equal((await hub.request('DELETE', typo)).status, 204);
    assert.equal((await hub.get(`${typo}/jobs/d-1`)).json.state, 'canceled');
    assertProblem(await hub.get(`${typo}/waiting`), 404, 'site_not_found');
  });

  test('a site of the first release takes jobs, and the hub says that it cannot act', async (t) => {
    const { hub } = await startFleet(t, { link: { up: replacing('"protocol"', '"xxxxxxxx"') } });
    const job = await outcome(hub, await send(hub, 'order'));
    assertProblem(await hub.post(`${at}/jobs/${job.id}/reprint`), 501, 'site_too_old');
  });
});
