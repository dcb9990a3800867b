// Other people's encoders write receipts, and the emulator must read back what they were given.
import assert from 'node:assert/strict';
import test from 'node:test';

import ReceiptPrinterEncoder from '@point-of-sale/receipt-printer-encoder';
import StarGraphicsPrinterEncoder from '@point-of-sale/star-graphics-printer-encoder';
import thermal from 'node-thermal-printer';
import receiptline from 'receiptline';

import { run } from './harness/index.js';
import { linesOf, noise, noisePng } from './harness/samples.js';

const logo = noisePng(64, 48);

/** The paper's lines with single spaces. Every command must be known, and no line may wrap. */
async function decode(bytes, ...model) {
  const { code, stdout, stderr } = await run(['decode', '--profile', ...model, '-'], { input: Buffer.from(bytes) });
  assert.equal(code, 0, stderr);
  assert.doesNotMatch(stderr, /unknown command|ends inside|does not have|too wide|no line end/);
  return linesOf(stdout).map((line) => line.replace(/ +/g, ' '));
}

function viaReceiptline(text, options) {
  return Buffer.from(receiptline.transform(text, { cpl: 42, spacing: true, ...options }), 'binary');
}

/** Shortens rules, and squares the corners that Epson's page has round. */
const plainRules = (line) => line.replace(/─+/g, '─').replace(/[╭╮╰╯]/g, (corner) => '┌┐└┘'['╭╮╰╯'.indexOf(corner)]);

const languages = [
  ...['escpos', 'generic', 'citizen', 'fit'].map((command) => [command, 'epson-tm-t20']),
  ...['starsbcs', 'starlinesbcs', 'emustarlinesbcs'].map((command) => [command, 'star-tsp650']),
  ['starsbcs', 'star-mc-print3'],
];

for (const [command, profile] of languages) {
  test(`receiptline's ${command} is read by ${profile}`, async () => {
    const text = [
      `{image: ${logo.toString('base64')}}`,
      '^^Café "Żurek" `Чай`',
      '{width: 10 *; border: line}',
      'Tea | €3.50',
      '{width: auto; border: space}',
      '{code: 4006381333931; option: ean, hri}',
      '{code: No. 12345%; option: code128}',
      '{code: AB-1; option: code39}',
      '=',
      'Stub',
    ].join('\n');
    const lines = await decode(viaReceiptline(text, { command, encoding: 'multilingual' }), profile);
    assert.deepEqual(
      lines.map(plainRules),
      [
        '[image 64x48]',
        'Café Żurek Чай',
        '┌─┬─┐',
        '│Tea │ €3.50│',
        '└─┴─┘',
        '[barcode ean13 4006381333931]',
        '[barcode code128 No. 12345%]',
        '[barcode code39 AB-1]',
        '[partial cut]',
        'Stub',
        '[partial cut]',
      ],
    );
  });
}

test("receiptline's Asian encodings are read", async () => {
  const star = (kanji) => ['star-tsp650', '--set', `kanji = "${kanji}"`];
  for (const [text, encoding, command, ...model] of [
    ['領収書 ｱ', 'shiftjis', 'escpos', 'epson-tm-t20'],
    ['收据', 'gb18030', 'escpos', 'epson-tm-t20'],
    ['영수증', 'ksc5601', 'escpos', 'epson-tm-t20'],
    ['收據', 'big5', 'escpos', 'epson-tm-t20', '--set', 'kanji = "Big5"'],
    ['ต้มยำกุ้ง', 'tis620', 'escpos', 'epson-tm-t20'],
    ['領収書 ｱ', 'shiftjis', 'starmbcs', 'star-tsp650'],
    ['收据', 'gb18030', 'starmbcs2', ...star('GB18030')],
    ['영수증', 'ksc5601', 'starlinembcs2', ...star('CP949')],
    ['ต้มยำกุ้ง', 'tis620', 'starsbcs', 'star-tsp650'],
  ]) {
    const bytes = viaReceiptline(`-\n${text}\n-`, { command, encoding });
    const [above, words, below, ...rest] = await decode(bytes, ...model);
    assert.deepEqual([words, below, rest], [text, above, ['[partial cut]']], `${command} in ${encoding}`);
    assert.match(above, /^[─-]{42}$/);
  }
});

test("receiptline's impact and raster languages are read", async () => {
  for (const [command, cpl, ...model] of [
    ['impact', 33, 'epson-tm-u220'],
    ['impactb', 40, 'epson-tm-u220'],
    ['starimpact', 33, 'bixolon-srp-275', '--dialect', 'star'],
    ['starimpact2', 33, 'bixolon-srp-275', '--dialect', 'star'],
  ]) {
    const lines = await decode(viaReceiptline('^Café\nTea | 3.50\n-', { command, cpl, encoding: 'cp437' }), ...model);
    assert.deepEqual(lines, ['Café', 'Tea 3.50', '─'.repeat(cpl), '[partial cut]'], command);
  }
  const picture = `{image: ${logo.toString('base64')}}`;
  for (const profile of ['star-tsp650', 'star-tsp100']) {
    const lines = await decode(viaReceiptline(`${picture}\n=\n${picture}`, { command: 'stargraphic' }), profile);
    // Raster mode has no alignment, so a centred picture's rows begin with 220 blank dots, and end on a whole byte.
    assert.deepEqual(lines, ['[image 288x48]', '[partial cut]', '[image 288x48]', '[partial cut]']);
  }
});

