// The real daemon and real sockets, with printers that hold only part of the conversation.
import assert from 'node:assert/strict';
import net from 'node:net';
import { describe, it } from 'node:test';

import { listen, printerTable, startDaemon } from './harness/index.js';
import { startTill } from './harness/rig.js';
import { imageBlock, noisePng } from './harness/samples.js';

describe('habits', { concurrency: 4 }, () => {
  const habits = [
    [['no_confirm'], 'sent', /does not confirm/],
    [['confirms_with_status'], 'sent', /does not confirm/],
    [['merges_replies'], 'printed', /merges or doubles/],
    [['doubles_replies'], 'printed', /merges or doubles/],
    [['doubles_answers'], 'printed', /each status reply twice/],
    [['answers_some'], 'printed', /singly: 1, 4;/],
    [['answers_once'], 'printed', /singly: 1, 2, 3, 4;/],
    [['hangs_up_after_cut'], 'sent', /closes the connection/],
    [['mute', 'hangs_up_when_idle'], 'sent', /one-way/],
  ];
  for (const [faults, state, warning] of habits) {
    it(`${faults.join(' and ')}: each job prints once and ends ${state}, and a restart keeps the warning`, async (t) => {
      const { daemon, printer } = await startTill(t, { faults });
      await daemon.untilPrinter('till', 'ready');
      for (const text of ['One', 'Two']) assert.equal((await daemon.print(text)).state, state);
      assert.match((await daemon.printer('till')).warnings.join(), warning);
      await daemon.stop();
      await printer.set({ power_off: true });
      await daemon.start();
      assert.match((await daemon.untilPrinter('till', 'offline')).warnings.join(), warning);
      assert.deepEqual(printer.receipts.filter(Boolean), ['One', 'Two']);
    });
  }

  it('an idle printer that answers 16 to DLE EOT 1 has a shut drawer, unless the sense is set the other way', async (t) => {
    const server = net.createServer((socket) => {
      socket.on('error', () => {});
      socket.on('data', (data) => {
        for (let at = data.indexOf('\x10\x04'); at >= 0; at = data.indexOf('\x10\x04', at + 1)) {
          socket.write(Buffer.of(data[at + 2] === 1 ? 0x16 : 0x12));
        }
      });
    });
    const uri = `tcp://127.0.0.1:${await listen(t, server)}`;
    const tables =
      printerTable('usual', { uri }, { confirm: 'none' }) +
      printerTable('other', { uri }, { confirm: 'none', drawer_open_when: 'high' });
    const daemon = await startDaemon(t, tables);
    assert.equal((await daemon.untilPrinter('usual', 'ready')).drawer, 'closed');
    assert.equal((await daemon.untilPrinter('other', 'ready')).drawer, 'open');
  });

  it('a one-way port that accepts and closes at once is offline, and its job is not started', async (t) => {
    // A server in this process would close late while another test keeps it busy.
    const { daemon } = await startTill(t, { faults: ['hangs_up_at_once'], keys: { status: 'none' } });
    const { id } = await daemon.submit('Hello');
    await daemon.untilPrinter('till', 'unreachable');
    assert.equal((await daemon.job(id)).attempts, 0);
  });

  it('a one-way printer that stops reading gives a reason, and its job can be canceled', async (t) => {
    // Polls during a slow layout would fill the stopped printer's backlog of connections, and make it unreachable.
    const keys = { status: 'none', response_timeout: '300ms', poll_interval: '60s' };
    const { daemon, printer } = await startTill(t, { faults: ['stops_reading'], keys, strict: false });
    const { id } = await daemon.submit({ content: [imageBlock(noisePng(512, 8000))] });
    assert.equal((await daemon.untilPrinter('till', 'not_reading')).state, 'blocked');
    assert.equal((await daemon.post(`/v1/jobs/${id}/cancel`)).json.state, 'canceled');
    await printer.set({ stops_reading: false });
    assert.equal((await daemon.print('Next')).state, 'sent');
    await printer.untilPaper('Next');
  });

  it('SIGTERM while a job for a network printer is being rendered ends the daemon cleanly', async (t) => {
    const { daemon } = await startTill(t, { keys: { exclusive: true, max_length_mm: 100000 } });
    await daemon.post('/v1/printers/till/pause');
    const line = 'شاي بالنعناع وقهوة عربية مع التمر';
    const { id } = await daemon.submit({ content: Array.from({ length: 1500 }, (_, index) => `${line} ${index}`) });
    await daemon.untilPrinter('till', 'ready');
    await daemon.post('/v1/printers/till/resume');
    await daemon.stop();
    await daemon.start();
    assert.equal((await daemon.job(id)).warnings.filter(({ code }) => code === 'reprinted').length, 0);
  });
});
