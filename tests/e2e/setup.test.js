// Printers, groups and tokens that are made through the API.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';

import {
  binary,
  inParallel,
  printerTable,
  request,
  run,
  start,
  startDaemon,
  startEmulator,
  temporaryFolder,
} from './harness/index.js';
import { at, isolatedTest, makeNetwork } from './harness/network.js';
import { assertProblem } from './harness/rig.js';

const virtual = { profile: 'epson-tm-t20', uri: 'virtual://' };
const hello = { content: ['Hello'] };
const namesOf = async (daemon, options) =>
  (await daemon.get('/v1/printers', options)).json.printers.map(({ name }) => name);

async function makeToken(daemon, token, options) {
  const { status, json, text } = await daemon.post('/v1/tokens', token, options);
  assert.equal(status, 201, text);
  return { token: json.secret };
}

describe('the set-up', { concurrency: 3, skip: Boolean(process.env.ISOLATED_TEST) }, () => {
  it('outlasts a kill and a reload, is in backups, and leaves the file alone', async (t) => {
    const printer = await startEmulator(t, { profile: 'epson-tm-t20' });
    const daemon = await startDaemon(t, '');
    assert.equal((await daemon.put('/v1/printers/till', { ...virtual, uri: printer.uri })).status, 201);
    await daemon.put('/v1/groups/front', { printers: ['till'] });
    const pos = await makeToken(daemon, { name: 'pos', scopes: ['print'], printers: ['front'] });
    await daemon.kill();
    await daemon.start();
    assert.match(await daemon.reload(), /reloaded/);
    assert.equal((await daemon.print({ ...hello, printer: 'front' }, pos)).state, 'printed');
    const { status, json } = await daemon.put('/v1/printers/till', { ...virtual, uri: printer.uri, columns: 32 });
    assert.deepEqual([status, json.capabilities.columns], [200, 32]);

    const dataDir = temporaryFolder(t);
    await run(['backup', '--data-dir', daemon.dataDir, join(dataDir, 'queue.db')]);
    const restored = await startDaemon(t, '', { dataDir });
    assert.deepEqual(await namesOf(restored, pos), ['till']);
    assert.equal(readFileSync(daemon.configFile, 'utf8'), '');
    for (const file of readdirSync(daemon.dataDir))
      assert.ok(!readFileSync(join(daemon.dataDir, file)).includes(pos.token));
    assert.ok(!daemon.log.includes(pos.token) && !(await daemon.get('/v1/tokens')).text.includes(pos.token));
  });

  it('gives way to the file, for as long as that has the name', async (t) => {
    const daemon = await startDaemon(t, '');
    await daemon.put('/v1/printers/till', virtual);
    await daemon.reload(printerTable('till'));
    assert.equal((await daemon.printer('till')).profile, 'sweda-si-300');
    assertProblem(await daemon.put('/v1/printers/till', virtual), 409, 'defined_in_file');
    assertProblem(await daemon.request('DELETE', '/v1/printers/till'), 409, 'defined_in_file');
    assertProblem(await daemon.put('/v1/groups/till', { printers: ['till'] }), 409, 'defined_in_file');
    await daemon.reload('');
    await daemon.untilPrinter('till', ({ profile }) => profile === 'epson-tm-t20');
  });

  it("keeps a removed printer's jobs, and takes it out of its groups and no token's limits", async (t) => {
    const daemon = await startDaemon(t, '');
    await inParallel(20, 10, (number) => daemon.put(`/v1/printers/p${number}`, virtual));
    const names = await namesOf(daemon);
    assert.deepEqual([names.length, (await daemon.print(hello)).printer], [20, names[0]]);
    await daemon.put('/v1/groups/both', { printers: ['p0', 'p1'] });
    await daemon.put('/v1/groups/one', { printers: ['p0'] });
    const pos = await makeToken(daemon, { name: 'pos', scopes: ['print'], printers: ['p0'] });
    await daemon.post('/v1/printers/p0/pause');
    const { id } = await daemon.submit({ ...hello, printer: 'p0' });
    assert.equal((await daemon.request('DELETE', '/v1/printers/p0')).status, 204);
    assertProblem(await daemon.get('/v1/printers/p0'), 404, 'printer_not_found');
    assert.deepEqual((await daemon.get('/v1/printers')).json.groups, [{ name: 'both', printers: ['p1'] }]);
    assert.deepEqual([(await daemon.job(id)).state, await namesOf(daemon, pos)], ['queued', []]);
  });

  it('points at a wrong value, and takes no path that is not a printer’s', async (t) => {
    const daemon = await startDaemon(t, '', { files: { 'mine.toml': 'extends = "generic-80mm"' } });
    const uris = [
      'file:///dev/null',
      'serial:///etc/passwd',
      'serial:///dev/../etc/passwd',
      'serial:///dev/%2e%2e/tmp/x',
      'usb:///dev/sda',
      'usb:///dev/shm/lp0',
      'usb:///dev/ttyS0',
      'serial:///dev/tty1',
      'serial:///dev/serial/by-id/..',
    ];
    for (const [pointer, change] of [
      ...uris.map((uri) => ['/uri', { uri }]),
      ['/uri', { uri: null }],
      ['/profile', { profile: 'mine.toml' }],
      ['/profile', { profile: 'acme' }],
      ['/kanji', { kanji: '../../tmp/x' }],
      ['/columns', { columns: 'wide' }],
      ['/col~1ours', { 'col/ours': 2 }],
    ]) {
      const { status, json } = await daemon.put('/v1/printers/till', { ...virtual, ...change });
      assert.deepEqual([status, json.pointer], [422, pointer], JSON.stringify(change));
    }
    assertProblem(await daemon.put('/v1/printers/till', '{'), 400, 'invalid_json');
    assert.deepEqual(await namesOf(daemon), []);
    assert.equal((await daemon.put('/v1/printers/till', { ...virtual, uri: 'serial:///dev/ttyUSB99' })).status, 201);
  });

  it('neither shuts out the maker of a token, nor opens up when one is deleted', async (t) => {
    const daemon = await startDaemon(t);
    const remove = (name, options) => daemon.request('DELETE', `/v1/tokens/${name}`, options);
    const pos = await makeToken(daemon, { name: 'pos', scopes: ['print'] });
    const narrow = await makeToken(daemon, { name: 'narrow', scopes: ['admin'], own_jobs: true });
    for (const caller of [pos, narrow]) assertProblem(await daemon.get('/v1/tokens', caller), 403, 'forbidden');

    const admin = await makeToken(daemon, { name: 'admin', scopes: ['admin'] });
    assertProblem(await daemon.get('/v1/printers'), 401, 'unauthorized');
    assertProblem(await remove('admin', admin), 409, 'wrong_state');
    assertProblem(await daemon.post('/v1/tokens', { name: 'pos', scopes: ['read'] }, admin), 409, 'name_taken');
    assert.equal((await remove('pos', admin)).status, 204);
    assertProblem(await daemon.get('/v1/printers', pos), 401, 'unauthorized');

    const second = await makeToken(daemon, { name: 'second', scopes: ['admin'] }, admin);
    const duel = await Promise.all([remove('second', admin), remove('admin', second)]);
    assert.deepEqual(duel.map(({ status }) => status).sort(), [204, 401]);
    await daemon.restart();
    assertProblem(await daemon.get('/v1/printers'), 401, 'unauthorized');
  });

  it("lets a token's page in with that token, and in no other way", async (t) => {
    const listed = { origin: 'https://listed.example' };
    const daemon = await startDaemon(
      t,
      `[server]\nallowed_origins = ["${listed.origin}"]\n${printerTable('till')}[epos]\n`,
    );
    const headers = { origin: 'https://pos.example' };
    const pos = await makeToken(daemon, { name: 'pos', scopes: ['print'], origins: [headers.origin] });
    const other = await makeToken(daemon, { name: 'other', scopes: ['print'] });
    const status = async (options, path = '/v1/jobs') => (await daemon.post(path, hello, options)).status;
    assert.equal(await status({ ...pos, headers }), 202);
    assert.equal(await status({ headers }), 401);
    assert.equal(await status({ ...other, headers }), 403);
    assert.equal(await status({ ...pos, headers: listed }), 403);
    assert.equal(await status({ headers }, '/cgi-bin/epos/service.cgi'), 403);
    assert.equal(await status({ headers: listed }, '/v1/tokens'), 403);
  });
});

