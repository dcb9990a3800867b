import assert from 'node:assert/strict';
import { test } from 'node:test';

import { printerTable, request, startDaemon, startEmulator } from './harness/index.js';
import { assertProblem, needsNamespace } from './harness/rig.js';
import { assertDocumented, operations, servedRoutes } from './web/spec.js';
import { selfSigned } from './web/tls.js';

const ANYONE = ['none', 'wrong', 'raw', 'read', 'print', 'admin'];
const READ = ['read', 'print', 'admin'];
const PRINT = ['print', 'admin'];
const ADMIN = ['admin'];

/** Who may use each route. */
const ALLOWED = {
  'GET /': ANYONE,
  'GET /dashboard/{file}': ANYONE,
  'GET /healthz': ANYONE,
  'GET /readyz': ANYONE,
  'GET /openapi.yaml': ANYONE,
  'GET /receiptd.js': ANYONE,
  'GET /metrics': READ,
  'GET /v1/info': READ,
  'GET /v1/events': READ,
  'GET /v1/jobs': READ,
  'GET /v1/jobs/{id}': READ,
  'GET /v1/jobs/{id}/preview': READ,
  'POST /v1/preview': READ,
  'GET /v1/printers': READ,
  'GET /v1/printers/{name}': READ,
  'GET /v1/logos': READ,
  'GET /v1/logos/{name}': READ,
  'GET /v1/sites': READ,
  'GET /v1/sites/{site}/jobs/{id}': READ,
  'GET /v1/sites/{site}/jobs': READ,
  'GET /v1/sites/{site}/jobs/{id}/preview': READ,
  'GET /v1/sites/{site}/waiting': READ,
  'POST /v1/jobs': PRINT,
  'POST /v1/jobs/{id}/cancel': PRINT,
  'POST /v1/jobs/{id}/release': PRINT,
  'POST /v1/jobs/{id}/reprint': PRINT,
  'POST /v1/printers/{name}/test': PRINT,
  'POST /v1/printers/{name}/new-roll': PRINT,
  'POST /v1/sites/{site}/jobs': PRINT,
  'POST /v1/sites/{site}/jobs/{id}/cancel': PRINT,
  'POST /v1/sites/{site}/jobs/{id}/release': PRINT,
  'POST /v1/sites/{site}/jobs/{id}/reprint': PRINT,
  'POST /v1/sites/{site}/printers/{name}/test': PRINT,
  'POST /v1/sites/{site}/printers/{name}/new-roll': PRINT,
  'POST /v1/sites/{site}/printers/{name}/pause': ADMIN,
  'POST /v1/sites/{site}/printers/{name}/resume': ADMIN,
  'POST /v1/sites/{site}/printers/{name}/recover': ADMIN,
  'PUT /v1/sites/{site}/logos/{name}': ADMIN,
  'DELETE /v1/sites/{site}': ADMIN,
  'POST /v1/printers/{name}/pause': ADMIN,
  'POST /v1/printers/{name}/resume': ADMIN,
  'POST /v1/printers/{name}/recover': ADMIN,
  'GET /v1/printers/{name}/trace': ADMIN,
  'PUT /v1/printers/{name}/faults': ADMIN,
  'PUT /v1/logos/{name}': ADMIN,
  'DELETE /v1/logos/{name}': ADMIN,
  'PUT /v1/printers/{name}': ADMIN,
  'DELETE /v1/printers/{name}': ADMIN,
  'PUT /v1/groups/{name}': ADMIN,
  'DELETE /v1/groups/{name}': ADMIN,
  'POST /v1/discover': ADMIN,
  'GET /v1/setup': ADMIN,
  'PUT /v1/network': ADMIN,
  'GET /v1/tokens': ADMIN,
  'POST /v1/tokens': ADMIN,
  'DELETE /v1/tokens/{name}': ADMIN,
};

const secretOf = (name) => `s3cret-of-${name}`;
const tokenTable = (name, scopes = [name]) =>
  `[tokens.${name}]\nsecret = "${secretOf(name)}"\nscopes = ${JSON.stringify(scopes)}\n`;
const tokens = ['read', 'print', 'raw', 'admin'].map((name) => tokenTable(name)).join('');
const pos = 'https://pos.example.com';
const listed = `[server]\nallowed_origins = ["${pos}"]\nallowed_hosts = ["till-3.local"]\n`;
const hello = { content: ['Hello'] };

