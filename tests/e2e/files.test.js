// Pictures, PDFs and plain text as jobs.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, it } from 'node:test';

import { smallJpeg, textPdf } from './harness/documents.js';
import { printerTable, range, run, startDaemon, temporaryFolder } from './harness/index.js';
import { assertProblem } from './harness/rig.js';
import { linesOf, noisePng, numbered } from './harness/samples.js';

const till = printerTable('till', { profile: 'epson-tm-t20' });

async function paperOf(daemon, body, headers) {
  const { json, text } = await daemon.post('/v1/jobs?wait=30&printer=till', body, { headers });
  assert.equal(json.state, 'printed', text);
  return linesOf((await daemon.get(`/v1/jobs/${json.id}/preview?format=text`)).text);
}

const sizeOf = (note) => /image (\d+)x(\d+)/.exec(note).slice(1).map(Number);

describe('files', { concurrency: 2 }, () => {
  it('a picture prints whatever its Content-Type, and once for its key', async (t) => {
    const daemon = await startDaemon(t, till);
    const raw = { 'content-type': 'application/octet-stream' };
    assert.deepEqual(await paperOf(daemon, noisePng(1152, 100), raw), ['[image 576x50]', '[partial cut]']);
    assert.deepEqual(await paperOf(daemon, smallJpeg()), ['[image 120x60]', '[partial cut]']);
    const twice = await Promise.all(range(2).map(() => daemon.post('/v1/jobs', noisePng(8, 8), { key: 'k' })));
    assert.deepEqual(
      twice.map(({ json }) => json.id),
      ['3', '3'],
    );
    assertProblem(await daemon.post('/v1/jobs', noisePng(64, 64).subarray(0, 99)), 422, 'invalid_image');
  });

  it('a PDF loses its margins, keeps its size if it fits, and shrinks if not', async (t) => {
    const daemon = await startDaemon(t, till);
    // Ten lines 11 points apart, less the blank above and below their letters, are about 105 points, or 296 dots.
    const [narrow] = await paperOf(daemon, textPdf([numbered('Line', 10)]));
    assert.ok(Math.abs(sizeOf(narrow)[1] - 296) < 6, narrow);
    // Eighty letters are 432 points wide, so they get 576/1218 of their size.
    const [wide] = await paperOf(daemon, textPdf([Array(10).fill('H'.repeat(80))], { left: 60 }));
    assert.ok(sizeOf(wide)[0] > 560 && Math.abs(sizeOf(wide)[1] - 140) < 6, wide);
    const [pages, cut] = await paperOf(daemon, textPdf([['One'], [], ['Two']]));
    assert.ok(sizeOf(pages)[1] < 60 && cut === '[partial cut]', pages);
  });

  it('a PDF that cannot be printed is refused with the cause', async (t) => {
    const daemon = await startDaemon(t, till);
    const post = (body) => daemon.post('/v1/jobs', body);
    assertProblem(await post('%PDF-1.4 nothing'), 422, 'invalid_document');
    assertProblem(await post(textPdf([[]])), 422, 'invalid_document');
    assertProblem(await post(textPdf(Array(31).fill(['Page']))), 422, 'too_long');
    assertProblem(await post(textPdf([['Vast'], ['Vast']], { width: 14400, height: 14400 })), 422, 'too_complex');

    const bare = await startDaemon(t, till, { env: { PATH: temporaryFolder(t) } });
    assert.match((await bare.post('/v1/jobs', textPdf([['Tea']]))).json.detail, /poppler-utils/);
  });

  it('`receiptd print` takes text in the usual encodings, and pictures', async (t) => {
    const daemon = await startDaemon(t, till);
    const print = async (content, ...args) => {
      const file = join(temporaryFolder(t, { note: content }), 'note');
      const { code, stdout, stderr } = await run(['print', '--url', daemon.url, ...args, file]);
      return code === 0 ? (await daemon.get(`/v1/jobs/${/\d+/.exec(stdout)}/preview?format=text`)).text : stderr;
    };
    const text = 'Café crème\r\n  2   £3.50\r\n';
    for (const encoded of [text, Buffer.from(`\ufeff${text}`, 'utf16le'), Buffer.from(text, 'latin1')])
      assert.equal(await print(encoded), 'Café crème\n  2   £3.50\n[partial cut]\n');
    assert.equal(
      await print(Buffer.from('97a0a90c41', 'hex'), '--charset', 'cp866'),
      'Чай\n[partial cut]\nA\n[partial cut]\n',
    );
    assert.equal(await print(noisePng(64, 8)), '[image 64x8]\n[partial cut]\n');
    assert.match(await print('\x1b@Hello\n'), /send it as raw/);
    assert.match(await print('{"content": ["Hello"]'), /JSON/);
  });
});

it('an SVG file prints as a picture, and not as its source', async (t) => {
  const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="64" height="32"><rect width="64" height="32"/></svg>';
  const file = join(temporaryFolder(t, { 'logo.SVG': svg }), 'logo.SVG');
  const { stdout, stderr } = await run(['render', '--profile', 'epson-tm-t20', file]);
  assert.match(stdout, /^\[image 64x32\]\n/, stderr);
});
