import assert from 'node:assert/strict';
import { createHmac } from 'node:crypto';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';

import { listen, printerTable, startDaemon, until, writeFiles } from './harness/index.js';
import { assertProblem } from './harness/rig.js';
import { assertConforms } from './web/spec.js';
import { selfSigned } from './web/tls.js';

const secret = 'signing-s3cret';

/** Answers with its `status`, or never if that is 0. `delivered` are the `attempts` that got a 2xx. */
async function startReceiver(t, tls) {
  const receiver = { status: 204, attempts: [], delivered: [] };
  async function receive(request, response) {
    const body = await text(request).catch(() => '');
    if (!body) return;
    const attempt = { url: request.url, headers: request.headers, body, event: JSON.parse(body) };
    receiver.attempts.push(attempt);
    if (receiver.status === 204) receiver.delivered.push(attempt);
    if (receiver.status) response.writeHead(receiver.status).end();
  }
  const port = await listen(t, tls ? https.createServer(tls, receive) : http.createServer(receive));
  receiver.table = (name, events = []) =>
    `[webhooks.${name}]\nurl = "${tls ? 'https' : 'http'}://127.0.0.1:${port}/hook?to=${name}"\n` +
    `secret = "${secret}"\nevents = ${JSON.stringify(events)}\n`;
  receiver.untilJob = (job) => until(() => receiver.delivered.some(({ event }) => event.data.id === job.id));
  receiver.jobIds = () => receiver.delivered.map(({ event }) => event.data.id);
  return receiver;
}

test('each event arrives signed, in order, and as the spec says', async (t) => {
  const receiver = await startReceiver(t);
  const daemon = await startDaemon(t, printerTable('till') + receiver.table('shop'));
  await daemon.print({ title: 'Café', content: ['Hello'] });
  await daemon.setFaults('till', { paper_out: true });
  await until(() => receiver.delivered.some(({ event }) => event.data.state === 'blocked'));

  for (const [index, { url, headers, body, event }] of receiver.delivered.entries()) {
    const [, time, signature] = /^t=(\d+),v1=(\w+)$/.exec(headers['receiptd-signature']);
    assert.equal(signature, createHmac('sha256', secret).update(`${time}.${body}`).digest('hex'));
    assert.ok(Math.abs(Date.now() / 1000 - time) < 300, 'the time is in Unix seconds');
    assert.deepEqual(
      [url, headers['content-type'], headers['receiptd-event-id']],
      ['/hook?to=shop', 'application/json', event.id],
    );
    assert.equal(Number(event.id), Number(receiver.delivered[0].event.id) + index);
    assertConforms(event, 'WebhookEvent');
  }
  const jobs = receiver.delivered.filter(({ event }) => event.type === 'job');
  assert.deepEqual(
    jobs.map(({ event }) => event.data.state),
    ['queued', 'printing', 'printed'],
  );
  assert.ok(!daemon.log.includes(secret));
});

test('a failing webhook is retried in order, and one that hangs holds up nothing', async (t) => {
  const [failing, hanging, healthy] = [await startReceiver(t), await startReceiver(t), await startReceiver(t)];
  failing.status = 500;
  hanging.status = 0;
  const tables = Object.entries({ failing, hanging, healthy }).map(([name, it]) => it.table(name, ['job.printed']));
  const daemon = await startDaemon(t, printerTable('till') + tables.join(''));
  const isFailing = async () =>
    /^receiptd_webhook_failing\{webhook="failing"\} 1$/m.test((await daemon.get('/metrics')).text);
  await daemon.print('one');
  const second = await daemon.print('two');
  await healthy.untilJob(second);
  await until(() => failing.attempts.length >= 3 && hanging.attempts.length > 0);
  assert.equal(new Set(failing.attempts.map(({ body }) => body)).size, 1);
  assert.ok(await isFailing());

  failing.status = 204;
  await failing.untilJob(second);
  assert.deepEqual(
    [failing.jobIds(), healthy.jobIds()],
    [
      ['1', '2'],
      ['1', '2'],
    ],
  );
  assert.ok(!(await isFailing()));
  assert.equal(daemon.log.match(/webhook failing fails/g).length, 1);
});