/** A daemon on the usual address, which only a namespace has free. */
async function startUsual(t, cwd) {
  const daemon = start(t, [binary, 'serve', '--config', 'receiptd.toml'], { cwd });
  await daemon.until(() => daemon.stderr.includes('listening on'));
  return daemon;
}

isolatedTest('`receiptd setup` opens the dashboard to the network, for the holder of its token', async (t) => {
  makeNetwork(1);
  const cwd = temporaryFolder(t, { 'receiptd.toml': '' });
  const daemon = await startUsual(t, cwd);
  const url = `http://${at(1)}:9631`;
  await assert.rejects(request(url), /ECONNREFUSED/);
  assertProblem(
    await request('http://127.0.0.1:9631/v1/network', { method: 'PUT', body: { shared: true } }),
    409,
    'wrong_state',
  );

  const { stdout } = await run(['setup']);
  const [, address, token] = /(http:\S+)\/#token=(\w+)/.exec(stdout);
  assert.equal(address, url);
  const claim = { method: 'POST', body: { name: 'mine', scopes: ['admin'] } };
  assertProblem(await request(`${url}/v1/tokens`, claim), 401, 'unauthorized');
  assert.equal((await run(['setup'])).code, 1);

  await daemon.stop();
  const again = await startUsual(t, cwd);
  again.child.kill('SIGHUP');
  await again.until(() => again.stderr.includes('reloaded'));
  assert.equal((await request(`${url}/v1/setup`, { token })).json.network.shared, true);
  assert.equal((await run(['setup', '--close', '--token', token])).code, 0);
  await assert.rejects(request(url), /ECONNREFUSED/);
});

isolatedTest('a stranger cannot claim a daemon that serves the network with no token', async (t) => {
  makeNetwork(1);
  const daemon = await startDaemon(t, '[server]\nallow_unauthenticated = true\n', { host: '0.0.0.0' });
  const claim = { method: 'POST', body: { name: 'mine', scopes: ['admin'] } };
  assertProblem(await request(`http://${at(1)}:${daemon.port}/v1/tokens`, claim), 403, 'forbidden');
});
