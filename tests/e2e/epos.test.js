// ePOS-Print XML, as Odoo and WooCommerce POS send it.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';

import { cleanUp, printerTable, startDaemon, startEmulator, until } from './harness/index.js';
import { brisk, joinBands, linesOf, noisePng } from './harness/samples.js';
import { launchBrowser, openPage, servePos } from './web/browser.js';

const namespace = 'http://www.epson-pos.com/schemas/2011/03/epos-print';
const service = '/cgi-bin/epos/service.cgi';
const hello = '<text>Hello&#10;</text><cut/>';

function envelope(elements, parameters) {
  const fields = Object.entries(parameters ?? {}).map(([name, value]) => `<${name}>${value}</${name}>`);
  const header = parameters
    ? `<s:Header><parameter xmlns="${namespace}">${fields.join('')}</parameter></s:Header>`
    : '';
  const body = `<s:Body><epos-print xmlns="${namespace}">${elements}</epos-print></s:Body>`;
  return `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/">${header}${body}</s:Envelope>`;
}

/** Odoo's receipt: black, and with no padding behind its rows. */
const odooImage = (width, height) =>
  `<image width="${width}" height="${height}" align="center">${Buffer.alloc(Math.ceil((width * height) / 8), 255).toString('base64')}</image>`;

async function startEpos(t, { profile = 'epson-tm-t20', keys = '', more = '', ...options } = {}) {
  const printer = await startEmulator(t, { profile, ...options });
  const daemon = await startDaemon(t, `${more}${brisk}${printerTable('till', printer)}[epos]\n${keys}`);
  await daemon.untilPrinter('till', 'ready');
  /** Gives the response's attributes; its `outcome` is "printed", "accepted" or the code. */
  async function post(body, path = `${service}?devid=local_printer`, options) {
    const { status, text, headers } = await daemon.post(path, body, options);
    assert.deepEqual([status, headers['content-type']], [200, 'text/xml; charset=utf-8'], text);
    const pairs = [.../<response .*?\/>/.exec(text)[0].matchAll(/(\w+)="(.*?)"/g)];
    const answer = Object.fromEntries(pairs.map(([, name, value]) => [name, value]));
    return {
      ...answer,
      text,
      outcome: answer.success === 'false' ? answer.code : answer.status & 2 ? 'printed' : 'accepted',
    };
  }
  const send = (elements, parameters) => post(envelope(elements, parameters));
  const outcome = async (...args) => (await send(...args)).outcome;
  const paper = () => linesOf(joinBands(printer.paper)).map((line) => line.replace(/ +/g, ' '));
  return { printer, daemon, post, send, outcome, paper };
}