async function call(daemon, route, options) {
  const [method, template] = route.split(' ');
  const path = template.replace(/\{(\w+)\}/g, (_, name) => ({ id: 1, name: 'till', site: 'a', file: 'main.js' })[name]);
  // An id that is no number ends the one route that would stream for ever, after access has been decided.
  const query = path === '/v1/events' ? '?last_event_id=x' : '';
  // A search of the network would leave loopback.
  const body = path === '/v1/discover' ? { network: false } : undefined;
  const response = await daemon.request(method, path + query, { body, ...options });
  assertDocumented(route, response);
  return response;
}

test('every route, with no token, a wrong one and each scope', async (t) => {
  assert.deepEqual(Object.keys(ALLOWED).sort(), [...servedRoutes().keys()].sort());
  const daemon = await startDaemon(t, `[server]\nlog_level = "debug"\n${printerTable('till')}${tokens}`);
  for (const [route, allowed] of Object.entries(ALLOWED)) {
    for (const caller of ANYONE) {
      const { status, headers, text } = await call(daemon, route, { token: caller !== 'none' && secretOf(caller) });
      const expected = allowed.includes(caller) ? 'in' : caller === 'none' || caller === 'wrong' ? 401 : 403;
      assert.equal(status === 401 || status === 403 ? status : 'in', expected, `${route} as ${caller}`);
      if (status === 401) assert.match(headers['www-authenticate'], /^Bearer/);
      assert.doesNotMatch(text, /s3cret/);
    }
    assert.deepEqual(operations.get(route).security, allowed === ANYONE ? [] : [{ bearer: [allowed[0]] }], route);
  }
});

test('only the whole secret, in the header, is a token, and none is ever logged', async (t) => {
  const config = `[server]\nlog_level = "debug"\n${printerTable('till')}${tokens}`;
  const daemon = await startDaemon(t, config, { token: secretOf('print') });
  await daemon.print('Hello', { key: 'sale-1' });
  for (const token of [secretOf('print').slice(0, -1), `${secretOf('print')}x`, secretOf('print').toUpperCase()]) {
    assertProblem(await daemon.get('/v1/jobs', { token }), 401, 'unauthorized');
  }
  assertProblem(await request(`${daemon.url}/v1/jobs?access_token=${secretOf('admin')}`), 401, 'unauthorized');
  const headers = { authorization: `bearer ${secretOf('read')}` };
  assert.equal((await daemon.get('/v1/jobs', { headers })).status, 200);

  assert.match(await daemon.reload(config), /reloaded/);
  assert.match(await daemon.reload(config.replace(secretOf('read'), secretOf('admin'))), /failed/);
  assert.match(await daemon.reload(config.replace(`${secretOf('read')}"`, secretOf('read'))), /failed/);
  await daemon.stop();
  assert.match(daemon.log, /job 1 printed/);
  assert.doesNotMatch(daemon.log + daemon.process.stdout, /s3cret/i);
});

test('printer bytes need the raw scope, however they come', async (t) => {
  const daemon = await startDaemon(t, printerTable('till') + tokens + tokenTable('both', ['print', 'raw']));
  const block = { content: [{ type: 'raw', data: 'SGVsbG8K' }] };
  const headers = { 'content-type': 'application/octet-stream' };
  for (const [caller, status] of [
    ['print', 403],
    ['both', 200],
    ['admin', 200],
  ]) {
    const token = secretOf(caller);
    assert.equal((await daemon.post('/v1/jobs?wait=20', block, { token })).status, status);
    assert.equal((await daemon.post('/v1/jobs?wait=20&printer=till', 'Hello\n', { token, headers })).status, status);
  }
  assertProblem(await daemon.post('/v1/jobs/1/reprint', undefined, { token: secretOf('print') }), 403, 'forbidden');
});

test('an idempotency key belongs to its token', async (t) => {
  const daemon = await startDaemon(t, printerTable('till') + tokens);
  const idAs = async (name) => (await daemon.post('/v1/jobs', hello, { token: secretOf(name), key: 'k' })).json.id;
  assert.deepEqual([await idAs('print'), await idAs('admin'), await idAs('print')], ['1', '2', '1']);
});

