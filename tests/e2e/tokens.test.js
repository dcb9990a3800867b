// Tokens that are confined to some printers, or to their own jobs.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { gunzipSync } from 'node:zlib';

import { printerTable, repository, run, startDaemon, temporaryFolder, until } from './harness/index.js';
import { startHub, startNats, startSite } from './harness/nats.js';
import { assertProblem } from './harness/rig.js';

/** A token's secret is its name, so that a test can say who calls. */
function tokenTable(name, keys = {}) {
  const lines = Object.entries({ secret: name, scopes: ['print'], ...keys });
  return `[tokens."${name}"]\n${lines.map(([key, value]) => `${key} = ${JSON.stringify(value)}\n`).join('')}`;
}

const boss = tokenTable('boss', { scopes: ['admin'] });
const printers = ['bar', 'deli', 'office'].map((name) => printerTable(name)).join('');
const groups = '[groups.shop]\nprinters = ["bar", "deli"]\n[groups.all]\nprinters = ["bar", "deli", "office"]\n';
const startShop = (t, more) => startDaemon(t, printers + groups + boss + more, { token: 'boss' });
const sale = (printer, title = 'Sale') => ({ printer, title, content: [title] });
const idsOf = (jobs) => jobs.map(({ id }) => Number(id));

/** Every route that takes a job's id must answer as it does for a job that never was. */
async function assertHidden(daemon, id, token) {
  for (const route of ['GET ', 'GET ?wait=5', 'GET /preview', 'POST /cancel', 'POST /release', 'POST /reprint']) {
    const [method, rest] = route.split(' ');
    const [hidden, absent] = await Promise.all(
      [id, 9999].map((each) => daemon.request(method, `/v1/jobs/${each}${rest}`, { token })),
    );
    assertProblem(hidden, 404, 'job_not_found');
    assert.equal(hidden.json.detail, absent.json.detail.replace('9999', id));
  }
}

/** The ids on each page of a list. */
async function pagesOf(daemon, token, query) {
  const pages = [];
  for (let cursor = ''; cursor !== null; ) {
    const { json } = await daemon.get(`/v1/jobs?${query}&cursor=${cursor}`, { token });
    pages.push(idsOf(json.jobs));
    cursor = json.next;
  }
  return pages;
}

describe('a token with `printers`', { concurrency: 3 }, () => {
  it('prints only there, and on a group only if it has every member', async (t) => {
    const tokens = tokenTable('one', { printers: ['bar'] }) + tokenTable('two', { printers: ['shop'] });
    const daemon = await startShop(t, tokens);
    const raw = { token: 'one', headers: { 'content-type': 'application/octet-stream' } };
    for (const target of ['deli', 'shop', 'nowhere']) {
      for (const path of ['/v1/jobs', '/v1/preview']) {
        assertProblem(await daemon.post(path, sale(target), { token: 'one' }), 403, 'forbidden');
        assertProblem(await daemon.post(`${path}?printer=${target}`, 'bytes', raw), 403, 'forbidden');
      }
      assertProblem(await daemon.post(`/v1/printers/${target}/test`, '', { token: 'one' }), 403, 'forbidden');
    }
    assertProblem(await daemon.post('/v1/jobs', sale('all'), { token: 'two' }), 403, 'forbidden');
    assert.deepEqual(await daemon.jobs(), []);
    assert.equal((await daemon.print(sale('bar'), { token: 'one' })).state, 'printed');
    for (const target of ['shop', 'deli']) await daemon.submit(sale(target), { token: 'two' });
  });

  it('gets the default printer only if it may use it, and else its only one', async (t) => {
    const allowed = { one: ['bar'], two: ['bar', 'deli'], three: ['bar', 'office'] };
    const tokens = Object.entries(allowed).map(([name, names]) => tokenTable(name, { printers: names }));
    const daemon = await startShop(t, `${tokens.join('')}[server]\ndefault_printer = "office"\n`);
    assert.equal((await daemon.submit('Sale', { token: 'one' })).printer, 'bar');
    assert.equal((await daemon.submit('Sale', { token: 'three' })).printer, 'office');
    const unclear = await daemon.post('/v1/jobs', sale(), { token: 'two' });
    assertProblem(unclear, 422, 'missing_field');
    assert.doesNotMatch(unclear.text, /office/);
  });

  it('sees and changes nothing of other printers, even with `admin`', async (t) => {
    const daemon = await startShop(t, tokenTable('two', { printers: ['bar', 'deli'], scopes: ['admin'] }));
    const token = 'two';
    const live = await daemon.events('/v1/events', { token });
    for (const printer of ['bar', 'office', 'deli', 'office', 'office', 'bar']) await daemon.print(sale(printer));
    await assertHidden(daemon, '2', token);
    assert.deepEqual(await pagesOf(daemon, token, 'limit=2'), [[6, 3], [1]]);
    assert.deepEqual(await pagesOf(daemon, token, 'limit=3&state=printed'), [[6, 3, 1]]);
    assert.deepEqual(await pagesOf(daemon, token, 'printer=office'), [[]]);

    const { json } = await daemon.get('/v1/printers', { token });
    assert.deepEqual([...json.printers, ...json.groups].map(({ name }) => name), ['bar', 'deli', 'shop']);
    for (const route of ['GET ', 'POST /pause', 'POST /resume', 'POST /recover', 'GET /trace', 'PUT /faults']) {
      const [method, rest] = route.split(' ');
      assertProblem(await daemon.request(method, `/v1/printers/office${rest}`, { token }), 403, 'forbidden');
    }
    const metrics = await daemon.get('/metrics', { token });
    assert.match(metrics.text, /receiptd_jobs_total\{printer="bar",state="printed"\} 2/);
    assert.doesNotMatch(metrics.text, /office/);
    for (const stream of [live, await daemon.events('/v1/events?last_event_id=0', { token })]) {
      await stream.find(({ data }) => data.id === '6' && data.state === 'printed');
      await stream.find(({ event, data }) => event === 'printer' && data.name === 'deli');
      assert.doesNotMatch(stream.text, /office|event: gap/);
    }
  });

  it("cannot reach another printer by reprinting a group's job", async (t) => {
    const daemon = await startShop(t, tokenTable('one', { printers: ['bar'] }));
    const { id, printer } = await daemon.print(sale('shop'));
    assert.equal(printer, 'bar');
    assertProblem(await daemon.post(`/v1/jobs/${id}/reprint`, '', { token: 'one' }), 403, 'forbidden');
  });

  it('must name printers that exist', async (t) => {
    for (const [names, message] of [
      [['bat'], /tokens\.one\.printers.*did you mean `bar`/],
      [[], /tokens\.one\.printers.*at least one/],
    ]) {
      const folder = temporaryFolder(t, { 'a.toml': printers + tokenTable('one', { printers: names }) });
      const { code, stderr } = await run(['check', '--config', join(folder, 'a.toml')]);
      assert.equal(code, 1);
      assert.match(stderr, message);
    }
  });
});

