// Order, pausing, groups, lists and logos.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';

import { printerTable, startDaemon, startEmulator } from './harness/index.js';
import { assertProblem, startTill } from './harness/rig.js';
import { brisk, noisePng, numbered } from './harness/samples.js';

const idsOf = (jobs) => jobs.map(({ id }) => Number(id));

async function startGroup(t, firstOptions) {
  const first = await startEmulator(t, firstOptions);
  const second = await startEmulator(t, { profile: 'bixolon-srp-275' });
  const group = '[groups.front]\nprinters = ["first", "second"]\n';
  const daemon = await startDaemon(t, brisk + printerTable('first', first) + printerTable('second', second) + group);
  await daemon.untilPrinter('first', 'ready');
  return { daemon, first, second };
}

describe('the queue', { concurrency: 3 }, () => {
  it('a pause outlasts a crash; then jobs go by priority, without the expired and the canceled', async (t) => {
    const { daemon, printer } = await startTill(t);
    assert.equal((await daemon.post('/v1/printers/till/pause')).json.paused, true);
    await daemon.submit('Ordinary 1');
    const unwanted = await daemon.submit('Unwanted');
    const brief = await daemon.submit({ content: ['Brief'], expires_in: 0.2 });
    await daemon.submit({ content: ['Urgent'], priority: 5 });
    const last = await daemon.submit('Ordinary 2');
    assert.equal((await daemon.post(`/v1/jobs/${unwanted.id}/cancel`)).json.state, 'canceled');
    await daemon.kill();
    await daemon.start();
    await daemon.untilJob(brief.id, 'expired');
    const paused = await daemon.untilPrinter('till', 'ready');
    assert.deepEqual([paused.paused, paused.queued, printer.paper], [true, 3, '']);

    await daemon.post('/v1/printers/till/resume');
    await daemon.untilJob(last.id, 'printed');
    assert.deepEqual(await printer.untilReceipts(3), ['Urgent', 'Ordinary 1', 'Ordinary 2']);
    assertProblem(await daemon.post(`/v1/jobs/${last.id}/cancel`), 409, 'wrong_state');
    assertProblem(await daemon.post(`/v1/jobs/${last.id}/release`), 409, 'wrong_state');
  });

  it("a group's job goes to the first healthy member, laid out for that model", async (t) => {
    const { daemon, first, second } = await startGroup(t);
    const job = { printer: 'front', content: [{ type: 'rule' }] };
    assert.equal((await daemon.print(job)).printer, 'first');
    await first.set({ paper_out: true });
    await daemon.untilPrinter('first', 'paper_out');
    const { state, target, printer, profile } = await daemon.print(job);
    assert.deepEqual([state, target, printer, profile], ['printed', 'front', 'second', 'bixolon-srp-275']);
    for (const [name, member] of Object.entries({ first, second })) {
      const [rule] = await member.untilReceipts(1);
      assert.equal(rule.length, (await daemon.printer(name)).capabilities.columns);
    }
  });

  it('when a member stops, its waiting jobs move, and the one in its buffer does not', async (t) => {
    const { daemon, first, second } = await startGroup(t, { speed: 100 });
    const begun = await daemon.submit({ printer: 'front', content: numbered('Line', 50) });
    const waiting = await daemon.submit({ printer: 'front', content: ['Waiting'] });
    await first.untilPaper('Line 0');
    await first.set({ paper_out: true });
    assert.equal((await daemon.untilJob(waiting.id, 'printed')).printer, 'second');
    assert.equal((await daemon.job(begun.id)).state, 'printing');
    await first.set({ paper_out: false });
    const { printer, attempts } = await daemon.untilJob(begun.id, 'printed');
    assert.deepEqual([printer, attempts], ['first', 1]);
    assert.deepEqual(await second.untilReceipts(1), ['Waiting']);
  });

  it('the list pages newest first, undisturbed by new jobs, and filters', async (t) => {
    const daemon = await startDaemon(t, printerTable('a') + printerTable('b'));
    await daemon.post('/v1/printers/b/pause');
    for (const printer of 'abababa') await daemon.submit({ printer, content: ['Job'] });
    await daemon.untilJob('7', 'printed');
    const page = (await daemon.get('/v1/jobs?limit=3')).json;
    assert.deepEqual(idsOf(page.jobs), [7, 6, 5]);
    await daemon.submit({ printer: 'b', content: ['Newer'] });
    assert.deepEqual(idsOf(await daemon.jobs({ limit: 3, cursor: page.next })), [4, 3, 2, 1]);
    assert.equal((await daemon.get('/v1/jobs?limit=8')).json.next, null);
    assert.deepEqual(idsOf(await daemon.jobs({ printer: 'b', limit: 1 })), [8, 6, 4, 2]);
    assert.deepEqual(idsOf(await daemon.jobs({ state: 'printed', limit: 3 })), [7, 5, 3, 1]);
    assert.deepEqual(await daemon.jobs({ printer: 'a', state: 'queued' }), []);
    for (const query of ['limit=0', 'state=done', 'cursor=x', 'printr=a'])
      assertProblem(await daemon.get(`/v1/jobs?${query}`), 400, 'invalid_parameter');
  });

  it('a job keeps the logo that it was accepted with', async (t) => {
    const { daemon, printer } = await startTill(t, { faults: ['paper_out'] });
    const job = { content: [{ type: 'image', logo: 'shop' }] };
    assert.equal((await daemon.post('/v1/jobs', job)).json.pointer, '/content/0/logo');
    assert.equal((await daemon.put('/v1/logos/shop', 'not a picture')).status, 422);
    assert.equal((await daemon.put('/v1/logos/shop', noisePng(64, 16))).status, 201);
    await daemon.submit(job);
    assert.equal((await daemon.put('/v1/logos/shop', noisePng(128, 24))).status, 200);
    await daemon.submit(job);
    await daemon.restart();
    assert.deepEqual((await daemon.get('/v1/logos')).json, { logos: [{ name: 'shop' }] });
    assert.deepEqual((await daemon.get('/v1/logos/shop')).bytes, noisePng(128, 24));
    assert.equal((await daemon.request('DELETE', '/v1/logos/shop')).status, 204);
    assertProblem(await daemon.get('/v1/logos/shop'), 404, 'logo_not_found');
    await printer.set({ paper_out: false });
    assert.deepEqual(await printer.untilReceipts(2), ['[image 64x16]', '[image 128x24]']);
  });
});

it("a group's waiting job follows the group when its printer is replaced", async (t) => {
  const fleet = (name) => `${printerTable(name)}[groups.front]\nprinters = ["${name}"]\n`;
  const daemon = await startDaemon(t, fleet('old'));
  await daemon.post('/v1/printers/old/pause');
  const { id } = await daemon.submit({ printer: 'front', content: ['Order'] });
  assert.match(await daemon.reload(fleet('new')), /reloaded/);
  assert.equal((await daemon.untilJob(id, 'printed')).printer, 'new');
});

it('a test page that is retried with its key prints once', async (t) => {
  const daemon = await startDaemon(t);
  const print = async () => (await daemon.post('/v1/printers/till/test', '', { key: 'check' })).json.id;
  assert.deepEqual([await print(), await print()], ['1', '1']);
});
