// Each stated limit gives a clear refusal, and the daemon goes on.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { describe, it } from 'node:test';

import { printerTable, range, startDaemon, until } from './harness/index.js';
import { assertProblem, connect } from './harness/rig.js';
import { imageBlock, noisePng, numbered } from './harness/samples.js';

const head = (...headers) => ['POST /v1/jobs HTTP/1.1', 'Host: localhost', ...headers, '', ''].join('\r\n');
const withServer = (t, keys) => startDaemon(t, `[server]\n${keys}\n${printerTable('till')}`);

describe('limits', { concurrency: 3 }, () => {
  it('of a job', async (t) => {
    const daemon = await startDaemon(t);
    const feeds = (count) => range(count).map(() => ({ type: 'feed', lines: 100 }));
    const cases = [
      ['too_deep', `{"content": ${'['.repeat(100_000)}`],
      ['too_many_values', { content: [{ type: 'table', rows: range(110_000).map(() => ['a']) }] }],
      ['too_many_blocks', { content: range(10_001).map(() => '') }],
      ['image_too_large', { content: [imageBlock(noisePng(60_000, 60_000, 1))] }],
      ['too_long', { content: feeds(30) }],
      ['too_long', { content: ['Top', ...feeds(1), 'End'], copies: 100 }],
      ['too_long', { content: ['word '.repeat(1_000_000)] }],
    ];
    for (const [code, job] of cases) {
      assertProblem(await daemon.post('/v1/jobs', job), 422, code);
      assertProblem(await daemon.post('/v1/preview', job), 422, code);
    }
    assert.deepEqual(await daemon.jobs(), []);
    assert.equal((await daemon.print({ content: numbered('A long day', 2000) })).state, 'printed');
  });

  it('a body that is too large is refused before it is sent', async (t) => {
    const daemon = await startDaemon(t);
    const client = await connect(t, daemon.port);
    client.socket.write(head(`Content-Length: ${2 ** 40}`));
    await until(() => client.received.includes('body_too_large'));
    assert.match(client.received, /^HTTP\/1\.1 413/);
  });

  it('a caller that sends too much anyway, whole or in chunks, still gets its answer', async (t) => {
    const daemon = await withServer(t, 'max_body = "4KB"');
    const job = { content: ['x'.repeat(2_000_000)] };
    assertProblem(await daemon.post('/v1/jobs', job), 413, 'body_too_large');
    const chunked = { headers: { 'transfer-encoding': 'chunked' } };
    assertProblem(await daemon.post('/v1/jobs', job, chunked), 413, 'body_too_large');
    await daemon.submit('Small', chunked);
  });

  it('large bodies share a budget, and do not crowd out small ones', async (t) => {
    const daemon = await startDaemon(t);
    const clients = await Promise.all(range(12).map(() => connect(t, daemon.port)));
    for (const { socket } of clients) socket.write(head('Content-Length: 8000000') + ' '.repeat(7_000_000));
    await until(() => clients.some(({ received }) => /^HTTP\/1\.1 503.*"busy"/s.test(received)));
    assert.equal((await daemon.print('Small')).state, 'printed');
  });

  it('a caller that asks first is told to go on', async (t) => {
    const daemon = await startDaemon(t);
    const client = await connect(t, daemon.port);
    const body = '{"content": ["Asked first"]}';
    client.socket.write(head('Expect: 100-continue', `Content-Length: ${body.length}`));
    await until(() => client.received.startsWith('HTTP/1.1 100'));
    client.socket.write(body);
    await until(() => client.received.includes('HTTP/1.1 202'));
  });

  it('headers that are too large, and what is not HTTP', async (t) => {
    const daemon = await startDaemon(t);
    assertProblem(await daemon.get('/healthz', { headers: { cookie: 'x'.repeat(100_000) } }), 431, 'headers_too_large');
    const client = await connect(t, daemon.port);
    client.socket.write('\x1b@Meant for a printer\n');
    await until(() => client.received.includes('bad_request'));
  });

  it('silent and dripping clients are dropped, while a long wait is not', async (t) => {
    const daemon = await withServer(t, 'request_timeout = "500ms"');
    await daemon.post('/v1/printers/till/pause');
    const waiting = daemon.post('/v1/jobs?wait=30', { content: ['Patient'] });
    const [silent, slowHead, slowBody] = await Promise.all(range(3).map(() => connect(t, daemon.port)));
    slowHead.socket.write('GET /healthz HTTP/1.1\r\nX-Slow: ');
    slowBody.socket.write(head('Content-Length: 1000000'));
    await until(() => {
      for (const { socket } of [slowHead, slowBody]) socket.write('x');
      return silent.ended && slowHead.ended && slowBody.ended;
    });
    assert.match(slowBody.received, /^HTTP\/1\.1 408.*request_timeout/s);
    await daemon.post('/v1/printers/till/resume');
    assert.equal((await waiting).json.state, 'printed');
  });

  it('connections beyond the limit get 503, and callers that leave make room', async (t) => {
    const daemon = await withServer(t, 'max_connections = 4');
    const clients = [];
    for (const index of range(4)) clients[index] = await connect(t, daemon.port);
    const refusal = await daemon.get('/healthz');
    assertProblem(refusal, 503, 'too_many_connections');
    assert.ok(refusal.headers['retry-after']);
    clients.forEach(({ socket }) => socket.destroy());
    await until(async () => (await daemon.get('/healthz')).status === 200);
  });

  it('running out of descriptors passes', async (t) => {
    const daemon = await startDaemon(t, undefined, { wrapper: ['prlimit', '--nofile=64:64'] });
    const clients = await Promise.all(range(100).map(() => connect(t, daemon.port)));
    await until(() => readdirSync(`/proc/${daemon.process.pid}/fd`).length >= 64);
    clients.forEach(({ socket }) => socket.destroy());
    await until(async () => (await daemon.get('/healthz')).status === 200);
    assert.equal((await daemon.print('Afterwards')).state, 'printed');
  });

  it('a full queue gives 429, and still answers a retry', async (t) => {
    const daemon = await startDaemon(t, `[queue]\nmax_queued = 3\n${printerTable('till')}`);
    await daemon.post('/v1/printers/till/pause');
    for (const order of numbered('Order', 3)) await daemon.submit(order, { key: order.replace(' ', '-') });
    const refusal = await daemon.post('/v1/jobs', { content: ['One more'] });
    assertProblem(refusal, 429, 'queue_full');
    assert.ok(refusal.headers['retry-after']);
    assert.equal((await daemon.submit('Order 0', { key: 'Order-0' })).id, '1');
    await daemon.post('/v1/jobs/1/cancel');
    await daemon.submit('One more');
  });
});

