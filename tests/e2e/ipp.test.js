// IPP, through CUPS's own programs.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import test from 'node:test';

import { startScheduler } from './harness/cups.js';
import { boxRaster, inkByRow, smallJpeg, textPdf } from './harness/documents.js';
import { printerTable, run, startDaemon, startEmulator, temporaryFolder, until } from './harness/index.js';
import { isolatedTest, makeNetwork, startAvahi } from './harness/network.js';
import { brisk, joinBands, linesOf } from './harness/samples.js';

const page = boxRaster({ width: 639, height: 2374 }, { left: 32, top: 700, width: 400, height: 90 });

async function startIpp(t) {
  const printer = await startEmulator(t, { profile: 'epson-tm-t20' });
  const daemon = await startDaemon(t, `${brisk}${printerTable('till', printer)}[ipp]\n`);
  const uri = `ipp://127.0.0.1:${daemon.port}/ipp/print/till`;
  /** Runs one operation with further lines of ipptool's, and gives all that it shows. */
  async function ask(operation, ...lines) {
    const usual = [
      'charset attributes-charset utf-8',
      'language attributes-natural-language en',
      'uri printer-uri $uri',
    ];
    const script = `{\nOPERATION ${operation}\nGROUP operation\n${[...usual.map((line) => `ATTR ${line}`), ...lines].join('\n')}\n}\n`;
    const cwd = temporaryFolder(t, { script, 'page.pwg': page, 'short.pwg': page.subarray(0, -9) });
    return (await run(['-tv', uri, './script'], { program: 'ipptool', cwd })).stdout;
  }
  return { printer, daemon, uri, ask };
}

if (!process.env.ISOLATED_TEST) {
  test("ipptool's ipp-1.1.test passes", async (t) => {
    const { uri } = await startIpp(t);
    const [pdf, jpeg] = [textPdf([['Hello']]), smallJpeg()];
    const files = { 'page.pwg': page, 'color.jpg': jpeg, 'gray.jpg': jpeg };
    for (const size of ['a4', 'letter'])
      Object.assign(files, { [`document-${size}.pdf`]: pdf, [`document-${size}.ps`]: '%!PS' });
    const cwd = temporaryFolder(t, files);
    const { code, stdout } = await run(['-t', '-f', 'page.pwg', uri, 'ipp-1.1.test'], { program: 'ipptool', cwd });
    assert.equal(code, 0, stdout);
    assert.match(stdout, /\b\d\d passed, 0 failed/);
  });

  test('a page loses its margins, and states and cancels go both ways', async (t) => {
    const { printer, daemon, ask } = await startIpp(t);
    await printer.set({ paper_out: true });
    await daemon.untilPrinter('till', 'paper_out');
    assert.match(await ask('Get-Printer-Attributes'), /printer-state \(enum\) = stopped\s+.* = media-empty-error/);
    for (const name of ['First', 'Second', 'Third'])
      await ask('Print-Job', `ATTR name job-name ${name}`, 'FILE page.pwg');
    const { id } = await daemon.submit('By the API');
    assert.match(await ask('Cancel-Job', `ATTR integer job-id ${id}`), /client-error-not-found/);
    assert.match(await ask('Cancel-Job', 'ATTR integer job-id 1'), /successful-ok/);
    await daemon.post('/v1/jobs/2/cancel');
    const state = async (job) =>
      /job-state \(enum\) = (\S+)/.exec(await ask('Get-Job-Attributes', `ATTR integer job-id ${job}`))[1];
    assert.deepEqual(
      [(await daemon.job(1)).state, await state(2), await state(3)],
      ['canceled', 'canceled', 'pending'],
    );

    await printer.set({ paper_out: false });
    await printer.untilReceipts(2);
    const { source, title } = await daemon.untilJob(3, 'printed');
    assert.deepEqual([source, title, await state(3)], ['ipp', 'Third', 'completed']);
    assert.deepEqual(linesOf(joinBands(printer.paper)), [
      '[image 576x90]',
      '[partial cut]',
      'By the API',
      '[partial cut]',
    ]);
    assert.match(await ask('Print-Job', 'FILE short.pwg'), /document-format-error[^]*ends inside a page/);
  });

  test('CUPS prints a PDF with no driver: in order, to its edges, and with its copies cut apart', async (t) => {
    const { printer, daemon, uri } = await startIpp(t);
    const cups = await startScheduler(t);
    await cups.addQueue('till', uri);
    const print = (pages, ...options) => {
      const pdf = textPdf(pages, { width: 226.77, height: 841.89, left: 0, top: 20 });
      return cups.call(
        'lp',
        '-d',
        'till',
        '-o',
        'print-scaling=none',
        ...options,
        join(temporaryFolder(t, { pdf }), 'pdf'),
      );
    };
    /** The inked rows of a job's paper. */
    const inkOf = async (id) => {
      await until(async () => (await daemon.get(`/v1/jobs/${id}`)).json.state === 'printed');
      return inkByRow((await daemon.get(`/v1/jobs/${id}/preview`)).bytes);
    };

    await print([['   H'], ['              H']], '-n', '2');
    await printer.untilReceipts(2);
    assert.match(joinBands(printer.paper), /^(\[image 57\dx\d\d\]\n\[partial cut\]\n){2}$/);
    const rows = await inkOf(1);
    assert.ok(rows.at(0).left < rows.at(-1).left);
    await until(async () => (await cups.call('lpstat', '-W', 'completed')).stdout.includes('till-1'));

    // Forty-two letters fill the paper from edge to edge, and each is one stroke.
    await print([['|'.repeat(42)]]);
    assert.equal((await inkOf(2))[5].strokes, 42);
  });
}

isolatedTest('printers are announced by DNS-SD, unless the server listens on loopback', async (t) => {
  makeNetwork(1);
  await startAvahi(t);
  const config = (name) => `[server]\nallow_unauthenticated = true\n${printerTable(name)}[ipp]\n`;
  await startDaemon(t, config('private'));
  const daemon = await startDaemon(t, config('till'), { host: '0.0.0.0' });
  const found = await until(async () => {
    const { stdout } = await run(['-prt', '_print._sub._ipp._tcp'], { program: 'avahi-browse' });
    return stdout.includes('rp=ipp/print/till') && stdout;
  });
  assert.ok(found.includes(`;${daemon.port};`) && !found.includes('private'), found);
});