test("StarGraphicsPrinterEncoder's rows are read dot for dot, with its cuts and pulses", async () => {
  const data = noise(8 * 48).map((byte, index) => (index % 8 === 7 ? byte | 1 : byte));
  const image = { type: 'image', width: 64, height: 48, data };
  const encode = (items, options) => new StarGraphicsPrinterEncoder(options).encode(items);
  const cut = { type: 'cut', value: 'partial' };
  const pulse = (device) => ({ type: 'pulse', device, on: 100, off: 100 });
  assert.deepEqual(await decode(encode([pulse(0), image, cut, image, pulse(1), cut]), 'star-tsp100'), [
    '[drawer pin 2]',
    '[image 64x48]',
    '[partial cut]',
    '[image 64x48]',
    '[drawer pin 5]',
    '[partial cut]',
  ]);
  assert.deepEqual(await decode(encode([image, cut], { tearBar: true }), 'star-tsp100'), ['[image 64x48]']);

  const picture = async (bytes, profile) =>
    (await run(['decode', '--profile', profile, '--format', 'png', '-'], { input: Buffer.from(bytes) })).bytes;
  const escpos = [0x1d, 0x76, 0x30, 0, 8, 0, 48, 0, ...data];
  assert.deepEqual(
    await picture(encode([image, { type: 'feed', height: 20 }, image]), 'star-tsp100'),
    await picture([...escpos, 0x1b, 0x4a, 20, ...escpos], 'generic-80mm'),
  );
});

for (const [type, profile] of [
  ['epson', 'epson-tm-t20'],
  ['star', 'star-tsp650'],
]) {
  test(`node-thermal-printer's ${type} is read`, async () => {
    const printer = new thermal.ThermalPrinter({ type, width: 48, characterSet: 'PC852_LATIN2' });
    await printer.printImageBuffer(logo);
    printer.alignCenter();
    printer.setTextQuadArea();
    printer.bold(true);
    printer.println('Żurek');
    printer.setTextNormal();
    printer.alignLeft();
    printer.invert(true);
    printer.underlineThick(true);
    printer.leftRight('Čaj', '3.50');
    printer.setTypeFontB();
    printer.append(`${'x'.repeat(64)}\n`);
    printer.setCharacterSet('PC866_CYRILLIC2');
    printer.println('Чай');
    printer.code128('Order 7', { width: type === 'star' ? 'SMALL' : 2, text: 2 });
    printer.pdf417('Ticket');
    printer.partialCut();
    const expected = ['[image 64x48]', 'Żurek', 'Čaj 3.50', 'x'.repeat(64), 'Чай'];
    expected.push('[barcode code128 Order 7]', '[pdf417 Ticket]', '[partial cut]');
    if (type === 'epson') {
      // For Star, this library leaves out the command that stores a QR code's data.
      printer.printQR('https://example.com');
      printer.maxiCode('Parcel');
      printer.beep(2, 3);
      expected.push('[qr https://example.com]', '[maxicode Parcel]', '[beep]');
    } else {
      printer.openCashDrawer();
      expected.push('[drawer pin 2]');
    }
    printer.println('Stub');
    printer.cut();
    assert.deepEqual(await decode(printer.getBuffer(), profile), [...expected, 'Stub', '[full cut]']);
  });
}

for (const [language, imageMode, profile] of [
  ['esc-pos', 'column', 'epson-tm-t20'],
  ['esc-pos', 'raster', 'epson-tm-t20'],
  ['star-prnt', 'column', 'star-tsp650'],
  ['star-line', 'column', 'star-tsp650'],
  ['star-prnt', 'column', 'star-mc-print3'],
  ['star-prnt', 'raster', 'star-tsp100iv'],
]) {
  test(`ReceiptPrinterEncoder's ${language} with ${imageMode} images is read by ${profile}`, async () => {
    const pixels = new Uint8ClampedArray(64 * 48 * 4).map((_, index) => (index % 4 === 3 ? 255 : 0));
    const bytes = new ReceiptPrinterEncoder({ language, imageMode, columns: 48 })
      .initialize()
      .image({ width: 64, height: 48, data: pixels }, 64, 48)
      .codepage('auto')
      .italic()
      .line('Café Straße żółć €5')
      .italic(false)
      .size(2)
      .line('Чай καφές')
      .size(1)
      .box({ width: 8, style: 'double' }, 'Paid')
      .barcode('4006381333931', 'ean13', { text: true })
      .barcode('0950110153000', 'gs1-databar-omni')
      .qrcode('Café')
      .pdf417('Ticket')
      .pulse()
      .newline(4)
      .cut('partial')
      .encode();
    assert.deepEqual(await decode(bytes, profile), [
      '[image 64x48]',
      'Café Straße żółć €5',
      'Чай καφές',
      '╔══════╗',
      '║Paid ║',
      '╚══════╝',
      '[barcode ean13 4006381333931]',
      '[barcode databar 0950110153000]',
      '[qr Café]',
      '[pdf417 Ticket]',
      '[drawer pin 2]',
      '[partial cut]',
    ]);
  });
}

test("ReceiptPrinterEncoder's code pages for each maker are read as that maker's", async () => {
  for (const [printerModel, profile, text] of [
    ['epson-tm-m30iii', 'epson-tm-m30', 'Café żółć Чай καφές €5'],
    ['bixolon-srp350', 'bixolon-srp-350', 'Café São €5'],
    ['citizen-ct-s310ii', 'citizen-ct-s310', 'Café Чай İş €5'],
    ['xprinter-xp-n160ii', 'xprinter-80mm', 'Café żółć Ђак καφές €5'],
    ['star-mc-print2', 'star-mc-print2', 'Café żółć Чай καφές €5'],
  ]) {
    const bytes = new ReceiptPrinterEncoder({ printerModel }).initialize().codepage('auto').line(text).encode();
    assert.deepEqual(await decode(bytes, profile), [text], profile);
  }
});
