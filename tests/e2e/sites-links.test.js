// Sites behind slow or stalled links, and sites that are set up wrongly or cannot store.
import assert from 'node:assert/strict';
import net from 'node:net';
import { describe, test } from 'node:test';

import { listen, printerTable, startDaemon, until } from './harness/index.js';
import { managerOf, outcome, send, startExampleNats, startHub, startSite, table, untilSite } from './harness/nats.js';
import { assertProblem, makeRoom, needsNamespace, smallDisk } from './harness/rig.js';
import { pacedAt, startUplink } from './harness/uplinks.js';

async function startServers(t) {
  const nats = await startExampleNats(t);
  return { nats, hub: await startHub(t, nats) };
}

const untilMetric = (daemon, line) =>
  until(async () => (await daemon.get('/metrics')).text.includes(`\n${line}`), line);

describe('sites in trouble', { concurrency: 5, ...needsNamespace('--mount') }, () => {
  test('a job of 934 KB arrives at 512 kbit/s, and so does the next', async (t) => {
    const { nats, hub } = await startServers(t);
    const site = await startSite(t, await startUplink(t, nats, { down: pacedAt(512_000) }), 'store-12');
    await untilSite(hub, 'store-12');
    const large = await hub.post('/v1/sites/store-12/jobs', `{"content":["large"]${' '.repeat(934_000)}}`);
    const next = await send(hub, 'next');
    for (const job of [large.json, next])
      await until(
        async () => (await outcome(hub, job)).state === 'printed',
        () => site.log,
        120_000,
      );
    assert.equal((await site.jobs()).length, 2);
    const { delivered } = await (await managerOf(nats)).consumers.info('RECEIPTD_JOBS', 'store-12');
    assert.equal(delivered.consumer_seq, 2);
  });

  test('a site connects, prints and acts across a round trip of 900 ms', async (t) => {
    const { nats, hub } = await startServers(t);
    await startSite(t, await startUplink(t, nats, { delayMs: 450 }), 'store-12', { heartbeat: '2s' });
    await untilSite(hub, 'store-12');
    assert.equal((await outcome(hub, await send(hub, 'far'))).state, 'printed');
    assert.equal((await hub.post('/v1/sites/store-12/printers/till/test?wait=25')).json.state, 'printed');
  });

  test('a TLS handshake that stalls is given up, and tried again', async (t) => {
    let hellos = 0;
    const mute = net.createServer((client) => {
      client.on('error', () => {}).once('data', () => hellos++);
      client.write('INFO {"server_id":"a","version":"2.10.27","tls_required":true,"max_payload":1048576}\r\n');
    });
    const site = await startSite(t, { url: `tls://127.0.0.1:${await listen(t, mute)}` }, 'store-12');
    await site.untilLog(/TLS handshake timed out/);
    await until(() => hellos > 1);
    assert.equal((await site.print('local')).state, 'printed');
  });

  test("a name that is not the user's is logged as refused, and the metric is 0", async (t) => {
    const { nats } = await startServers(t);
    const site = await startSite(t, nats, 'store-21', nats.login('store-12'));
    await site.untilLog(/refused this client.*store-21.*check that `site`/);
    assert.match((await site.get('/metrics')).text, /^receiptd_uplink_connected 0/m);
    assert.doesNotMatch(site.log, /connected to NATS$/m);
  });

  test("one printer's full queue holds up no other printer", async (t) => {
    const { nats, hub } = await startServers(t);
    const printers = `[queue]\nmax_queued = 2\n${printerTable('till')}${printerTable('bar')}`;
    const site = await startSite(t, nats, 'store-12', { printers });
    await untilSite(hub, 'store-12');
    await site.post('/v1/printers/bar/pause');
    const drinks = [];
    while (drinks.length < 5) drinks.push(await send(hub, { printer: 'bar', content: ['drink'] }));
    assert.equal((await outcome(hub, await send(hub, { printer: 'till', content: ['bill'] }))).state, 'printed');
    await site.post('/v1/printers/bar/resume');
    for (const job of drinks) assert.equal((await outcome(hub, job)).state, 'printed');
  });

  test('a full disk shows on the hub, and its jobs wait', async (t) => {
    const { nats, hub } = await startServers(t);
    const site = await startSite(t, nats, 'store-12', { options: smallDisk(t) });
    await untilSite(hub, 'store-12');
    const large = { content: ['large'] };
    const sent = [];
    while (sent.length < 3)
      sent.push((await hub.post('/v1/sites/store-12/jobs', JSON.stringify(large) + ' '.repeat(900_000))).json);
    await untilSite(hub, 'store-12', ({ reasons, waiting }) => reasons.includes('disk_full') && waiting > 0);
    await untilMetric(hub, 'receiptd_site_reason{site="store-12",reason="disk_full"} 1');
    makeRoom(site);
    for (const job of sent) assert.equal((await outcome(hub, job)).state, 'printed');
    await untilSite(hub, 'store-12', ({ reasons }) => reasons.length === 0);
  });

  test('two machines with one name show on the hub, and a restart does not', async (t) => {
    const { nats, hub } = await startServers(t);
    const first = await startSite(t, nats, 'store-12');
    await untilSite(hub, 'store-12');
    await first.restart();
    assert.equal((await outcome(hub, await send(hub, 'order'))).state, 'printed');
    assert.doesNotMatch(hub.log, /duplicate_name/);
    const twin = await startSite(t, nats, 'store-12');
    await untilMetric(hub, 'receiptd_site_reason{site="store-12",reason="duplicate_name"} 1');
    assertProblem(await hub.post('/v1/sites/store-12/printers/till/test'), 409, 'duplicate_name');
    await twin.stop();
    await untilSite(hub, 'store-12', ({ reasons }) => reasons.length === 0);
  });

  test('a hub without NATS tells an event stream to come back, since EventSource gives up at a 503', async (t) => {
    const nats = await startExampleNats(t);
    await nats.stop();
    const hub = await startDaemon(t, table('hub', { servers: [nats.url], ...nats.login('hub') }));
    const { status, headers, text } = await hub.get('/v1/events', { headers: { accept: 'text/event-stream' } });
    assert.deepEqual([status, headers['content-type']], [200, 'text/event-stream']);
    assert.match(text, /^retry: \d+$/m);
  });
});