describe('a token with `own_jobs`', { concurrency: 3 }, () => {
  const tills = tokenTable('ann', { own_jobs: true }) + tokenTable('bob', { own_jobs: true });

  it('sees and changes only the jobs that it made, also after a restart', async (t) => {
    const daemon = await startShop(t, tills + tokenTable('plain'));
    await daemon.post('/v1/printers/deli/pause');
    const live = await daemon.events('/v1/events', { token: 'ann' });
    for (const order of ['ann bar', 'bob bar', 'bob deli', 'ann deli', 'boss bar', 'ann bar']) {
      const [token, printer] = order.split(' ');
      await daemon.submit(sale(printer, `For ${token}`), { token });
    }
    await live.find(({ data }) => data.id === '6' && data.state === 'printed');
    await daemon.restart();

    for (const id of ['2', '3', '5']) await assertHidden(daemon, id, 'ann');
    assert.deepEqual(await pagesOf(daemon, 'ann', 'limit=2'), [[6, 4], [1]]);
    assert.deepEqual(await pagesOf(daemon, 'ann', 'limit=1&printer=bar'), [[6], [1]]);
    assert.deepEqual(await pagesOf(daemon, 'ann', 'state=queued'), [[4]]);
    assert.deepEqual(await pagesOf(daemon, 'plain', ''), [[6, 5, 4, 3, 2, 1]]);
    for (const stream of [live, await daemon.events('/v1/events?last_event_id=0', { token: 'ann' })]) {
      await stream.find(({ data }) => data.id === '6' && data.state === 'printed');
      await stream.find(({ event }) => event === 'printer');
      assert.doesNotMatch(stream.text, /For bo|event: gap/);
    }

    const ann = { token: 'ann' };
    assert.match((await daemon.get('/v1/jobs/1/preview?format=text', ann)).text, /For ann/);
    assert.equal((await daemon.post('/v1/jobs/4/cancel', '', ann)).json.state, 'canceled');
    for (const path of ['/v1/jobs/1/reprint', '/v1/printers/bar/test']) {
      const { location } = (await daemon.post(path, '', ann)).headers;
      assert.equal((await daemon.get(location, ann)).json.source, 'api');
      assertProblem(await daemon.get(location, { token: 'bob' }), 404, 'job_not_found');
    }
  });

  it("may not read a printer's trace, even with `admin`", async (t) => {
    const daemon = await startShop(t, tokenTable('ann', { own_jobs: true, scopes: ['admin'] }));
    assertProblem(await daemon.get('/v1/printers/bar/trace', { token: 'ann' }), 403, 'forbidden');
  });

  it('loses its open event stream when a reload confines it', async (t) => {
    const daemon = await startShop(t, tokenTable('ann'));
    const stream = await daemon.events('/v1/events', { token: 'ann' });
    assert.match(await daemon.reload(printers + groups + boss + tills), /reloaded/);
    await until(() => stream.ended);
  });

  it('gets the job behind a key that release 0.1.0 stored, and no other job of that time', async (t) => {
    const queue = gunzipSync(readFileSync(join(repository, 'tests/e2e/released/0.1.0/queue.db.gz')));
    const config = `${printerTable('till')}[queue]\nkeep = "36500d"\n${boss}${tills}`;
    const daemon = await startDaemon(t, config, { files: { 'data/queue.db': queue }, start: false });
    // That queue was written with no tokens, so one of its keys is given the form that a token's key had.
    const sql = "UPDATE keys SET key = 'token ann sale-2' WHERE key = 'token  sale-2'";
    assert.equal((await run([daemon.database, sql], { program: 'sqlite3' })).code, 0);
    await daemon.start();
    const { json, headers } = await daemon.post('/v1/jobs', { content: ['Keyed'] }, { token: 'ann', key: 'sale-2' });
    assert.deepEqual([json.id, headers['idempotent-replayed']], ['4', 'true']);
    assert.deepEqual(await pagesOf(daemon, 'ann', ''), [[4]]);
    assert.equal((await daemon.submit('Keyed', { token: 'bob', key: 'sale-2' })).id, '9');
  });

  it("sees only its own jobs at a hub's sites, where a token with `printers` may do nothing", async (t) => {
    const nats = await startNats(t);
    const local = printerTable('bar') + tokenTable('local', { printers: ['bar'] });
    const hub = await startHub(t, nats, {}, local + tills);
    const site = await startSite(t, nats, 'north');
    await until(async () => (await hub.get('/v1/sites', { token: 'ann' })).json.sites.length === 1);
    const live = await hub.events('/v1/events', { token: 'ann' });
    const print = async (token) =>
      (await hub.post('/v1/sites/north/jobs?wait=25', sale('till', `For ${token}`), { token, key: 'k' })).json;
    const [bobs, anns] = [await print('bob'), await print('ann')];
    assert.deepEqual([anns.state, anns.source, (await print('ann')).id], ['printed', 'hub', anns.id]);
    assert.equal((await site.jobs()).length, 2);
    assert.equal((await hub.get(`/v1/sites/north/jobs/${anns.id}`, { token: 'ann' })).json.title, 'For ann');
    assertProblem(await hub.get(`/v1/sites/north/jobs/${bobs.id}`, { token: 'ann' }), 404, 'job_not_found');
    for (const stream of [live, await hub.events('/v1/events?last_event_id=0', { token: 'ann' })]) {
      await stream.find(({ data }) => data.id === anns.id && data.state === 'printed');
      assert.doesNotMatch(stream.text, /For bob/);
    }
    for (const path of ['/v1/sites', `/v1/sites/north/jobs/${anns.id}`, '/v1/events'])
      assertProblem(await hub.get(path, { token: 'local' }), 403, 'forbidden');
    assertProblem(await hub.post('/v1/sites/north/jobs', sale('bar'), { token: 'local' }), 403, 'forbidden');
    assert.doesNotMatch((await hub.get('/metrics', { token: 'local' })).text, /north/);
  });
});