test('a listed origin passes its preflight with no token, and can read errors', async (t) => {
  const daemon = await startDaemon(t, listed + printerTable('till') + tokens);
  const asks = { origin: pos, 'access-control-request-method': 'POST' };
  const plain = await daemon.request('OPTIONS', '/v1/jobs', { headers: asks });
  assert.equal(plain.status, 204);
  assert.equal(plain.headers['access-control-allow-origin'], pos);
  assert.match(plain.headers['access-control-allow-methods'], /POST/);
  assert.match(plain.headers['access-control-allow-headers'], /authorization.*content-type.*idempotency-key/i);
  assert.equal(plain.headers['access-control-allow-private-network'], undefined);

  const inwards = { ...asks, 'access-control-request-private-network': 'true' };
  const granted = await daemon.request('OPTIONS', '/v1/jobs', { headers: inwards });
  assert.equal(granted.headers['access-control-allow-private-network'], 'true');
  const refused = await daemon.request('OPTIONS', '/v1/jobs', {
    headers: { ...inwards, origin: 'https://example.org' },
  });
  assert.deepEqual([refused.status, refused.headers['access-control-allow-private-network']], [403, undefined]);

  const cases = [
    [202, hello, 'print'],
    [400, '{', 'print'],
    [401, hello, 'wrong'],
    [403, hello, 'read'],
    [422, {}, 'print'],
  ];
  for (const [expected, body, caller] of cases) {
    const { status, headers } = await daemon.post('/v1/jobs', body, {
      token: secretOf(caller),
      headers: { origin: pos },
    });
    assert.deepEqual([status, headers['access-control-allow-origin'], headers.vary], [expected, pos, 'Origin']);
    assert.match(headers['access-control-expose-headers'], /Location.*Idempotent-Replayed/);
  }
});

test('every route refuses an unlisted origin and a foreign host', async (t) => {
  const daemon = await startDaemon(t, listed + printerTable('till'));
  for (const route of servedRoutes().keys()) {
    const foreign = await call(daemon, route, { headers: { origin: 'https://example.org' } });
    assertProblem(foreign, 403, 'origin_not_allowed');
    assert.equal(foreign.headers['access-control-allow-origin'], undefined);
    assertProblem(await call(daemon, route, { headers: { host: 'example.org' } }), 403, 'host_not_allowed');
  }
});

test('a plain POST from a foreign page or under a foreign name leaves the drawer shut', async (t) => {
  const printer = await startEmulator(t);
  const daemon = await startDaemon(t, listed + printerTable('till', printer));
  const open = (headers) =>
    daemon.post('/v1/jobs?wait=20', '{"content": [{"type": "drawer"}]}', {
      headers: { 'content-type': 'text/plain', ...headers },
    });

  for (const origin of ['null', `${pos}.example.org`, `${pos}:8443`, 'http://pos.example.com', 'http://127.0.0.1:1']) {
    assertProblem(await open({ origin }), 403, 'origin_not_allowed');
  }
  // After DNS rebinding, a page's origin and the host agree.
  for (const host of [`example.org:${daemon.port}`, 'localhost.example.org', '127.0.0.1.example.org']) {
    assertProblem(await open({ host, origin: `http://${host}` }), 403, 'host_not_allowed');
  }
  await daemon.print('marker');
  await printer.untilPaper('marker');
  assert.doesNotMatch(printer.paper, /drawer/);

  for (const host of ['TILL-3.local:9631', 'localhost', '[::1]:9631', '192.0.2.7']) {
    assert.equal((await open({ host, origin: `http://${host}` })).status, 200, host);
  }
  await printer.untilPaper('drawer');
});

test('TLS serves the API and events, and nothing in the clear', async (t) => {
  const { cert, key } = selfSigned(t);
  const config = `[server]\ntls_cert = "cert.pem"\ntls_key = "key.pem"\n${printerTable('till')}`;
  const daemon = await startDaemon(t, config, { files: { 'cert.pem': cert, 'key.pem': key }, ca: cert });
  assert.match(daemon.url, /^https:/);
  await assert.rejects(request(`http://127.0.0.1:${daemon.port}/v1/jobs`, { method: 'POST', body: hello }));
  await assert.rejects(request(`${daemon.url}/healthz`), /self.signed/);
  const stream = await daemon.events();
  assert.equal((await daemon.print('Hello')).id, '1');
  await stream.find(({ data }) => data.state === 'printed');
});

// A network namespace of its own, so that the open port is open to nobody.
test('it listens beyond loopback only with a token, or when told to', needsNamespace('--net'), async (t) => {
  const options = { host: '0.0.0.0', wrapper: ['unshare', '--map-root-user', '--net'] };
  const open = await startDaemon(t, printerTable('till'), { ...options, start: false });
  open.launch();
  assert.equal((await open.process.ended()).code, 1);
  assert.match(open.log, /\[tokens\.NAME\].*allow_unauthenticated/);
  assert.doesNotMatch(open.log, /listening on/);

  const told = await startDaemon(t, `[server]\nallow_unauthenticated = true\n${printerTable('till')}`, options);
  assert.match(told.log, /listening on http:\/\/0\.0\.0\.0/);
  const guarded = await startDaemon(t, printerTable('till') + tokens, options);
  assert.match(await guarded.reload(printerTable('till')), /failed.*allow_unauthenticated/);
});
