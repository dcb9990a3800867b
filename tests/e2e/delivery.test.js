// Trouble between the daemon and a printer, over real sockets and pseudo-terminals.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';

import { printerTable, startDaemon, startEmulator, until } from './harness/index.js';
import { startRelay } from './harness/relay.js';
import { connect, startTill } from './harness/rig.js';
import { brisk, imageBlock, joinBands, linesOf, noisePng, numbered } from './harness/samples.js';

const warningsOf = (job) => job.warnings.map(({ code }) => code);

async function startBehindRelay(t, keys, options) {
  const printer = await startEmulator(t, options);
  const relay = await startRelay(t, printer);
  const daemon = await startDaemon(t, brisk + printerTable('till', relay, keys));
  await daemon.untilPrinter('till', 'ready');
  return { daemon, printer, relay };
}

describe('delivery', { concurrency: 4 }, () => {
  it('the reply is lost, the daemon restarts, the caller retries: one ticket', async (t) => {
    const { daemon, printer } = await startTill(t, { faults: ['paper_out'] });
    const post = () => daemon.post('/v1/jobs?wait=30', { content: ['Once'] }, { key: 'k' });
    const lost = assert.rejects(post());
    await daemon.untilPrinter('till', ({ queued }) => queued === 1);
    await daemon.kill();
    await lost;
    await daemon.start();
    await printer.set({ paper_out: false });
    const { headers, json } = await post();
    assert.deepEqual([headers['idempotent-replayed'], json.id, json.state], ['true', '1', 'printed']);
    await daemon.print('Next');
    assert.deepEqual(await printer.untilReceipts(2), ['Once', 'Next']);
  });

  for (const fault of ['paper_out', 'cover_open']) {
    it(`${fault}: jobs wait with the reason, then print in order with no other help`, async (t) => {
      const { daemon, printer } = await startTill(t);
      await printer.set({ [fault]: true });
      for (const order of numbered('Order', 3)) await daemon.submit(order);
      const blocked = await daemon.untilPrinter('till', ({ state, queued }) => state === 'blocked' && queued === 3);
      assert.deepEqual([blocked.reasons, printer.paper], [[fault], '']);
      await printer.set({ [fault]: false });
      await daemon.untilJob('3', 'printed');
      assert.deepEqual(await printer.untilReceipts(3), numbered('Order', 3));
      assert.equal(daemon.log.split(`printer till blocked: ${fault}`).length - 1, 1);
    });
  }

  it('a jammed cutter blocks the printer until /recover', async (t) => {
    const { daemon, printer } = await startTill(t, { keys: { recovery_attempts: 1 } });
    await printer.set({ cutter_error: true });
    const { id } = await daemon.submit('After the jam');
    assert.deepEqual((await daemon.untilPrinter('till', 'blocked')).reasons, ['cutter_error']);
    await printer.set({ cutter_error: false });
    assert.equal((await daemon.post('/v1/printers/till/recover')).status, 200);
    assert.equal((await daemon.untilJob(id, 'printed')).attempts, 1);
  });

  it('a late confirmation turns `sent` into `printed`, and nothing is sent again', async (t) => {
    const { daemon, printer } = await startTill(t, { speed: 100, keys: { confirm_timeout: '100ms' } });
    const { id } = await daemon.submit({ content: numbered('Line', 40) });
    const { history } = await daemon.untilJob(id, 'printed');
    assert.deepEqual(
      history.map(({ state }) => state),
      ['queued', 'printing', 'sent', 'printed'],
    );
    assert.deepEqual((await printer.untilReceipts(1)).map(linesOf), [numbered('Line', 40)]);
  });

  for (const [fault, warning] of Object.entries({ no_confirm: 'unconfirmed', mute: 'one_way' })) {
    it(`a printer with ${fault} prints each job once, as \`sent\` with a warning`, async (t) => {
      const keys = { confirm_timeout: '200ms', response_timeout: '1s' };
      const { daemon, printer } = await startTill(t, { faults: [fault], keys });
      for (const order of numbered('Order', 2)) {
        const job = await daemon.print(order);
        assert.deepEqual([job.state, job.confirmed_by, warningsOf(job)], ['sent', null, [warning]]);
      }
      assert.deepEqual(await printer.untilReceipts(2), numbered('Order', 2));
    });
  }

  it('a stale reply in the input answers no question', async (t) => {
    const printer = await startEmulator(t, { faults: ['paper_out'] });
    const relay = await startRelay(t, printer);
    // Four answers to DLE EOT that say "all is well", and one to GS r.
    relay.greeting = Buffer.of(0x12, 0x12, 0x12, 0x12, 0x00);
    const daemon = await startDaemon(t, brisk + printerTable('till', relay, { exclusive: true }));
    const { id } = await daemon.submit('Waits');
    await daemon.untilPrinter('till', 'paper_out');
    assert.equal((await daemon.job(id)).attempts, 0);
    await printer.set({ paper_out: false });
    await daemon.untilJob(id, 'printed');
    assert.deepEqual(await printer.untilReceipts(1), ['Waits']);
  });

  it('the link drops inside an image: the job is reprinted under its mark, and the next is clean', async (t) => {
    const { daemon, printer, relay } = await startBehindRelay(t, {}, { strict: false });
    relay.breakAfter = 3000;
    const { id } = await daemon.submit({ content: [{ type: 'drawer' }, 'Top', imageBlock(noisePng(512, 200)), 'End'] });
    await daemon.print('Next');
    const job = await daemon.job(id);
    assert.deepEqual([job.state, job.attempts, warningsOf(job)], ['printed', 2, ['reprinted']]);
    await printer.untilPaper('Next\n[partial cut]');
    assert.match(joinBands(printer.receipts.at(-2)), /REPRINT.*\nTop\n\[image 512x200\]\nEnd$/);
    assert.equal(printer.receipts.at(-1), 'Next');
    assert.equal(printer.paper.match(/\[drawer/g).length, 1);
  });

  it('an interrupted job can be held; it blocks nothing, and prints when released', async (t) => {
    const { daemon, printer, relay } = await startBehindRelay(t, {}, { strict: false });
    relay.breakAfter = 500;
    const held = await daemon.print({ on_interrupt: 'hold', content: numbered('Line', 200) });
    assert.equal(held.state, 'held');
    assert.equal((await daemon.print('Next')).state, 'printed');
    assert.doesNotMatch(printer.paper, /Line 199/);
    await daemon.post(`/v1/jobs/${held.id}/release`);
    await daemon.untilJob(held.id, 'printed');
    await printer.untilPaper('Line 199');
    assert.match(printer.paper, /Next\n.*REPRINT.*Line 199/s);
  });

  it('a long receipt finishes after its caller has left', async (t) => {
    const { daemon, printer } = await startTill(t, { speed: 150 });
    const caller = new AbortController();
    const left = assert.rejects(
      daemon.post('/v1/jobs?wait=30', { content: numbered('Line', 70) }, { signal: caller.signal }),
    );
    await printer.untilPaper('Line 0');
    caller.abort();
    await left;
    assert.equal((await daemon.untilJob('1', 'printed')).attempts, 1);
    assert.deepEqual((await printer.untilReceipts(1)).map(linesOf), [numbered('Line', 70)]);
  });

  for (const [status, state] of Object.entries({ auto: 'printed', none: 'sent' })) {
    it(`200 KB reach a slow printer whole, with status = ${status}`, async (t) => {
      const { daemon, printer } = await startTill(t, { speed: 300, buffer: 4096, keys: { status } });
      // GS a switches on notices, so the printer talks even when nobody asks.
      const notices = { type: 'raw', data: Buffer.of(0x1d, 0x61, 0x0f).toString('base64') };
      const { id } = await daemon.submit({ content: [notices, 'Top', imageBlock(noisePng(512, 3200)), 'End'] });
      await printer.untilPaper('Top');
      await printer.set({ paper_low: true });
      assert.deepEqual((await printer.untilReceipts(1)).map(joinBands), ['Top\n[image 512x3200]\nEnd']);
      assert.equal((await daemon.untilJob(id, state)).attempts, 1);
    });
  }

  it('XOFF holds a job that is larger than the buffer, with no overrun', async (t) => {
    const printer = await startEmulator(t, { pty: true, speed: 500, buffer: 4096, args: ['--xonxoff'] });
    const uri = `${printer.uri}?baud=115200&flow=xonxoff`;
    const daemon = await startDaemon(t, brisk + printerTable('till', { uri }));
    const lines = numbered('A line that takes up most of the width', 250);
    const { id } = await daemon.submit({ content: lines });
    await printer.untilPaper(lines[20]);
    await printer.set({ paper_out: true });
    await daemon.untilPrinter('till', 'paper_out');
    await printer.set({ paper_out: false });
    assert.equal((await daemon.untilJob(id, 'printed')).attempts, 1);
    assert.deepEqual((await printer.untilReceipts(1)).map(linesOf), [lines]);
  });

  it('an idle connection that is dropped comes back with no reprint', async (t) => {
    const { daemon, printer, relay } = await startBehindRelay(t, { exclusive: true });
    await daemon.print('Before');
    const connections = relay.connections;
    relay.hangUp();
    await until(() => relay.connections > connections);
    assert.equal((await daemon.print('After')).attempts, 1);
    assert.deepEqual(await printer.untilReceipts(2), ['Before', 'After']);
  });

  it('another program can print to the same port', async (t) => {
    const { daemon, printer } = await startTill(t);
    await daemon.print('Ours');
    const other = await connect(t, printer.port);
    other.socket.write('Theirs\n\x1dVB\x00');
    await printer.untilReceipts(2);
    const { id } = await daemon.submit('Ours again');
    other.socket.end();
    await daemon.untilJob(id, 'printed');
    assert.deepEqual(await printer.untilReceipts(3), ['Ours', 'Theirs', 'Ours again']);
  });

  it('jobs wait when a printer that once answered accepts but stalls, even after a restart', async (t) => {
    const { daemon, printer, relay } = await startBehindRelay(t, { response_timeout: '1s' });
    await daemon.print('Before');
    await daemon.stop();
    relay.stalled = true;
    await daemon.start();
    const { id } = await daemon.submit('After');
    await daemon.untilPrinter('till', 'no_response');
    assert.equal((await daemon.job(id)).attempts, 0);
    relay.stalled = false;
    await daemon.untilJob(id, 'printed');
    assert.deepEqual(await printer.untilReceipts(2), ['Before', 'After']);
  });

  it('a job for an absent printer is canceled, the daemon stopped, and it never prints', async (t) => {
    const { daemon, printer } = await startTill(t, { faults: ['power_off'] });
    const { id } = await daemon.submit('Never');
    assert.equal((await daemon.post(`/v1/jobs/${id}/cancel`)).json.state, 'canceled');
    await daemon.restart();
    await printer.set({ power_off: false });
    await daemon.print('Next');
    assert.deepEqual(await printer.untilReceipts(1), ['Next']);
  });
});
