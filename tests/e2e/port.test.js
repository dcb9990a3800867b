// Tills that believe they have a network printer.
import assert from 'node:assert/strict';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import net from 'node:net';
import { join } from 'node:path';
import { describe, it } from 'node:test';

import NetworkReceiptPrinter from '@point-of-sale/network-receipt-printer';
import ReceiptPrinterEncoder from '@point-of-sale/receipt-printer-encoder';
import escpos from 'escpos';
import EscposNetwork from 'escpos-network';
import thermal from 'node-thermal-printer';
import receiptio from 'receiptio';

import {
  cleanUp,
  freePort,
  printerTable,
  range,
  request,
  run,
  startDaemon,
  startEmulator,
  temporaryFolder,
  until,
} from './harness/index.js';
import { brisk, linesOf, noise } from './harness/samples.js';

const cut = '\x1dVB\0';
const confirm = '\x1dr1';

/** `keys` is TOML for the port. receiptio always uses port 9100, so each port gets a loopback address of its own. */
async function startPort(t, { profile = 'epson-tm-t20', keys = '', more = '', ...options } = {}) {
  const host = `127.${randomInt(1, 255)}.${randomInt(1, 255)}.${randomInt(1, 255)}`;
  const printer = await startEmulator(t, { profile, ...options });
  const config = `${more}${brisk}${printerTable('till', printer)}[ports.old]\nlisten = "${host}:9100"\n${keys}`;
  const daemon = await startDaemon(t, config);
  await daemon.untilPrinter('till', 'ready');

  /** A connection, with what it has `received`, and how it has `ended`: "close" or "reset". */
  async function call(data = '') {
    const socket = net.connect({ host, port: 9100, noDelay: true });
    const till = { socket, received: '', send: (bytes) => socket.write(bytes, 'latin1') };
    socket.setEncoding('latin1').on('data', (bytes) => (till.received += bytes));
    socket.on('error', () => (till.ended = 'reset')).on('end', () => (till.ended ??= 'close'));
    cleanUp(t, () => socket.destroy());
    await until(() => !socket.connecting);
    till.send(data);
    till.untilEnd = () => until(() => till.ended);
    till.finish = () => socket.end() && till.untilEnd();
    till.ask = async (bytes, count = 1) => {
      const from = till.received.length;
      till.send(bytes);
      await until(() => till.received.length >= from + count);
      return Buffer.from(till.received.slice(from), 'latin1').toString('hex');
    };
    return till;
  }

  /** The text previews of the first `count` jobs, once they have printed. */
  async function untilPrinted(count) {
    await until(
      async () => (await daemon.jobs({ state: 'printed' })).length >= count,
      () => daemon.log,
    );
    const jobs = (await daemon.jobs()).reverse();
    assert.deepEqual(
      jobs.map(({ state, source }) => `${state} ${source}`),
      Array(count).fill('printed port'),
    );
    const previews = await Promise.all(jobs.map(({ id }) => daemon.get(`/v1/jobs/${id}/preview?format=text`)));
    return previews.map(({ text }) => linesOf(text).map((line) => line.replace(/ +/g, ' ').replace(/\w+ cut/, 'cut')));
  }
  return { host, printer, daemon, config, call, untilPrinted };
}

const clients = {
  async 'node-thermal-printer'(host) {
    const till = new thermal.ThermalPrinter({ type: 'epson', width: 48, interface: `tcp://${host}:9100` });
    assert.ok(await till.isPrinterConnected());
    till.leftRight('Tea', '3.50');
    till.cut();
    till.openCashDrawer();
    await till.execute();
    return [['Tea 3.50', '[cut]'], ['[drawer pin 2]']];
  },

  async escpos(host) {
    const device = new EscposNetwork(host);
    await new Promise((resolve) => device.open(resolve));
    const till = new escpos.Printer(device, { encoding: 'cp437' });
    const statuses = await new Promise((resolve) => till.getStatuses(resolve).flush());
    assert.deepEqual(
      statuses.map(({ byte }) => byte),
      [0x16, 0x12, 0x12, 0x12],
    );
    await new Promise((resolve) => till.align('ct').text('Café').cut().cashdraw(2).close(resolve));
    return [['Café', '[cut]'], ['[drawer pin 2]']];
  },

  async 'network-receipt-printer'(host, t) {
    const till = new NetworkReceiptPrinter({ host, port: 9100 });
    await till.connect();
    cleanUp(t, () => till.disconnect());
    for (const word of ['One', 'Two'])
      await till.print(new ReceiptPrinterEncoder({ columns: 48 }).initialize().line(word).newline(4).cut().encode());
    return [
      ['One', '[cut]'],
      ['Two', '[cut]'],
    ];
  },

  async receiptio(host) {
    assert.equal(await receiptio.print('^^Shop\nTea | 3.50', `-d ${host} -c 48 -l en -t 30`), 'success');
    return [['Shop', 'Tea 3.50', '[cut]']];
  },

  async "CUPS's socket backend"(host, t) {
    const file = join(temporaryFolder(t, { job: `\x1b@From CUPS\n${cut}\x1b@\n\r` }), 'job');
    const env = { DEVICE_URI: `socket://${host}:9100/?snmp=false` };
    // The backend expects its back channel and its side channel on these descriptors.
    const line = `exec /usr/lib/cups/backend/socket 1 me title 1 '' "$0" 3>/dev/null 4<>"$0.side"`;
    await run([`${file}.side`], { program: 'mkfifo' });
    const { code, stderr } = await run(['-c', line, file], { program: 'sh', env });
    assert.equal(code, 0, stderr);
    return [['From CUPS', '[cut]']];
  },
};

