import { execFileSync } from 'node:child_process';

import ReceiptPrinterEncoder from '@point-of-sale/receipt-printer-encoder';
import receiptline from 'receiptline';

import { binary, range } from '../e2e/harness/index.js';

// One receipt, in the words of each program.
export const PROFILE = 'epson-tm-t20';
const TITLE = 'Café Aurora';
const LINK = 'https://example.com/r/1042';
const rows = (count) => range(count).map((index) => [`Café crème ${index + 1}`, '2', '€12.50']);

export function receiptJson(rowCount = 30) {
  const columns = [{}, { width: 3, align: 'right' }, { width: 9, align: 'right' }];
  const title = { type: 'text', text: TITLE, size: 2, align: 'center' };
  const table = { type: 'table', columns, rows: rows(rowCount) };
  return JSON.stringify({ content: [title, { type: 'rule' }, table, { type: 'rule' }, { type: 'qr', data: LINK, align: 'center' }] });
}

export const receiptBytes = () => execFileSync(binary, ['render', '--profile', PROFILE, '--format', 'bytes', '-'], { input: receiptJson() });

const lines = rows(30).map(([name, count, price]) => `|${name} | ${count}| ${price}|`);
const markdown = [`^^^${TITLE}`, '---', '{width: *,3,9}', ...lines, '{width: auto}', '---', `{code: ${LINK}; option: qrcode,6,m}`].join('\n');

export const byReceiptline = () => receiptline.transform(markdown, { cpl: 48, encoding: 'cp858', command: 'escpos', cutting: true });

export function byEncoder() {
  const columns = [{ width: 36 }, { width: 3, align: 'right' }, { width: 9, align: 'right' }];
  const encoder = new ReceiptPrinterEncoder({ language: 'esc-pos', columns: 48, codepageMapping: 'epson' });
  encoder.initialize().codepage('auto').align('center').size(2).line(TITLE).size(1).align('left');
  return encoder.rule().table(columns, rows(30)).rule().align('center').qrcode(LINK).cut().encode();
}