describe('ePOS', { concurrency: 3 }, () => {
  it("Chromium sends Odoo's and the SDK's requests from another origin", async (t) => {
    const origin = await servePos(t);
    const { daemon, printer, paper } = await startEpos(t, { more: `[server]\nallowed_origins = ["${origin}"]\n` });
    const browser = await launchBrowser();
    const send = (page, body, headers) =>
      page.evaluate(
        async ([url, body, headers, namespace]) => {
          const text = await (await fetch(url, { method: 'POST', body, headers })).text();
          const xml = new globalThis.DOMParser().parseFromString(text, 'application/xml');
          return xml.getElementsByTagNameNS(namespace, 'response')[0].getAttribute('success');
        },
        [`${daemon.url}${service}?devid=local_printer&timeout=30000`, envelope(body), headers, namespace],
      );
    cleanUp(t, () => browser.close());
    const page = await openPage(t, browser, origin);
    assert.equal(await send(page, `${odooImage(512, 40)}<cut type="feed"/>`), 'true');
    assert.equal(await send(page, '<pulse/>', { 'content-type': 'application/x-www-form-urlencoded' }), 'true');
    const sdk = { 'content-type': 'text/xml', SOAPAction: '""', 'If-Modified-Since': 'Thu, 01 Jan 1970 00:00:00 GMT' };
    assert.equal(await send(page, '', sdk), 'true');
    await assert.rejects(send(await openPage(t, browser, await servePos(t)), '<pulse/>'), /Failed to fetch/);
    await printer.untilPaper('drawer');
    assert.deepEqual(paper(), ['[image 512x40]', '[partial cut]', '[drawer pin 2]']);
    assert.deepEqual(
      (await daemon.jobs()).map(({ source }) => source),
      ['epos', 'epos'],
    );
  });

  it('scales a receipt to narrow paper, and reads rows with and without padding', async (t) => {
    const { printer, outcome, paper } = await startEpos(t, { profile: 'star-mc-print2' });
    const padded = `<image width="9" height="8">${Buffer.alloc(16, 255).toString('base64')}</image>`;
    assert.equal(await outcome(`${odooImage(512, 40)}<cut/>${odooImage(100, 10)}<cut/>${padded}<cut/>`), 'printed');
    await printer.untilReceipts(3);
    assert.deepEqual(
      paper().filter((line) => line.includes('image')),
      ['[image 384x30]', '[image 104x10]', '[image 16x8]'],
    );
  });

  it('fits text for 80 mm paper to a narrow printer', async (t) => {
    const { printer, outcome } = await startEpos(t, { profile: 'star-mc-print2' });
    assert.equal(await outcome('<text>Tea</text><text x="528">3.50&#10;</text><cut/>'), 'printed');
    assert.deepEqual(await printer.untilReceipts(1), [`Tea${'3.50'.padStart(29)}`]);
  });

  it('prints each kind of element', async (t) => {
    const { daemon, printer, outcome, paper } = await startEpos(t, { profile: 'xprinter-80mm' });
    await daemon.put('/v1/logos/32-32', noisePng(64, 16));
    const elements = `<layout type="receipt"/><reset/><batch-begin/><logo key1="32" key2="32" align="center"/>
      <text lang="en" smooth="true" dw="true" em="true"/><text>Café &amp; Чай&#10;</text>
      <text align="left" dw="false" font="font_b">Tea</text><text x="300">3.50</text><feed/><feed line="2"/>
      <hline x1="0" x2="575" style="thin_double"/><barcode type="code128" hri="below">{BNo\\x20\\x31</barcode>
      <symbol type="qrcode_model_2" level="level_q" width="4">https://example.com</symbol>
      <page><area x="0" y="0" width="200" height="100"/><direction dir="bottom_to_top"/><position x="4" y="30"/>
      <text>Up</text><rectangle x1="0" y1="0" x2="99" y2="199"/></page><text font="font_a">Between&#10;</text>
      <vline-begin x="0"/><text>Boxed&#10;</text><vline-end x="0"/>
      <rotate-begin/><text>A&#10;B&#10;</text><rotate-end/><batch-end/>
      <cut type="feed_fullcut"/><sound pattern="pattern_a"/><pulse drawer="drawer_2" time="pulse_200"/>`;
    assert.equal(await outcome(elements), 'printed');
    await printer.untilPaper('[beep]');
    assert.deepEqual(
      paper().map((line) => line.replace(/image .*/, 'image]')),
      [
        '[drawer pin 5]',
        '[image]',
        'Café & Чай',
        'Tea 3.50',
        '[image]',
        '[barcode code128 No 1]',
        'No 1',
        '[qr https://example.com]',
        '[image]',
        'Between',
        '[image]',
        'B',
        'A',
        '[full cut]',
        '[beep]',
      ],
    );
  });

  it('refuses what it cannot honour, and prints none of it', async (t) => {
    const { daemon, post, outcome } = await startEpos(t);
    for (const wrong of [
      '<blink/>',
      '<text size="2"/>',
      '<text width="9"/>',
      '<feed pos="peeling"/>',
      '<layout type="label"/>',
      '<command>1b40</command>',
      '<image width="8" height="8">AA==</image>',
      '<barcode type="ean13">tea</barcode>',
      '<logo key1="1" key2="1"/>',
      '<area/>',
      '<page><cut/></page>',
      '<text>&#27;</text>',
      'loose',
    ])
      assert.equal(await outcome(hello + wrong), 'SchemaError', wrong);
    for (const body of ['', 'Hello', '<a/>', `<!DOCTYPE a [<!ENTITY e "Hi">]>${envelope('<text>&e;</text>')}`])
      assert.equal((await post(body)).outcome, 'SchemaError', body);
    assert.equal((await post(envelope(hello), `${service}?devid=kitchen`)).outcome, 'DeviceNotFound');
    assert.equal((await post(Buffer.alloc(9 << 20))).outcome, 'RequestEntityTooLarge');
    assert.deepEqual(await daemon.jobs(), []);
    assert.equal((await post(envelope(hello), `/epos/till${service}?devid=kitchen`)).outcome, 'printed');
  });

  it("takes WooCommerce's commands where they are allowed, also for a printer that has no fonts", async (t) => {
    const { daemon, outcome } = await startEpos(t, { profile: 'star-tsp100', keys: 'raw = true\n' });
    assert.equal(
      await outcome(`<command>${Buffer.from('\x1b@Tea\n\x1dVB\0\x1dr1').toString('hex')}</command>`),
      'printed',
    );
    assert.equal((await daemon.get('/v1/jobs/1/preview?format=text')).text, 'Tea\n[partial cut]\n');
  });

  it('never prints a job that it reported as failed', async (t) => {
    const { daemon, printer, post, send, outcome } = await startEpos(t);
    await printer.set({ paper_out: true });
    await daemon.untilPrinter('till', 'paper_out');
    const { code, status } = await send(hello);
    assert.deepEqual([code, status & 0x80008], ['EPTR_REC_EMPTY', 0x80008]);
    assert.equal(await outcome(hello, { printjobid: 'A' }), 'EPTR_REC_EMPTY');
    await printer.set({ paper_out: false });
    await daemon.untilPrinter('till', 'ready');

    await daemon.post('/v1/printers/till/pause');
    assert.equal(await outcome(hello, { timeout: 300 }), 'EX_TIMEOUT');
    const caller = new AbortController();
    const left = post(envelope(hello), service, { signal: caller.signal });
    const [waiting] = await until(async () => (await daemon.jobs({ state: 'queued' })).at(0) && daemon.jobs());
    caller.abort();
    await assert.rejects(left);
    await daemon.untilJob(waiting.id, 'canceled');
    await daemon.post('/v1/printers/till/resume');
    await daemon.print('Last');
    assert.deepEqual(await printer.untilReceipts(1), ['Last']);
  });

  it('does not report a job that is under way as failed', async (t) => {
    const { printer, outcome } = await startEpos(t, { speed: 100 });
    const answer = outcome(`<text>${'Line&#10;'.repeat(60)}</text><cut/>`, { printjobid: 'long' });
    await printer.untilPaper('Line');
    await printer.set({ paper_out: true });
    assert.equal(await answer, 'accepted');
    assert.equal(await outcome('', { printjobid: 'long' }), 'Printing');
    await printer.set({ paper_out: false });
    await until(async () => (await outcome('', { printjobid: 'long' })) === 'printed');
  });

  it('prints a retry with the same job id once, and another receipt with that id too', async (t) => {
    const { daemon, printer, send, outcome } = await startEpos(t);
    assert.equal(await outcome('', { printjobid: 'x' }), 'JobNotFound');
    assert.match((await send(hello, { printjobid: '&lt;x' })).text, /<printjobid>&#60;x</);
    await daemon.restart();
    assert.equal(await outcome(hello, { printjobid: '&lt;x' }), 'printed');
    assert.equal(await outcome('<text>Other&#10;</text><cut/>', { printjobid: '&lt;x' }), 'printed');
    assert.deepEqual(await printer.untilReceipts(2), ['Hello', 'Other']);
  });

  it('is off until configured, and takes only allowed callers, whatever the tokens', async (t) => {
    const base = `${printerTable('till')}[tokens.pos]\nsecret = "s"\nscopes = ["admin"]\n`;
    const daemon = await startDaemon(t, base);
    const status = async (options) => (await daemon.post(service, envelope(hello), options)).status;
    assert.equal(await status(), 404);
    await daemon.reload(`${base}[epos]\n`);
    assert.equal(await status(), 200);
    assert.equal(await status({ headers: { 'x-forwarded-for': '192.0.2.7' } }), 403);
    assert.equal(await status({ headers: { host: 'evil.example' } }), 403);
    await daemon.reload(`${base}[epos]\nallow = ["192.0.2.0/24"]\n`);
    assert.equal(await status({ token: 's' }), 403);
  });
});
