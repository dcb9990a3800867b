// A few bytes that ask for a great deal of drawing are refused, and the daemon goes on.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { printerTable, run, startDaemon } from './harness/index.js';
import { assertProblem } from './harness/rig.js';
import { numbered } from './harness/samples.js';

const profile = 'epson-tm-t88';
const raw = { headers: { 'content-type': 'application/octet-stream' } };
const wholePage = '\x1bW\0\0\0\0\0\x02\xff\x06';
const areas = '\x1bT\0A'.repeat(1000);
const bytes = (...parts) => Buffer.from(parts.join(''), 'latin1');

const floods = {
  'a page of 1,000 areas, printed 1,000 times': bytes('\x1bL', wholePage, areas, '\x1b\f'.repeat(1000)),
  'a page of one area, printed 100,000 times': bytes('\x1bL', wholePage, 'A', '\x1b\f'.repeat(100_000)),
  'a stored image, printed 100,000 times': bytes('\x1d*\x20\x30', 'U'.repeat(12_288), '\x1d/\x03'.repeat(100_000)),
  'a large QR code, printed 10,000 times': bytes(
    '\x1d(k\x03\x081P0',
    'x'.repeat(2048),
    '\x1d(k\x03\x001Q0'.repeat(10_000),
  ),
  'large letters on top of each other': bytes('\x1d!\x77', `${'W\x1b$\0\0'.repeat(2000)}\n`.repeat(100)),
};

for (const [what, body] of Object.entries(floods)) {
  test(`a preview of ${what} is refused`, async (t) => {
    const daemon = await startDaemon(t, printerTable('till', { profile }));
    assertProblem(await daemon.post('/v1/preview?printer=till', body, raw), 422, 'too_complex');
    assert.equal((await daemon.post('/v1/preview', { content: ['Hello'] })).status, 200);
  });
}

test('`decode` refuses the same bytes', async () => {
  const input = Object.values(floods)[0];
  const { code, stderr } = await run(['decode', '--profile', profile, '--format', 'png', '-'], { input });
  assert.equal(code, 1);
  assert.match(stderr, /draw too much/);
});

test('the longest real jobs still have a preview', async (t) => {
  const daemon = await startDaemon(t, printerTable('till', { profile }));
  const items = numbered('Coupon line', 20).map((text, row) => ({ type: 'text', text, x: 0, y: 30 * row }));
  for (const job of [
    { copies: 90, content: [{ type: 'page', items }] },
    { copies: 100, content: [{ type: 'qr', data: 'https://example.com/1' }, ...numbered('Line', 10)] },
    { content: [{ type: 'barcode', symbology: 'code128', data: 'A1', height: '9900mm' }] },
  ]) {
    const { status, json } = await daemon.post('/v1/preview', job);
    assert.equal(status, 200, json?.detail);
  }
});
