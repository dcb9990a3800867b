// HTTP as RFC 9110 and RFC 9112 have it, compressed bodies, and callers that leave.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';

import { printerTable, range, startDaemon, until } from './harness/index.js';
import { assertProblem, connect, startTill } from './harness/rig.js';
import { noise } from './harness/samples.js';

const job = '{"content": ["Hello"]}';
const message = (lines, body = '') => `${lines.join('\r\n')}\r\n\r\n${body}`;
const coded = (coding, headers) => ({ headers: { 'content-encoding': coding, ...headers } });

/** Sends the text, and gives all that comes back until the daemon closes the connection. */
async function exchange(t, daemon, text) {
  const client = await connect(t, daemon.port);
  client.socket.end(text);
  await until(() => client.ended);
  return client.received;
}
const statusesIn = (text) => [...text.matchAll(/HTTP\/1\.1 (\d{3}) /g)].map(([, status]) => Number(status));

test('an absolute target is served, and its host counts in place of Host', async (t) => {
  const daemon = await startDaemon(t);
  const cases = [
    [200, `http://127.0.0.1:${daemon.port}/v1/jobs?limit=1`, 'other.example'],
    [400, 'http://localhost/v1/jobs?limit=0', 'localhost'],
    [200, 'HTTP://LOCALHOST', 'localhost'],
    [200, 'https://[::1]:9631?x', 'localhost'],
    [403, 'http://other.example/healthz', 'localhost'],
    [400, 'http://user@localhost/healthz', 'localhost'],
    [400, 'ftp://localhost/healthz', 'localhost'],
    [400, 'http:///healthz', 'localhost'],
    [400, '/healthz', 'localhost:1\r\nHost: other.example'],
  ];
  for (const [status, target, host] of cases) {
    const answer = await exchange(t, daemon, message([`GET ${target} HTTP/1.1`, `Host: ${host}`]));
    assert.deepEqual(statusesIn(answer), [status], target);
  }
});

test('a body with no certain end is refused, and is not read as another request', async (t) => {
  const daemon = await startDaemon(t);
  const inner = message(['POST /v1/jobs HTTP/1.1', 'Host: localhost', `Content-Length: ${job.length}`], job);
  const chunks = `${job.length.toString(16)}\r\n${job}\r\n0\r\n\r\n`;
  const cases = [
    [400, '1.1', ['Transfer-Encoding: gzip'], inner],
    [400, '1.1', ['Transfer-Encoding: identity'], inner],
    [400, '1.1', ['Transfer-Encoding:'], inner],
    [400, '1.1', ['Transfer-Encoding: chunked, gzip'], inner],
    [400, '1.1', ['Transfer-Encoding: gzip', 'Content-Length: 0'], inner],
    [400, '1.1', ['Content-Length: 0', 'Transfer-Encoding: chunked'], chunks + inner],
    [400, '1.0', ['Transfer-Encoding: chunked', 'Connection: keep-alive'], chunks + inner],
    [501, '1.1', ['Transfer-Encoding: gzip, chunked'], chunks + inner],
    [501, '1.1', ['Transfer-Encoding: gzip', 'Transfer-Encoding: chunked'], chunks + inner],
  ];
  for (const [status, version, headers, body] of cases) {
    const answer = await exchange(t, daemon, message([`POST /v1/jobs HTTP/${version}`, ...headers], body));
    assert.deepEqual(statusesIn(answer), [status], headers.join());
  }
  assert.deepEqual(await daemon.jobs(), []);
  const sound = message(['POST /v1/jobs HTTP/1.1', 'Transfer-Encoding: Chunked'], chunks + inner);
  assert.deepEqual(statusesIn(await exchange(t, daemon, sound)), [202, 202]);
});

test('a trailer too long to hold is refused, and the daemon goes on', async (t) => {
  const daemon = await startDaemon(t);
  const body = `1\r\n{\r\n0\r\nX-Long: ${'x'.repeat(66_000)}\r\n\r\n`;
  const answer = await exchange(t, daemon, message(['POST /v1/jobs HTTP/1.1', 'Transfer-Encoding: chunked'], body));
  assert.deepEqual(statusesIn(answer), [400]);
  assert.equal((await daemon.get('/healthz')).status, 200);
});

test('every answer has a Date', async (t) => {
  const daemon = await startDaemon(t);
  const answers = [daemon.get('/healthz'), daemon.get('/none'), daemon.request('OPTIONS', '/'), daemon.events()];
  for (const { headers } of await Promise.all(answers)) {
    assert.equal(headers.date, new Date(headers.date).toUTCString());
    assert.ok(Math.abs(Date.parse(headers.date) - Date.now()) < 300_000);
  }
});

test("Location takes a proxy's prefix only if that is a plain path", async (t) => {
  const daemon = await startDaemon(t);
  const cases = { '/a/b%20c/': '/a/b%20c', '/': '', '//a.example': '', '/\\a.example': '', 'a b': '', '/a?': '' };
  for (const [given, wanted] of Object.entries(cases)) {
    const { headers, json } = await daemon.post('/v1/jobs', job, { headers: { 'x-forwarded-prefix': given } });
    assert.equal(headers.location, `${wanted}/v1/jobs/${json.id}`);
  }
});

