// What callers really send: the meant receipt, or a refusal that names the cause.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { startDaemon } from './harness/index.js';
import { assertProblem } from './harness/rig.js';
import { noisePng } from './harness/samples.js';

const typed = (type) => ({ headers: { 'content-type': type } });
const job = '{"content": ["Café 50% + a&b=c"]}';

async function paperOf(daemon, body, options, format = 'text') {
  const response = await daemon.post('/v1/jobs', body, options);
  assert.equal(response.status, 202, response.text);
  return (await daemon.get(`${response.headers.location}/preview?format=${format}`)).bytes;
}

test('a byte-order mark, UTF-16, a form or a named charset give the same receipt', async (t) => {
  const daemon = await startDaemon(t);
  const wanted = (await paperOf(daemon, job, typed('application/json'))).toString();
  assert.match(wanted, /Café 50% \+ a&b=c/);
  const forms = {
    'UTF-8 with a mark': [`\uFEFF${job}`, typed('application/json')],
    'UTF-16LE with a mark': [Buffer.from(`\uFEFF${job}`, 'utf16le'), typed('application/json')],
    'UTF-16BE with a mark': [Buffer.from(`\uFEFF${job}`, 'utf16le').swap16(), typed('application/json')],
    'UTF-16LE with none': [Buffer.from(job, 'utf16le'), typed('application/json')],
    'curl -d': [job, typed('application/x-www-form-urlencoded')],
    'no type': [job, {}],
    'a named charset': [Buffer.from(job, 'latin1'), typed('application/json; charset="Windows-1252"')],
  };
  for (const [name, [body, options]] of Object.entries(forms)) {
    assert.equal((await paperOf(daemon, body, options)).toString(), wanted, name);
  }
});

test('a legacy code page that is not named is refused, and named', async (t) => {
  const daemon = await startDaemon(t);
  const response = await daemon.post('/v1/jobs', Buffer.from(job, 'latin1'), typed('application/json'));
  assertProblem(response, 400, 'invalid_encoding');
  assert.match(response.json.detail, /(1252|8859-1).*charset/);
  assertProblem(
    await daemon.post('/v1/jobs', job, typed('application/json; charset=klingon')),
    400,
    'invalid_encoding',
  );
  assert.deepEqual(await daemon.jobs(), []);
});

test('loose spelling prints what was meant', async (t) => {
  const daemon = await startDaemon(t);
  const base64 = noisePng(24, 21).toString('base64');
  assert.match(base64, /=$/);
  const exact = [
    { type: 'text', text: 'Hello', align: 'center', size: 2 },
    { type: 'table', rows: [['Tea', '12.50']] },
    { type: 'barcode', symbology: 'ean13', data: '400638133393' },
    { type: 'image', data: base64 },
  ];
  const loose = `{"printer": null, "content": [
    {"type": "Text", "text": "Hello", "align": "Center", "size": "2", "bold": null},
    {"type": "table", "rows": [["Tea", 12.50]]},
    {"type": "barcode", "symbology": "EAN-13", "data": 400638133393},
    {"type": "image", "data": ${JSON.stringify(base64.replace(/=+$/, '').replace(/.{76}/g, '$&\r\n'))}}]}`;
  assert.deepEqual(await paperOf(daemon, loose, {}, 'png'), await paperOf(daemon, { content: exact }, {}, 'png'));
});

test('what is ambiguous is refused with its place and cause', async (t) => {
  const daemon = await startDaemon(t);
  const refusals = [
    [
      '{"content": ["a", {"text": "b", "allign": "left"}]}',
      'unknown_field',
      '/content/1/allign',
      /did you mean `align`/,
    ],
    ['{"printer": "til", "content": ["a"]}', 'unknown_printer', '/printer', /did you mean `till`/],
    ['{"copies": 1, "copies": 2, "content": ["a"]}', 'duplicate_field', '/copies', /twice/],
    ['{"copies": 1.5, "content": ["a"]}', 'invalid_value', '/copies', /whole number/],
    [
      '{"content": [{"type": "image", "data": "https://example.com/a.png"}]}',
      'invalid_value',
      '/content/0/data',
      /no URLs/,
    ],
  ];
  for (const [body, code, pointer, detail] of refusals) {
    const response = await daemon.post('/v1/jobs', body);
    assertProblem(response, 422, code);
    assert.equal(response.json.pointer, pointer);
    assert.match(response.json.detail, detail);
  }
  for (const query of ['wiat=5', 'wait=soon', 'wait=1&wait=2']) {
    assertProblem(await daemon.post(`/v1/jobs?${query}`, job), 400, 'invalid_parameter');
  }
  assert.deepEqual(await daemon.jobs(), []);
});