it("one token's key never meets another's, even where their names and keys spell the same", async (t) => {
  const daemon = await startShop(t, tokenTable('till') + tokenTable('till 2'));
  const first = await daemon.submit(sale('bar', 'First'), { token: 'till 2', key: 'a' });
  const second = await daemon.submit(sale('bar', 'Second'), { token: 'till', key: '2 a' });
  assert.deepEqual(idsOf([first, second]), [1, 2]);
  assert.equal((await daemon.post('/v1/jobs', sale('bar', 'First'), { token: 'till 2', key: 'a' })).json.id, '1');
});

it('releasing a raw job takes the `raw` scope', async (t) => {
  const daemon = await startShop(t, tokenTable('plain'));
  await daemon.untilPrinter('bar', 'ready');
  await daemon.setFaults('bar', { no_confirm: true });
  const headers = { 'content-type': 'application/octet-stream' };
  const { id } = (await daemon.post('/v1/jobs?printer=bar', 'Raw\n', { headers })).json;
  await daemon.untilJob(id, 'printing');
  await daemon.setFaults('bar', { power_cycle: true, no_confirm: false });
  await daemon.untilJob(id, 'held');
  assertProblem(await daemon.post(`/v1/jobs/${id}/release`, '', { token: 'plain' }), 403, 'forbidden');
  assert.equal((await daemon.job(id)).state, 'held');
  assert.equal((await daemon.post(`/v1/jobs/${id}/release`)).status, 200);
});
