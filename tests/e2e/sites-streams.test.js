// What NATS holds must never be lost, however full its streams are and whatever the hubs' settings.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';

import { printerTable, range, startEmulator, until } from './harness/index.js';
import {
  managerOf,
  outcome,
  send,
  startExampleNats,
  startHub,
  startSite,
  untilReady,
  untilSite,
} from './harness/nats.js';
import { assertProblem, needsNamespace } from './harness/rig.js';
import { brisk, numbered } from './harness/samples.js';
import { replacing, startUplink } from './harness/uplinks.js';

const jobs = '/v1/sites/store-12/jobs';
const padded = (text, bytes) => `{"content":["${text}"]${' '.repeat(bytes)}}`;
const post = (hub, text, bytes, options) => hub.post(jobs, padded(text, bytes), options);

async function startFleet(t, hubKeys) {
  const nats = await startExampleNats(t);
  const hub = await startHub(t, nats, hubKeys);
  const printer = await startEmulator(t);
  const site = await startSite(t, nats, 'store-12', { printers: brisk + printerTable('till', printer) });
  await untilSite(hub, 'store-12');
  return { nats, hub, printer, site, manager: await managerOf(nats) };
}

describe('the streams', { concurrency: 3, ...needsNamespace('--mount') }, () => {
  test('waiting jobs outlive a restart of the example server', async (t) => {
    const { nats, hub, printer, site } = await startFleet(t);
    await site.stop();
    await send(hub, 'order');
    await nats.stop();
    await nats.start();
    await site.start();
    assert.deepEqual(await printer.untilReceipts(1), ['order']);
  });

  test('a duplicate of sequence 0 is a job that was not stored', async (t) => {
    const { nats, printer } = await startFleet(t);
    // A cluster of 2.10.14 to 2.10.29 answers so for an id that it has refused.
    const answer = '{"stream":"RECEIPTD_JOBS","seq":0,"duplicate":true}';
    const direct = await nats.client();
    let refusing = true;
    const up = (data) => {
      const reply = refusing && /HPUB receiptd\.jobs\.\S+ (\S+)/.exec(data)?.[1];
      return reply ? direct.publish(reply, answer) : data;
    };
    const hub = await startHub(t, await startUplink(t, nats, { up }));
    for (let tries = 0; tries < 2; tries++) assertProblem(await post(hub, 'order', 0, { key: 'k' }), 429, 'queue_full');
    refusing = false;
    assert.equal((await post(hub, 'order', 0, { key: 'k' })).status, 202);
    assert.deepEqual(await printer.untilReceipts(1), ['order']);
  });

  test('jobs that just fit a full stream delete none that wait', async (t) => {
    const { nats, hub, printer, site, manager } = await startFleet(t, { max_size: '1MB' });
    await site.stop();
    // Another client fills it beyond any site's share.
    const stream = (await nats.client()).jetstream();
    const accepted = numbered('old', 23);
    for (const text of accepted) await stream.publish('receiptd.jobs.store-12', padded(text, 10_000));
    const { config, state } = await manager.streams.info('RECEIPTD_JOBS');
    const free = config.max_bytes - state.bytes;
    for (const bytes of [...range(50).map((step) => free - 5 * step), ...range(100).map((step) => 1000 - 10 * step)]) {
      const { status } = await post(hub, `new ${bytes}`, bytes);
      if (status === 202) accepted.push(`new ${bytes}`);
      else assert.equal(status, 429);
    }
    assert.equal((await manager.streams.info('RECEIPTD_JOBS')).state.messages, accepted.length);
    await site.start();
    assert.deepEqual(await printer.untilReceipts(accepted.length), accepted);
  });

  test('an absent site has a share, and the others go on', async (t) => {
    const { nats, hub, site } = await startFleet(t, { max_size: '1MB' });
    await startSite(t, nats, 'store-13');
    await untilSite(hub, 'store-13');
    await site.stop();
    let waiting = 0;
    let last;
    while ((last = await post(hub, 'absent', 8000)).status === 202) waiting++;
    assertProblem(last, 429, 'queue_full');
    assert.match(last.json.detail, /store-12.* has its share/);
    assert.ok(waiting > 5);
    await untilSite(hub, 'store-12', (shown) => shown.waiting === waiting);
    const other = await hub.post('/v1/sites/store-13/jobs?wait=25', padded('present', 8000));
    assert.equal(other.json.state, 'printed', other.text);
  });

  test('a second hub shrinks nothing below what is stored, and nothing unasked', async (t) => {
    const { nats, hub, printer, site, manager } = await startFleet(t, { max_size: '64MB', keep: '30d' });
    await site.stop();
    const orders = numbered('order', 30);
    for (const text of orders) assert.equal((await post(hub, text, 25_000)).status, 202);
    const limits = async () => {
      const [work, events] = await Promise.all(['JOBS', 'EVENTS'].map((it) => manager.streams.info(`RECEIPTD_${it}`)));
      return [work.config.max_bytes, events.config.max_age];
    };
    const before = await limits();
    await startHub(t, nats, { max_size: undefined });
    assert.deepEqual(await limits(), before);
    const small = await startHub(t, nats, { max_size: '1MB' });
    assert.match(small.log, /`max_size` is not applied to RECEIPTD_JOBS/);
    assert.deepEqual(await limits(), before);
    await site.start();
    assert.deepEqual(await printer.untilReceipts(30), orders);
  });

  for (const [body, expected] of [
    ['order', 'the same'],
    ['another order', 'another'],
  ]) {
    test(`a key that comes round after keep prints, with ${expected} body`, async (t) => {
      const { hub, printer, manager } = await startFleet(t);
      const first = await outcome(hub, await send(hub, 'order', { key: 'ticket-1' }));
      // The shortest `keep` is two minutes, so this does what it would do.
      for (const name of ['KV_RECEIPTD_ORDERS', 'RECEIPTD_EVENTS']) await manager.streams.purge(name);
      const second = await outcome(hub, await send(hub, body, { key: 'ticket-1' }));
      assert.deepEqual([first.local_id, second.local_id, second.state], ['1', '2', 'printed']);
      assert.deepEqual(await printer.untilReceipts(2), ['order', body]);
    });
  }

  test('a full bucket of keys leaves no job without its true state', async (t) => {
    const { hub, printer, site, manager } = await startFleet(t);
    const printed = await outcome(hub, await send(hub, 'printed', { key: 'p' }));
    await site.stop();
    await untilSite(hub, 'store-12', ({ online }) => !online);
    // The first may be handed to the site's last pull.
    await send(hub, 'first');
    const [waiting, canceled] = [await send(hub, 'waiting', { key: 'w' }), await send(hub, 'canceled', { key: 'c' })];
    await hub.post(`${jobs}/${canceled.id}/cancel`);
    await send(hub, 'last');
    await manager.streams.purge('KV_RECEIPTD_ORDERS', { keep: 1 });
    assert.equal((await hub.get(`${jobs}/${waiting.id}`)).json.state, 'queued');
    assert.equal((await send(hub, 'waiting', { key: 'w' })).id, waiting.id);
    assert.equal((await send(hub, 'canceled', { key: 'c' })).state, 'canceled');
    await site.start();
    assert.deepEqual(await printer.untilReceipts(4), ['printed', 'first', 'waiting', 'last']);
    await manager.streams.purge('RECEIPTD_EVENTS');
    await untilSite(hub, 'store-12');
    assert.equal((await hub.get(`${jobs}/${printed.id}`)).json.state, 'printed');
  });

  test('message ids are fleet-wide, and a key at a hub is for one site', async (t) => {
    const { nats, hub } = await startFleet(t);
    await startSite(t, nats, 'store-13');
    await untilSite(hub, 'store-13');
    const stream = (await nats.client()).jetstream();
    const duplicates = [];
    for (const site of ['store-12', 'store-13']) {
      duplicates.push((await stream.publish(`receiptd.jobs.${site}`, padded('a', 0), { msgID: 'one' })).duplicate);
      assert.equal((await outcome(hub, await send(hub, 'order', { site, key: 'one' }))).state, 'printed');
    }
    assert.deepEqual(duplicates.map(Boolean), [false, true]);
  });

  test('a job whose reports a full event stream has dropped never reads as queued', async (t) => {
    const { nats, hub, printer, site, manager } = await startFleet(t, { max_size: '1MB' });
    const job = await outcome(hub, await send(hub, 'order', { key: 'k' }));
    const { last_seq } = (await manager.streams.info('RECEIPTD_EVENTS')).state;
    const stream = (await nats.client()).jetstream();
    for (const index of range(12)) await stream.publish(`receiptd.events.x.job.${index}`, 'x'.repeat(60_000));
    await until(async () => (await manager.streams.info('RECEIPTD_EVENTS')).state.first_seq > last_seq);
    assert.equal((await hub.get(`${jobs}/${job.id}`)).json.state, 'printed');
    assert.equal((await hub.post(jobs, { content: ['order'] }, { key: 'k' })).json.state, 'printed');
    await site.stop();
    assertProblem(await hub.get(`${jobs}/${job.id}`), 404, 'job_not_found');
    assertProblem(await hub.post(jobs, { content: ['order'] }, { key: 'k' }), 503, 'site_offline');
    assert.deepEqual(await printer.untilReceipts(1), ['order']);
  });

  test('a server version that is not supported gets a warning', async (t) => {
    const nats = await startExampleNats(t);
    const as = async (version) =>
      startHub(t, await startUplink(t, nats, { down: replacing(/"version":"[^"]*"/, `"version":"${version}"`) }));
    const known = await as('2.10.27');
    for (const version of ['2.9.9', '3.0.0'])
      await (await as(version)).untilLog(new RegExp(`${version}.* not supported`));
    await untilReady(known);
    assert.doesNotMatch(known.log, /version/);
  });
});