it('previews beyond a short line are refused, and the line clears', async (t) => {
  const daemon = await startDaemon(t);
  const long = { copies: 3, content: numbered('A line of the receipt', 35) };
  const clients = await Promise.all(range(100).map(() => connect(t, daemon.port)));
  const body = JSON.stringify(long);
  const head = `POST /v1/preview HTTP/1.1\r\nHost: localhost\r\nContent-Length: ${body.length}\r\n\r\n`;
  for (const { socket } of clients) socket.end(head + body);
  await until(() => clients.every(({ ended }) => ended));
  assert.deepEqual(new Set(clients.map(({ received }) => received.slice(9, 12))), new Set(['200', '503']));
  assert.equal((await daemon.post('/v1/preview', long)).status, 200);
});

it('the limit on beeps counts copies, and the first copies still beep', async (t) => {
  const daemon = await startDaemon(t, printerTable('till', {}, { dialect: 'star' }));
  const beep = (times) => ({ type: 'beep', times });
  for (const [copies, beeps, heard, warnings] of [
    [100, [9, 9, 9], 27, '1'],
    [100, [1], 30, '1'],
    [10, [3], 30, '0'],
  ]) {
    const job = { copies, content: ['Order', ...beeps.map(beep)] };
    const { text, headers } = await daemon.post('/v1/preview?format=text', job);
    assert.deepEqual([text.match(/\[beep\]/g).length, headers['receiptd-warnings']], [heard, warnings]);
    assert.equal(text.match(/Order/g).length, copies);
  }
});
