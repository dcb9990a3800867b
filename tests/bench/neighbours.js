// What one caller's heavy work costs the others. Gives rows of [measure, receiptd, peer, ratio].
import { setTimeout as sleep } from 'node:timers/promises';

import { printerTable, range, startDaemon } from '../e2e/harness/index.js';
import { noisePng } from '../e2e/harness/samples.js';
import { median } from './tools.js';

const arabic = { printer: 'a', content: range(1500).map(() => 'مرحبا بكم في مطعمنا ونتمنى لكم وجبة شهية') };
const withLogo = { printer: 'b', content: [{ type: 'image', logo: 'shop' }, ...range(30).map((row) => `Item ${row}`)] };
const barcode = { printer: 'a', content: [{ type: 'barcode', symbology: 'code128', data: 'A1', height: '9900mm' }] };

export async function neighbours(t) {
  const tables = ['a', 'b'].map((name) => printerTable(name, { profile: 'epson-tm-t20' }));
  const daemon = await startDaemon(t, tables.join(''));
  await daemon.put('/v1/logos/shop', noisePng(512, 200));
  await daemon.post('/v1/printers/a/pause');
  async function time(request) {
    const start = performance.now();
    const { status, text } = await request();
    if (status !== 200) throw new Error(text);
    return performance.now() - start;
  }
  async function beside(jobs, request, rounds) {
    const times = [];
    for (const round of range(rounds)) {
      const heavy = jobs.map((job) => daemon.submit(job));
      await sleep(10 + 10 * round);
      times.push(await time(request));
      await Promise.all(heavy);
    }
    return median(times);
  }
  const print = () => daemon.post('/v1/jobs?wait=60', withLogo);
  const health = () => daemon.get('/healthz');
  const rows = [];
  for (const [what, jobs, request, rounds] of [
    ['a receipt with a logo, beside two long Arabic jobs for another printer', [arabic, arabic], print, 15],
    ['`/healthz`, beside a barcode 9,900 mm high', [barcode], health, 5],
  ]) {
    const [alone, loaded] = [await beside([], request, rounds), await beside(jobs, request, rounds)];
    rows.push([what, `${loaded.toFixed(1)} ms`, '', `${alone.toFixed(1)} ms alone`]);
  }
  return rows;
}