test('deliveries go on from the event log after a crash', async (t) => {
  const receiver = await startReceiver(t);
  const daemon = await startDaemon(t, printerTable('till') + receiver.table('shop', ['job.printed']));
  await receiver.untilJob(await daemon.print('delivered'));
  receiver.status = 503;
  await daemon.print('refused');
  const last = await daemon.print('never tried');
  await until(() => receiver.attempts.length > 1);
  await daemon.kill();

  receiver.status = 204;
  await daemon.start();
  await receiver.untilJob(last);
  // At least once: a crash may repeat an event, under the same id.
  const events = new Map(receiver.delivered.map(({ event }) => [`${event.instance} ${event.id}`, event.data.id]));
  assert.deepEqual([...events.values()], ['1', '2', '3']);
});

test('a new webhook starts at the present, and a job cannot name one', async (t) => {
  const receiver = await startReceiver(t);
  const daemon = await startDaemon(t);
  await daemon.print('before');
  await daemon.reload(printerTable('till') + receiver.table('shop', ['job.printed']));
  await receiver.untilJob(await daemon.print('after'));
  assert.deepEqual(receiver.jobIds(), ['2']);
  assertProblem(await daemon.post('/v1/jobs', { webhook: daemon.url, content: ['a'] }), 422, 'unknown_field');
});

test('an https webhook gets events only if its certificate is trusted', async (t) => {
  const tls = selfSigned(t);
  const receiver = await startReceiver(t, tls);
  const config = `${printerTable('till')}${receiver.table('wary')}${receiver.table('trusting')}ca_file = "ca.pem"\n`;
  const daemon = await startDaemon(t, config, { files: { 'ca.pem': tls.cert } });
  await receiver.untilJob(await daemon.print('Hello'));
  await daemon.untilLog(/webhook wary fails.*certificate/);
  assert.deepEqual([...new Set(receiver.attempts.map(({ url }) => url))], ['/hook?to=trusting']);
});

test('a reload reads ca_file again, whether it gains or loses the certificate', async (t) => {
  const [tls, other] = [selfSigned(t), selfSigned(t)];
  const receiver = await startReceiver(t, tls);
  const config = `${printerTable('till')}${receiver.table('shop', ['job.printed'])}ca_file = "ca.pem"\n`;
  const daemon = await startDaemon(t, config, { files: { 'ca.pem': other.cert } });
  const trust = (text) => {
    writeFiles(daemon.folder, { 'ca.pem': text });
    return daemon.reload();
  };
  const first = await daemon.print('one');
  await daemon.untilLog(/webhook shop fails.*certificate/);
  await trust(tls.cert);
  await receiver.untilJob(first);
  assert.match(await trust('damaged'), /reload failed/);
  await receiver.untilJob(await daemon.print('two'));

  await trust(other.cert);
  await daemon.print('three');
  await daemon.untilLog(/works again.*webhook shop fails.*certificate/s);
  assert.deepEqual(receiver.jobIds(), ['1', '2']);
});

const ok = 'HTTP/1.1 200 OK\r\n';
const empty = 'Content-Length: 0\r\n\r\n';
const answers = {
  '9 KB of headers': `${ok}Set-Cookie: ${'x'.repeat(9000)}\r\n${empty}`,
  'one header of 100 KB': `${ok}Set-Cookie: ${'x'.repeat(100_000)}\r\n${empty}`,
  '1 MB of headers': ok + `Link: ${'x'.repeat(1000)}\r\n`.repeat(1000) + empty,
  'a header that is not valid': `${ok}Not valid\r\n${empty}`,
  'headers that never end': `${ok}Link: `,
  'a body that never ends': `${ok}Transfer-Encoding: chunked\r\n\r\n2\r\nok\r\n`,
  'a body with no length': `${ok}\r\nok`,
  'a body of 20 MB': `${ok}Content-Length: 20000000\r\n\r\n${'x'.repeat(20_000_000)}`,
  'early hints before it': `HTTP/1.1 103 Early Hints\r\nLink: ${'x'.repeat(9000)}\r\n\r\n${ok}${empty}`,
};
for (const [habit, answer] of Object.entries(answers)) {
  test(`a 200 with ${habit} is a delivery`, async (t) => {
    const ids = [];
    const server = net.createServer((socket) => {
      socket.on('error', () => {});
      socket.on('data', (data) => {
        ids.push(JSON.parse(data.toString().split('\r\n\r\n')[1]).data.id);
        socket.write(answer);
      });
    });
    const url = `http://127.0.0.1:${await listen(t, server)}`;
    const table = `[webhooks.shop]\nurl = "${url}"\nsecret = "${secret}"\nevents = ["job.printed"]\n`;
    const daemon = await startDaemon(t, printerTable('till') + table);
    await daemon.print('one');
    await daemon.print('two');
    await until(() => ids.length >= 2);
    assert.deepEqual(ids, ['1', '2']);
  });
}