describe("other people's clients", { concurrency: 3 }, () => {
  for (const profile of ['epson-tm-t20', 'epson-tm-u220', 'star-tsp100']) {
    for (const [name, print] of Object.entries(clients)) {
      it(`${name} prints on ${profile}`, async (t) => {
        const { host, printer, untilPrinted } = await startPort(t, { profile, strict: false });
        const expected = await print(host, t);
        assert.deepEqual(await untilPrinted(expected.length), expected);
        assert.equal(printer.receipts.length, expected.flat().filter((line) => line === '[cut]').length);
        // Two clients feed too little before their cut, and their bytes reach an Epson as they are.
        assert.deepEqual(
          printer.reports.filter((report) => profile !== 'epson-tm-t20' || !report.includes('cut falls')),
          [],
        );
      });
    }
  }
});

describe('a port', { concurrency: 3 }, () => {
  it("answers status requests from the real printer's state", async (t) => {
    const { printer, daemon, call } = await startPort(t, { profile: 'star-mc-print3' });
    const till = await call();
    const all = '\x10\x04\x01\x10\x04\x02\x10\x04\x04';
    assert.equal(await till.ask(all, 3), '161212');
    assert.equal(await till.ask('\x1da\xff', 4), '1400000f');
    await printer.set({ paper_out: true });
    await until(() => till.received.endsWith('\x1c\x00\x0c\x0f'));
    assert.equal(await till.ask(all, 3), '1e3272');
    assert.equal(await (await call()).ask('\x1da\xff', 4), '1c000c0f');
    await printer.set({ paper_out: false, power_off: true });
    await daemon.untilPrinter('till', 'offline');
    assert.equal(await (await call()).ask(all, 3), '1e1212');
    assert.deepEqual(await daemon.jobs(), []);
  });

  it('confirms a job only once it has printed, and resets the connection if it never will', async (t) => {
    const { daemon, call, untilPrinted } = await startPort(t);
    await daemon.post('/v1/printers/till/pause');
    const till = await call(`One\n${confirm}`);
    await until(async () => (await daemon.jobs()).length === 1);
    assert.equal(await till.ask('\x10\x04\x01'), '16');
    await daemon.post('/v1/printers/till/resume');
    await until(() => till.received === '\x16\0');
    assert.equal((await daemon.job(1)).state, 'printed');
    assert.deepEqual(await untilPrinted(1), [['One']]);

    await daemon.post('/v1/printers/till/pause');
    till.send(`Two\n${cut}${confirm}`);
    await until(async () => (await daemon.post('/v1/jobs/2/cancel')).status === 200);
    assert.deepEqual([await till.untilEnd(), till.received], ['reset', '\x16\0']);
  });

  it('does not confirm what the printer cannot confirm', async (t) => {
    const { daemon, call } = await startPort(t, { faults: ['no_confirm'] });
    const till = await call(`One\n${cut}${confirm}`);
    assert.deepEqual([await till.finish(), till.received], ['close', '']);
    assert.equal((await daemon.job(1)).state, 'sent');
  });

  it('ends a job at a silence, and keeps the settings for the next', async (t) => {
    const { daemon, call, untilPrinted } = await startPort(t, { keys: 'silence = "50ms"\n' });
    const till = await call('\x1b@\x1bt\x11\x97\xa0\xa9\n');
    await untilPrinted(1);
    await daemon.print('Café');
    till.send(`\x84\xa0\n${cut}`);
    await until(async () => (await daemon.jobs({ state: 'printed' })).length === 3);
    assert.equal((await daemon.get('/v1/jobs/3/preview?format=text')).text, 'Да\n[partial cut]\n');
  });

  it('keeps the order of jobs that come on a connection each, and loses none in a burst', async (t) => {
    const { host, printer } = await startPort(t, { keys: 'max_connections = 4\n' });
    const picture = Buffer.concat([Buffer.from('\x1dv0\0\x48\0\0\x04', 'latin1'), Buffer.alloc(72 * 1024, 0xaa)]);
    for (const number of range(30)) {
      const socket = net.connect(9100, host).on('error', () => {});
      await once(socket, 'connect');
      socket.end(
        Buffer.concat([Buffer.from(`Order ${number}\n`), number % 10 ? Buffer.of() : picture, Buffer.from(cut)]),
      );
    }
    const receipts = await printer.untilReceipts(30);
    assert.deepEqual(
      receipts.map((receipt) => receipt.split('\n')[0]),
      range(30).map((number) => `Order ${number}`),
    );
  });

  it('drops browsers, and callers that are not allowed, at once', async (t) => {
    const { host, daemon, call, config, untilPrinted } = await startPort(t);
    for (const scheme of ['http', 'https'])
      await assert.rejects(request(`${scheme}://${host}:9100/`, { method: 'POST', body: `Hi\n\x1bp\0\x19\x19${cut}` }));
    assert.equal(await (await call(`GET 10% OFF\n${cut}`)).finish(), 'close');
    await daemon.reload(`${config}allow = ["192.0.2.0/24"]\n`);
    assert.equal(await (await call(`Stranger\n${cut}`)).untilEnd(), 'reset');
    assert.deepEqual(await untilPrinted(1), [['GET 10% OFF', '[cut]']]);
  });

  it('has limits on size, connections and idle time', async (t) => {
    const keys = 'max_connections = 1\nidle_timeout = "2s"\n';
    const { daemon, call } = await startPort(t, { keys, more: '[server]\nmax_body = "64KB"\n' });
    assert.equal(await (await call('\x1d8L\xff\xff\xff\x7f0p')).untilEnd(), 'reset');
    assert.deepEqual(
      (await daemon.jobs()).map(({ error }) => error.code),
      ['body_too_large'],
    );
    const idle = await call();
    assert.equal(await idle.ask('\x10\x04\x01'), '16');
    assert.equal(await (await call()).untilEnd(), 'reset');
    assert.equal(await idle.untilEnd(), 'close');
  });

  it('comes and goes with a reload, which changes nothing if its address is taken', async (t) => {
    const taken = await startEmulator(t);
    const port = await freePort();
    const daemon = await startDaemon(t);
    const config = (number) => `${printerTable('till')}[ports.new]\nlisten = "127.0.0.1:${number}"\n`;
    assert.match(await daemon.reload(config(port)), /reloaded/);
    assert.match(await daemon.reload(config(taken.port)), /cannot listen.*\[ports.new\]/);
    await once(net.connect(port, '127.0.0.1').end('Hello\n').resume(), 'close');
    await daemon.untilJob(1, 'printed');
    await daemon.reload(printerTable('till'));
    await assert.rejects(once(net.connect(port, '127.0.0.1'), 'connect'), /ECONNREFUSED/);
  });

  it('has stored every job whose connection it closed, whenever it is killed', async (t) => {
    const { daemon, printer, call } = await startPort(t, { strict: false });
    const acknowledged = [];
    let next = 0;
    for (const byte of noise(8)) {
      let alive = true;
      const goal = acknowledged.length + 1 + (byte % 6);
      const tills = range(3).map(async () => {
        while (alive) {
          const order = `Order ${next++}.`;
          if ((await (await call(`${order}\n${cut}`)).finish()) === 'close') acknowledged.push(order);
        }
      });
      await until(() => acknowledged.length >= goal);
      await daemon.kill();
      alive = false;
      await Promise.all(tills);
      await daemon.start();
    }
    for (const order of acknowledged) await printer.untilPaper(order);
    // A restart may cut off a blank slip.
    const unmarked = printer.receipts.filter((receipt) => receipt && !receipt.includes('REPRINT'));
    assert.equal(new Set(unmarked).size, unmarked.length);
  });
});
