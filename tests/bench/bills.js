// What time to paper is measured with, as receiptd's JSON and as receiptline's bytes.
import { PNG } from 'pngjs';
import receiptline from 'receiptline';

import { range } from '../e2e/harness/index.js';

/** A black ring of 240 by 120 dots. */
export const LOGO = (() => {
  const png = new PNG({ width: 240, height: 120 });
  for (const index of range(240 * 120)) {
    const radius = Math.hypot((index % 240) / 120 - 1, Math.floor(index / 240) / 60 - 1);
    png.data.fill(radius > 0.7 && radius < 1 ? 0 : 255, 4 * index, 4 * index + 3);
    png.data[4 * index + 3] = 255;
  }
  return PNG.sync.write(png);
})();

const DISHES = ['شاورما دجاج', 'فلافل', 'حمص بالطحينة', 'عصير برتقال طازج', 'كباب لحم', 'كنافة بالجبن'];
const priced = (sign) => range(20).map((index) => [`Item number ${index + 1}`, `${sign}${100 + index}.00`]);
const arabic = range(30).map((index) => [DISHES[index % DISHES.length], `${12 + index}.50`]);
const dishes = range(6).map((index) => [`Dish number ${index + 1}`, '2']);

const table = (rows, align = 'right') => ({ type: 'table', columns: [{}, { align }], rows });
const byReceiptline =
  (rows, ...before) =>
  () => {
    const text = [...before, '{width: *,10}', ...rows.map(([name, price]) => `|${name} | ${price}|`)].join('\n');
    return Buffer.from(receiptline.transform(text, { cpl: 48, encoding: 'cp437', command: 'escpos' }), 'latin1');
  };

export const ticket = { content: [{ type: 'text', text: 'Table 7', size: 2 }, table(dishes)] };
const withLogo = (image) => ({ content: [{ type: 'image', ...image, align: 'center' }, table(priced('$'))] });

/** `inline` is the job with its logo in it. receiptline prints `?` for the sign, and has no Arabic. */
export const bills = {
  'a plain bill': { count: 1, job: { content: [table(priced('$'))] }, receiptline: byReceiptline(priced('$')) },
  'a missing sign in each row': {
    count: 1,
    job: { content: [table(priced('₹'))] },
    receiptline: byReceiptline(priced('₹')),
  },
  'an Arabic bill': {
    count: 1,
    job: { direction: 'rtl', content: [table(arabic, 'left')] },
    receiptline: byReceiptline(arabic),
  },
  'a bill with a logo': {
    count: 1,
    job: withLogo({ logo: 'shop' }),
    inline: withLogo({ data: LOGO.toString('base64') }),
    receiptline: byReceiptline(priced('$'), `{image: ${LOGO.toString('base64')}}`),
  },
  'ten kitchen tickets': { count: 10, job: ticket, receiptline: byReceiptline(dishes, '|^^^Table 7') },
};
