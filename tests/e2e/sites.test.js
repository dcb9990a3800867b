import assert from 'node:assert/strict';
import { describe, test } from 'node:test';

import { printerTable, range, startDaemon, startEmulator, until } from './harness/index.js';
import { outcome, send, startHub, startNats, startSite, untilReady, untilSite } from './harness/nats.js';
import { assertProblem } from './harness/rig.js';
import { brisk, numbered } from './harness/samples.js';
import { startUplink } from './harness/uplinks.js';

const jobs = '/v1/sites/store-12/jobs';

/** A hub, and a site with one emulated printer. `reach` may put something between the site and NATS. */
async function startFleet(t, { keys, printerKeys, reach = (nats) => nats } = {}) {
  const nats = await startNats(t);
  const hub = await startHub(t, nats);
  const printer = await startEmulator(t);
  const printers = brisk + printerTable('till', printer, printerKeys);
  const site = await startSite(t, await reach(nats), 'store-12', { printers, ...keys });
  await untilSite(hub, 'store-12', ({ printers }) => printers[0].state === 'ready');
  return { nats, hub, printer, site };
}

describe('sites and hubs', { concurrency: 4 }, () => {
  test('a job sent to the hub prints at its site, and the hub shows how it went', async (t) => {
    const { hub, printer, site } = await startFleet(t);
    const body = '{"content":["order 1"],"metadata":{"total":12.50}}';
    const response = await hub.post(`${jobs}?wait=25`, body);
    assert.equal(response.status, 200, response.text);
    const job = response.json;
    assert.deepEqual([job.state, job.site, job.printer, job.confirmed_by], ['printed', 'store-12', 'till', 'gs_r']);
    assert.match(response.text, /"total":12\.50/);
    assert.deepEqual((await hub.get(response.headers.location)).json, job);
    assert.equal((await site.job(job.local_id)).remote_id, job.id);
    assert.deepEqual(await printer.untilReceipts(1), ['order 1']);
  });

  test('jobs sent while the site is off print once each, in order, when it returns', async (t) => {
    const { hub, printer, site } = await startFleet(t);
    await site.stop();
    const seen = await untilSite(hub, 'store-12', ({ online }) => !online);
    assert.ok(Date.parse(seen.last_seen_at) <= Date.now());
    const orders = numbered('order', 20);
    let last;
    for (const order of orders) last = await send(hub, order);
    assert.deepEqual([last.state, last.local_id], ['queued', null]);
    assert.equal((await hub.get(`${jobs}/${last.id}`)).json.state, 'queued');
    await site.start();
    assert.equal((await outcome(hub, last)).state, 'printed');
    assert.deepEqual(await printer.untilReceipts(20), orders);
  });

  test('SIGKILL between the commit and the acknowledgement doubles nothing', async (t) => {
    let swallowing = true;
    let swallowed = false;
    const up = (data) => {
      swallowed ||= data.includes('+ACK');
      return swallowed && swallowing ? '' : data;
    };
    const reach = (nats) => startUplink(t, nats, { up });
    const { nats, hub, printer, site } = await startFleet(t, { reach });
    await site.post('/v1/printers/till/pause');
    await send(hub, 'first');
    await until(() => swallowed);
    await site.kill();
    swallowing = false;
    await site.start();
    await site.post('/v1/printers/till/resume');
    assert.equal((await outcome(hub, await send(hub, 'second'))).state, 'printed');
    const manager = await (await nats.client()).jetstreamManager();
    const { delivered } = await manager.consumers.info('RECEIPTD_JOBS', 'store-12');
    assert.ok(delivered.consumer_seq > 2, 'the first job was delivered again');
    assert.deepEqual(await printer.untilReceipts(2), ['first', 'second']);
    assert.equal((await site.jobs()).length, 2);
  });

  test('with NATS down local jobs print, and their events arrive later, in order', async (t) => {
    const { nats, hub, site } = await startFleet(t);
    const stream = await hub.events();
    await nats.stop();
    for (const text of numbered('local', 5)) assert.equal((await site.print(text)).state, 'printed');
    assertProblem(await hub.post(jobs, { content: ['refused'] }), 503, 'hub_unavailable');
    await site.restart();
    assert.equal((await site.print('after a restart')).state, 'printed');
    await nats.start();
    await stream.find(({ data }) => data.id === '6' && data.state === 'printed');
    assert.deepEqual(
      stream.events.filter(({ event }) => event === 'job').map(({ data }) => `${data.site} ${data.id} ${data.state}`),
      range(6).flatMap((index) => ['queued', 'printing', 'printed'].map((state) => `store-12 ${index + 1} ${state}`)),
    );
    await untilReady(hub);
    assert.equal((await outcome(hub, await send(hub, 'remote again'))).state, 'printed');
  });

  test('one key gives one ticket at any hub, and another body is refused', async (t) => {
    const { nats, hub, printer } = await startFleet(t);
    const hubs = [hub, await startHub(t, nats)];
    const post = (index, text) => hubs[index % 2].post(`${jobs}?wait=25`, { content: [text] }, { key: 'order-7' });
    const answers = await Promise.all(range(10).map((index) => post(index, 'once')));
    assert.deepEqual(new Set(answers.map(({ json }) => `${json.id} ${json.state}`)).size, 1);
    assert.equal(answers.filter(({ headers }) => !headers['idempotent-replayed']).length, 1);
    assertProblem(await post(1, 'other'), 422, 'idempotency_key_reused');
    await outcome(hub, await send(hub, 'end'));
    assert.deepEqual(await printer.untilReceipts(2), ['once', 'end']);
  });

  test('a bad job is refused at the hub, or reported as failed by its site and not delivered again', async (t) => {
    const { nats, hub, printer } = await startFleet(t);
    assertProblem(await hub.post(jobs, { content: [{ type: 'text', text: 'x', allign: 'left' }] }), 422, 'unknown_field');
    assertProblem(await hub.post('/v1/sites/store-21/jobs', { content: ['typo'] }), 404, 'site_not_found');
    assertProblem(await hub.get(`${jobs}/nothing`), 404, 'job_not_found');
    assertProblem(await hub.post(jobs, { content: range(2000).map(() => 'x'.repeat(600)) }), 413, 'body_too_large');

    const errorOf = async (job) => (await outcome(hub, await send(hub, job))).error.code;
    assert.equal(await errorOf({ printer: 'bar', content: ['x'] }), 'unknown_printer');
    assert.equal(await errorOf({ content: [{ type: 'raw', data: 'G0A=' }] }), 'forbidden');
    const client = await nats.client();
    await client.jetstream().publish('receiptd.jobs.store-12', 'not JSON', { msgID: 'shop-1' });
    await client.jetstream().publish('receiptd.jobs.store-12', '{"content":["direct"]}', { msgID: 'shop-2' });
    assert.deepEqual(await printer.untilReceipts(1), ['direct']);
    const { state, error } = await until(async () => (await hub.get(`${jobs}/shop-1`)).json.error && outcome(hub, { id: 'shop-1' }));
    assert.deepEqual([state, error.code], ['failed', 'invalid_json']);
    const manager = await client.jetstreamManager();
    await until(async () => (await manager.streams.info('RECEIPTD_JOBS')).state.messages === 0);
  });

  test('a site may grant raw bytes', async (t) => {
    const { hub, printer } = await startFleet(t, { keys: { scopes: ['raw'] } });
    const headers = { 'content-type': 'application/octet-stream' };
    const response = await hub.post(`${jobs}?printer=till&wait=25`, Buffer.from('raw line\n'), { headers });
    assert.equal(response.json.state, 'printed', response.text);
    await printer.untilPaper('raw line');
  });

  test('expiry and the drawer rule count from the first submission', async (t) => {
    const { hub, printer, site } = await startFleet(t, { printerKeys: { drawer_wait: '1s' } });
    await site.stop();
    const expiring = await send(hub, { content: ['stale'], expires_in: 1 });
    const sale = await send(hub, { content: ['sale', { type: 'drawer' }] });
    await until(() => Date.now() > Date.parse(sale.created_at) + 1100);
    await site.start();
    assert.equal((await outcome(hub, expiring)).state, 'expired');
    assert.deepEqual((await outcome(hub, sale)).warnings.map(({ code }) => code), ['drawer_skipped']);
    assert.deepEqual(await printer.untilReceipts(1), ['sale']);
  });

  test('time spent in a stalled link counts towards expiry', async (t) => {
    let stalled = false;
    let deliver;
    const delivery = new Promise((resolve) => (deliver = resolve));
    const down = (data) => {
      stalled ||= data.includes('stale');
      return stalled ? delivery.then(() => data) : data;
    };
    const reach = (nats) => startUplink(t, nats, { down });
    const { hub, printer } = await startFleet(t, { reach });
    const job = await send(hub, { content: ['stale'], expires_in: 1 });
    await until(() => stalled && Date.now() > Date.parse(job.created_at) + 1100);
    deliver();
    assert.equal((await outcome(hub, job)).state, 'expired');
    assert.equal((await outcome(hub, await send(hub, { content: ['fresh'], expires_in: 20 }))).state, 'printed');
    assert.deepEqual(await printer.untilReceipts(1), ['fresh']);
  });

  test('a job that fills a message with its mistake is reported, and stops no later report', async (t) => {
    const { hub } = await startFleet(t);
    const huge = await send(hub, { printer: 'p'.repeat(1_048_000), content: ['x'] });
    assert.equal((await outcome(hub, huge)).error.code, 'unknown_printer');
    assert.equal((await outcome(hub, await send(hub, 'next'))).state, 'printed');
  });

  test('a job that a full stream refuses leaves its key free', async (t) => {
    const nats = await startNats(t);
    const hub = await startHub(t, nats, { max_size: '1MB' });
    const site = await startSite(t, nats, 'store-12');
    await untilSite(hub, 'store-12');
    await site.stop();
    const large = { content: ['x '.repeat(50_000)] };
    await send(hub, large);
    assertProblem(await hub.post(jobs, large, { key: 'order-8' }), 429, 'queue_full');
    await send(hub, 'smaller', { key: 'order-8' });
  });

  test('a new hub knows all that the last one knew: sites, trouble, metrics and past events', async (t) => {
    const { nats, hub, printer } = await startFleet(t);
    const stream = await hub.events();
    const before = await until(() => stream.lastId);
    const job = await outcome(hub, await send(hub, 'order'));
    await printer.set({ paper_out: true });
    await stream.find(({ event, data }) => event === 'printer' && data.site === 'store-12' && data.state === 'blocked');
    await hub.kill();

    const next = await startHub(t, nats);
    await untilSite(next, 'store-12', ({ online, printers }) => online && printers[0].reasons.includes('paper_out'));
    const { text } = await next.get('/metrics');
    assert.match(text, /^receiptd_site_online\{site="store-12"\} 1/m);
    assert.match(text, /^receiptd_site_printer_reason\{site="store-12",printer="till",reason="paper_out"\} 1/m);
    const resumed = await next.events('/v1/events', { headers: { 'last-event-id': before } });
    await resumed.find(({ data }) => data.id === job.id && data.state === 'printed');
    assert.ok(!resumed.events.some(({ event }) => event === 'gap'));
  });

  test('a daemon with neither table is no hub and has no uplink', async (t) => {
    const daemon = await startDaemon(t);
    assertProblem(await daemon.get('/v1/sites'), 404, 'not_a_hub');
    assert.doesNotMatch((await daemon.get('/metrics')).text + daemon.log, /uplink|NATS/);
  });
});
