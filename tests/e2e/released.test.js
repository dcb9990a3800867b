// What worked in a release keeps working. The files in released/VERSION come from that release and never change.
import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { gunzipSync } from 'node:zlib';

import { printerTable, repository, run, startDaemon, startEmulator, temporaryFolder, until } from './harness/index.js';
import { assertProblem } from './harness/rig.js';
import { joinBands, linesOf, noisePng } from './harness/samples.js';
import { surfaceOf } from './released/surface.js';
import { selfSigned } from './web/tls.js';

const releases = join(repository, 'tests/e2e/released');
const release = join(releases, '0.1.0');
const read = (name, version = '0.1.0') => readFileSync(join(releases, version, name));

async function checkQueue(t, version) {
  const [till, kitchen] = [await startEmulator(t), await startEmulator(t)];
  // The finished job must outlast the years since the file was written.
  const settings = '[server]\ndefault_printer = "till"\n[queue]\nkeep = "36500d"\nkeep_keys = "36500d"\n';
  const files = { 'data/queue.db': gunzipSync(read('queue.db.gz', version)) };
  const printers = printerTable('till', till) + printerTable('kitchen', kitchen);
  const daemon = await startDaemon(t, settings + printers, { files });
  // The cut that ends an interrupted receipt makes a blank slip here, since these printers never had its start.
  const paperOf = (printer, count) =>
    until(() => {
      const receipts = printer.receipts.filter(Boolean).map((it) => linesOf(joinBands(it)));
      return receipts.length >= count && receipts;
    });
  const states = async () => (await daemon.jobs()).map(({ state }) => state).reverse();

  assert.deepEqual(await paperOf(kitchen, 2), [['*** REPRINT ***', 'Interrupted'], ['Behind it']]);
  await daemon.untilJob(8, 'printed');
  // The second start opens what the first has migrated.
  await daemon.restart();
  assert.deepEqual(await states(), ['printed', 'held', 'queued', 'queued', 'queued', 'queued', 'printed', 'printed']);
  assert.equal((await daemon.printer('till')).paused, true);
  const { title, metadata } = await daemon.job(3);
  assert.deepEqual([title, metadata], ['Café', { order: 7 }]);
  assert.deepEqual((await daemon.get('/v1/logos/shop')).bytes, noisePng(64, 32));
  for (const [id, key, text] of [
    ['1', 'sale-1', 'Printed long ago'],
    ['4', 'sale-2', 'Keyed'],
  ]) {
    const { json, headers } = await daemon.post('/v1/jobs', { content: [text] }, { key });
    assert.deepEqual([json.id, headers['idempotent-replayed']], [id, 'true']);
    assertProblem(await daemon.post('/v1/jobs', { content: ['Other'] }, { key }), 422, 'idempotency_key_reused');
  }
  await (await daemon.events('/v1/events?last_event_id=0')).find(({ data }) => data.state === 'held');

  await daemon.post('/v1/printers/till/resume');
  await daemon.untilJob(6, 'printed');
  await daemon.post('/v1/jobs/2/release');
  await daemon.untilJob(2, 'printed');
  assert.equal((await daemon.post('/v1/jobs/1/reprint?wait=30')).json.id, '9');
  assert.deepEqual(await paperOf(till, 6), [
    ['Waiting, café'],
    ['Keyed'],
    ['Raw'],
    ['[image 64x32]', 'With a logo'],
    ['*** REPRINT ***', 'Held'],
    ['*** REPRINT ***', 'Printed long ago'],
  ]);
  assert.deepEqual(new Set(await states()), new Set(['printed']));
}

async function checkSurface(t, version) {
  const today = await surfaceOf(t);
  const missing = Object.entries(JSON.parse(read('surface.json', version))).flatMap(([subject, facts]) =>
    today[subject] ? facts.filter((it) => !today[subject].includes(it)).map((it) => `${subject}: ${it}`) : subject,
  );
  assert.deepEqual(missing, []);
}

for (const version of readdirSync(releases).filter((name) => /^\d/.test(name))) {
  test(`the queue of ${version} opens, and what waits in it prints`, (t) => checkQueue(t, version));
  test(`the routes, fields, metrics, flags and profiles of ${version} are all still there`, (t) => checkSurface(t, version));
}

test('the configuration keys and example files of 0.1.0 are accepted', async (t) => {
  const { cert, key } = selfSigned(t);
  const folder = temporaryFolder(t, {
    'cert.pem': cert,
    'key.pem': key,
    'pos.secret': 'a-secret-from-a-file-0123456789',
    'packaged-in-full.toml': String(read('examples/packaged.toml')).replace(/^#(?=[a-z[])/gm, ''),
  });
  for (const name of ['examples', 'settings']) cpSync(join(release, name), folder, { recursive: true });
  const files = readdirSync(folder).filter((name) => name.endsWith('.toml'));
  assert.equal(files.length, 5);
  for (const file of files) {
    const { code, stderr } = await run(['check', '--config', join(folder, file)]);
    assert.equal(code, 0, stderr);
  }
});

test('the example jobs of 0.1.0 print', async (t) => {
  const daemon = await startDaemon(t, String(read('examples/web-pos.toml')));
  const files = readdirSync(join(release, 'examples')).filter((name) => name.endsWith('.json'));
  assert.equal(files.length, 6);
  for (const file of files) {
    const { stdout, stderr } = await run(['print', '--url', daemon.url, join(release, 'examples', file)]);
    assert.match(stdout, /^job \d+ printed on till\n$/, stderr);
  }
});