test('a gzip body prints as the plain one does, raw or JSON', async (t) => {
  const { daemon, printer } = await startTill(t);
  const raw = coded('gzip', { 'content-type': 'application/octet-stream' });
  assert.equal((await daemon.post('/v1/jobs?printer=till', gzipSync('Raw bytes\n'), raw)).status, 202);
  await printer.untilPaper('Raw bytes');

  const first = await daemon.submit({ content: ['Hello'] }, { key: 'sale' });
  const plain = JSON.stringify({ content: ['Hello'] });
  const forms = [
    [gzipSync(plain), coded('GZIP')],
    [gzipSync(plain), coded('x-gzip', { 'transfer-encoding': 'chunked' })],
    [Buffer.concat([gzipSync(plain.slice(0, 9)), gzipSync(plain.slice(9))]), coded('gzip')],
    [plain, coded('identity')],
    [plain, coded('UTF-8')],
  ];
  for (const [body, options] of forms) {
    const { json, text } = await daemon.post('/v1/jobs', body, { ...options, key: 'sale' });
    assert.equal(json.id, first.id, text);
  }
  const blanks = noise(1_000_000).map((byte) => (byte % 2 ? 0x20 : 0x0a));
  const large = Buffer.concat([blanks, Buffer.from('{"content": ["In many pieces"]}')]);
  assert.equal((await daemon.post('/v1/jobs', gzipSync(large), coded('gzip'))).status, 202);
  await printer.untilPaper('In many pieces');
});

test('another coding, damaged gzip, and gzip that inflates beyond max_body store nothing', async (t) => {
  const daemon = await startDaemon(t, `[server]\nmax_body = 65536\n${printerTable('till')}`);
  const post = (body, coding) =>
    daemon.post('/v1/jobs?printer=till', body, coded(coding, { 'content-type': 'application/octet-stream' }));
  const others = { br: brotliCompressSync(job), deflate: deflateSync(job), 'gzip, gzip': gzipSync(gzipSync(job)) };
  for (const [coding, body] of Object.entries(others)) {
    const refusal = await post(body, coding);
    assertProblem(refusal, 415, 'unsupported_encoding');
    assert.equal(refusal.headers['accept-encoding'], 'gzip');
  }
  for (const body of [job, gzipSync(job).subarray(0, -1), Buffer.concat([gzipSync(job), Buffer.from('more')])]) {
    assertProblem(await post(body, 'gzip'), 400, 'bad_request');
  }
  for (const size of [65_537, 50_000_000]) {
    assertProblem(await post(gzipSync(Buffer.alloc(size)), 'gzip'), 413, 'body_too_large');
  }
  assert.deepEqual(await daemon.jobs(), []);
  assert.equal((await daemon.post('/v1/jobs', gzipSync(job.padEnd(65_536)), coded('gzip'))).status, 202);
});

test('a body is not charged while its caller waits', async (t) => {
  const daemon = await startDaemon(t, printerTable('till') + printerTable('bar'));
  await daemon.post('/v1/printers/till/pause');
  const large = job.padEnd(4 << 20);
  const waiting = [];
  for (const index of range(17)) {
    waiting.push(daemon.post('/v1/jobs?printer=till&wait=300', large));
    await daemon.untilPrinter('till', ({ queued }) => queued === index + 1);
  }
  assert.equal((await daemon.post('/v1/jobs?printer=bar', large)).status, 202);
  await daemon.post('/v1/printers/till/resume');
  for (const { json } of await Promise.all(waiting)) assert.equal(json.state, 'printed');
});

test('a wait ends when its caller leaves, but not when it only stops sending', async (t) => {
  const daemon = await startDaemon(t);
  const descriptors = () => readdirSync(`/proc/${daemon.process.pid}/fd`).length;
  const before = descriptors();
  await daemon.post('/v1/printers/till/pause');
  const head = ['POST /v1/jobs?wait=300 HTTP/1.1', `Content-Length: ${job.length}`];
  const [listening, ...leaving] = await Promise.all(range(17).map(() => connect(t, daemon.port)));
  listening.socket.end(message(head, job));
  for (const { socket } of leaving.slice(0, 8)) socket.write(message(head, job), () => socket.destroy());
  for (const { socket } of leaving.slice(8)) socket.write(message(head, job));
  await daemon.untilPrinter('till', ({ queued }) => queued === 17);
  for (const { socket } of leaving.slice(8)) socket.destroy();
  await until(() => descriptors() === before + 1);

  await daemon.post('/v1/printers/till/resume');
  await until(() => listening.ended);
  assert.match(listening.received, /^HTTP\/1\.1 200 OK\r\n.*"state":"printed"/s);
  await daemon.untilJob(17, 'printed');
});
