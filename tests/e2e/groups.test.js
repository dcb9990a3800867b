// Groups whose members fail, lag or differ.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';

import { printerTable, startDaemon, startEmulator } from './harness/index.js';
import { assertProblem } from './harness/rig.js';
import { brisk, linesOf, numbered } from './harness/samples.js';

const group = '[groups.front]\nprinters = ["first", "spare"]\n';
const order = (...content) => ({ printer: 'front', content });

async function startGroup(t, firstOptions, firstKeys) {
  const [first, spare] = [await startEmulator(t, firstOptions), await startEmulator(t)];
  const config = brisk + printerTable('first', first, firstKeys) + printerTable('spare', spare) + group;
  return { first, spare, daemon: await startDaemon(t, config) };
}

describe('a group', { concurrency: 3 }, () => {
  it('lets a person move the ticket of a member that died, under the reprint mark', async (t) => {
    const { daemon, first, spare } = await startGroup(t, { speed: 50, strict: false });
    await daemon.untilPrinter('first', 'ready');
    const { id } = await daemon.submit(order({ type: 'drawer' }, ...numbered('Line', 80)));
    await first.untilPaper('Line 0');
    assertProblem(await daemon.post(`/v1/jobs/${id}/release`), 409, 'wrong_state');
    await first.set({ power_off: true });
    assert.equal((await daemon.untilJob(id, 'queued')).printer, 'first');
    await daemon.untilPrinter('first', 'offline');

    await daemon.post('/v1/printers/spare/pause');
    assertProblem(await daemon.post(`/v1/jobs/${id}/release`), 409, 'wrong_state');
    await daemon.post('/v1/printers/spare/resume');
    assert.equal((await daemon.post(`/v1/jobs/${id}/release`)).json.printer, 'spare');
    await daemon.untilJob(id, 'printed');
    assert.deepEqual(linesOf((await spare.untilReceipts(1))[0]), ['*** REPRINT ***', ...numbered('Line', 80)]);

    await first.set({ power_off: false });
    await daemon.print({ printer: 'first', content: ['Back'] });
    await first.untilPaper('Back');
    assert.equal(first.paper.match(/Line 0\n/g).length, 1);
  });

  it("lets a person move a ticket that waits in a blocked member's buffer", async (t) => {
    const { daemon, first, spare } = await startGroup(t, { speed: 50 });
    await daemon.untilPrinter('first', 'ready');
    const { id } = await daemon.submit(order(...numbered('Line', 80)));
    await first.untilPaper('Line 0');
    await first.set({ paper_out: true });
    await daemon.untilPrinter('first', 'paper_out');
    assert.equal((await daemon.job(id)).state, 'printing');
    assert.equal((await daemon.post(`/v1/jobs/${id}/release`)).json.printer, 'spare');
    assert.deepEqual(linesOf((await spare.untilReceipts(1))[0]), ['*** REPRINT ***', ...numbered('Line', 80)]);
  });

  it('passes over a member that stays `connecting`', async (t) => {
    const keys = { status: 'required', response_timeout: '10m' };
    const { daemon } = await startGroup(t, { faults: ['mute'] }, keys);
    assert.equal((await daemon.print(order('Early'))).printer, 'spare');
    assert.equal((await daemon.submit(order('Later'))).printer, 'spare');
  });

  it('keeps its jobs in order when some of them move', async (t) => {
    const { daemon, first, spare } = await startGroup(t, { speed: 20 });
    await daemon.untilPrinter('first', 'ready');
    // The spare is busy with a job of its own, so that the group's jobs wait there.
    await daemon.post('/v1/printers/first/pause');
    await daemon.untilPrinter('spare', 'ready');
    await spare.set({ no_confirm: true });
    await daemon.untilJob((await daemon.submit({ printer: 'spare', content: ['Own'] })).id, 'printing');
    for (const text of ['Two', 'Three']) assert.equal((await daemon.submit(order(text))).printer, 'spare');
    await daemon.post('/v1/printers/first/resume');
    await daemon.submit(order(...numbered('Four', 200)));
    await first.untilPaper('Four 0');
    const five = await daemon.submit(order('Five'));
    assert.equal(five.printer, 'first');
    await first.set({ paper_out: true });
    await daemon.untilJob(five.id, ({ printer }) => printer === 'spare');
    await spare.set({ no_confirm: false });
    await spare.powerCycle();
    await spare.untilPaper('Five');
    await spare.untilPaper('Three');
    assert.deepEqual(spare.paper.match(/Two|Three|Five/g), ['Two', 'Three', 'Five']);
    // An orderly stop would wait for the job that has no paper.
    await daemon.kill();
  });

  const barcode = { type: 'barcode', symbology: 'code39', data: 'A'.repeat(15) };
  for (const [difference, keys, job, code] of [
    ['`max_length_mm`', { max_length_mm: 100 }, order(...numbered('Line', 60)), 'too_long'],
    ['its paper', { paper: '58mm' }, order(barcode), 'symbol_too_wide'],
  ]) {
    it(`refuses a job that a member cannot print for ${difference}, and names the member`, async (t) => {
      const daemon = await startDaemon(t, printerTable('first') + printerTable('spare', {}, keys) + group);
      const refusal = await daemon.post('/v1/jobs', job);
      assertProblem(refusal, 422, code);
      assert.match(refusal.json.detail, /`spare`/);
      assert.equal((await daemon.print({ ...job, printer: 'first' })).state, 'printed');
    });
  }
});
