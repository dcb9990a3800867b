// Another program's driver prints to the emulator, so that the emulator cannot share a mistake with ours unseen.
import assert from 'node:assert/strict';
import { randomInt } from 'node:crypto';
import test from 'node:test';

import receiptio from 'receiptio';

import { range, startEmulator } from './harness/index.js';
import { joinBands, linesOf, noisePng } from './harness/samples.js';

const sale = '^^Corner shop\n-\nTea | 3.50\n{code: 4006381333931; option: ean, hri}\n';

// receiptio always uses port 9100, so each printer gets a loopback address of its own.
const newHost = () => `127.${randomInt(1, 255)}.${randomInt(1, 255)}.${randomInt(1, 255)}`;

// To detect a printer, receiptio asks in both languages. `foreign` lists the bytes of the wrong one.
const modes = [
  { profile: 'epson-tm-t88', language: 'epson', columns: 42 },
  { profile: 'epson-tm-t88', language: 'generic', columns: 42 },
  { profile: 'epson-tm-t88', columns: 42, foreign: ['1b 06', '01'] },
  { profile: 'star-tsp650', language: 'starline', columns: 48 },
  { profile: 'star-mc-print3', language: 'star', columns: 48 },
  { profile: 'star-tsp650', columns: 48, foreign: ['10', '02', '01'] },
];

for (const { profile, language, columns, foreign = [] } of modes) {
  test(`receiptio drives ${profile} as ${language ?? 'whatever it detects'}`, async (t) => {
    const host = newHost();
    const printer = await startEmulator(t, { profile, host, port: 9100, speed: 200, strict: false });
    const options = `-d ${host} -c ${columns} -l en -t 30 ${language ? `-p ${language}` : ''}`;
    const print = () => receiptio.print(sale, options);

    assert.equal(await print(), 'success');
    const [receipt] = await printer.untilReceipts(1);
    assert.match(receipt, /Corner shop\n *─+\nTea +3\.50\n\[barcode ean13 4006381333931\]/);

    await printer.set({ paper_out: true });
    assert.equal(await print(), 'paperempty');
    await printer.set({ paper_out: false, cover_open: true });
    assert.equal(await print(), 'coveropen');
    await printer.set({ cover_open: false });
    assert.equal(await print(), 'success');
    assert.deepEqual(await printer.untilReceipts(2), [receipt, receipt]);

    assert.equal(await receiptio.print('', `${options} -q drawer`), 'drawerclosed');
    await printer.set({ drawer_open: true });
    assert.equal(await receiptio.print('', `${options} -q drawer`), 'draweropen');

    const lines = range(2000).map((number) => `Line ${number}`);
    const interrupted = receiptio.print(lines.join('\n'), options);
    await printer.untilPaper('Line 3');
    await printer.set({ paper_out: true });
    assert.equal(await interrupted, 'paperempty');
    assert.deepEqual(new Set(printer.reports), new Set(foreign.map((bytes) => `unknown command ${bytes}`)));
  });
}

test('receiptio drives star-tsp100 with a picture', async (t) => {
  const host = newHost();
  const printer = await startEmulator(t, { profile: 'star-tsp100', host, port: 9100 });
  const options = `-d ${host} -c 48 -t 30 -p stargraphic`;
  const print = () => receiptio.print(`{image: ${noisePng(576, 40).toString('base64')}}`, options);

  assert.equal(await print(), 'success');
  await printer.untilReceipts(1);
  assert.deepEqual(linesOf(joinBands(printer.paper)), ['[image 576x40]', '[partial cut]']);
  await printer.set({ paper_out: true });
  assert.equal(await print(), 'paperempty');
  await printer.set({ paper_out: false, cover_open: true });
  assert.equal(await print(), 'coveropen');
  await printer.set({ cover_open: false, drawer_open: true });
  assert.equal(await receiptio.print('', `${options} -q drawer`), 'draweropen');
});
