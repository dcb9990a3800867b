// The database file: sharing, damage, a full disk, retention, backups and the clock.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';

import { printerTable, run, startDaemon, startEmulator, temporaryFolder, until } from './harness/index.js';
import { assertProblem, makeRoom, needsNamespace, preloading, smallDisk } from './harness/rig.js';
import { brisk, noise, noisePng, numbered } from './harness/samples.js';

const serveAgain = (daemon) =>
  run(['serve', '--config', daemon.configFile, '--listen', '127.0.0.1:0', '--data-dir', daemon.dataDir]);
const bulky = (text) => ({ content: [text], metadata: { filler: noise(3000, text).toString('hex') } });
const contentOf = (folder) => Buffer.concat(readdirSync(folder).map((name) => readFileSync(join(folder, name))));

/** Posts until the disk is full, and gives the texts that were accepted. */
async function fillQueue(daemon) {
  const accepted = [];
  for (const order of numbered('Order', 1000)) {
    const answer = await daemon.post('/v1/jobs', bulky(order));
    if (answer.status !== 202) {
      assertProblem(answer, 507, 'disk_full');
      assert.ok(answer.headers['retry-after']);
      return accepted;
    }
    accepted.push(order);
  }
  return assert.fail('the queue never filled');
}

describe('the database', { concurrency: 3 }, () => {
  it('is refused to a second daemon, and the first goes on', async (t) => {
    const daemon = await startDaemon(t);
    const second = await serveAgain(daemon);
    assert.equal(second.code, 1);
    assert.match(second.stderr, /queue\.db is in use by another receiptd/);
    assert.equal((await daemon.print('Still here')).state, 'printed');
  });

  const overwrite = (from, length) => (path) =>
    writeFileSync(path, readFileSync(path).fill(noise(length), from, from + length));
  const spoilers = {
    'a newer schema': [(path) => execFileSync('sqlite3', [path, 'PRAGMA user_version = 999']), /999.*newer receiptd/],
    'a ruined header': [overwrite(0, 100), /is corrupt/],
    'ruined pages': [overwrite(8192, 8192), /is corrupt/],
    'its end cut off': [(path) => writeFileSync(path, readFileSync(path).subarray(0, 20_000)), /is corrupt/],
  };
  for (const [damage, [spoil, message]] of Object.entries(spoilers)) {
    it(`with ${damage} is reported and left as it is`, async (t) => {
      const daemon = await startDaemon(t);
      await daemon.print('Kept');
      await daemon.stop();
      spoil(daemon.database);
      const before = readFileSync(daemon.database);
      const { code, stderr } = await serveAgain(daemon);
      assert.equal(code, 1);
      assert.match(stderr, message);
      assert.ok(readFileSync(daemon.database).equals(before));
    });
  }

  it('on a full disk gives 507, keeps what it took, and recovers by itself', needsNamespace('--mount'), async (t) => {
    const printer = await startEmulator(t, { faults: ['paper_out'] });
    const daemon = await startDaemon(t, brisk + printerTable('till', printer), smallDisk(t));
    const accepted = await fillQueue(daemon);
    assert.ok(accepted.length > 0);
    assertProblem(await daemon.get('/readyz'), 503, 'not_ready');
    assert.equal((await daemon.jobs()).length, accepted.length);

    await printer.set({ paper_out: false });
    makeRoom(daemon);
    await until(async () => (await daemon.get('/readyz')).status === 200);
    await daemon.print('Afterwards');
    assert.deepEqual(await printer.untilReceipts(accepted.length + 1), [...accepted, 'Afterwards']);
  });

  it('stays within max_size: waiting jobs fill it, finished ones make room', async (t) => {
    const daemon = await startDaemon(t, `[queue]\nmax_size = "1MB"\n${printerTable('till')}`);
    await daemon.post('/v1/printers/till/pause');
    const accepted = await fillQueue(daemon);
    assert.equal((await daemon.jobs({ state: 'queued' })).length, accepted.length);
    await daemon.post('/v1/printers/till/resume');
    await daemon.untilLog(new RegExp(`job ${accepted.length} printed`));
    await until(async () => (await daemon.post('/v1/jobs', bulky('Afterwards'))).status === 202);
    assertProblem(await daemon.get('/v1/jobs/1'), 404, 'job_not_found');
  });

  it('says so when logos fill max_size, and takes jobs again once one is deleted', async (t) => {
    const daemon = await startDaemon(t, `[queue]\nmax_size = "1MB"\n${printerTable('till')}`);
    for (const rows of [2400, 2401]) await daemon.put(`/v1/logos/rows-${rows}`, noisePng(2000, rows));
    const refusal = await until(async () => {
      const answer = await daemon.post('/v1/jobs', { content: ['Sale'] });
      return answer.status === 507 && answer;
    });
    assert.match(refusal.json.detail, /^logos fill/);
    await daemon.request('DELETE', '/v1/logos/rows-2400');
    await daemon.submit('Sale');
  });

  it('holds no trace of a purged receipt, but still knows its key', async (t) => {
    const daemon = await startDaemon(t, `[queue]\nkeep = "100ms"\n${printerTable('till')}`);
    await daemon.post('/v1/printers/till/pause');
    const job = { title: 'PRIVATE title', metadata: { name: 'PRIVATE name' }, content: ['PRIVATE text'] };
    const { id } = await daemon.submit(job, { key: 'k' });
    assert.ok(contentOf(daemon.dataDir).includes('PRIVATE text'));
    await daemon.post('/v1/printers/till/resume');
    await until(async () => (await daemon.get(`/v1/jobs/${id}`)).status === 404);
    await until(() => !contentOf(daemon.dataDir).includes('PRIVATE'));
    const { status, headers, json } = await daemon.post('/v1/jobs', job, { key: 'k' });
    assert.deepEqual([status, headers['idempotent-replayed'], json.id, json.state], [200, 'true', id, 'printed']);
    assert.doesNotMatch(daemon.log, /PRIVATE (text|name)/);
  });

  it('can be backed up in use, and the copy serves', async (t) => {
    const daemon = await startDaemon(t);
    await daemon.post('/v1/printers/till/pause');
    for (const order of numbered('Order', 3)) await daemon.submit(order);
    const dataDir = temporaryFolder(t);
    const copy = join(dataDir, 'queue.db');
    const backUp = () => run(['backup', copy, '--data-dir', daemon.dataDir]);
    assert.equal((await backUp()).code, 0);
    assert.equal(statSync(copy).mode & 0o777, 0o600);
    const second = await backUp();
    assert.equal(second.code, 1);
    assert.match(second.stderr, /exists/);
    await daemon.submit('After the backup');

    const restored = await startDaemon(t, undefined, { dataDir });
    const instanceOf = ({ database }) => String(execFileSync('sqlite3', [database, "SELECT value FROM meta WHERE key = 'instance'"]));
    assert.notEqual(instanceOf(restored), instanceOf(daemon));
    await restored.post('/v1/printers/till/resume');
    await restored.untilJob('3', 'printed');
    assert.equal((await restored.jobs({ state: 'printed' })).length, 3);
  });

  it('is not made up by a backup of nothing', async (t) => {
    const folder = temporaryFolder(t);
    assert.equal((await run(['backup', join(folder, 'copy.db'), '--data-dir', folder])).code, 1);
    assert.deepEqual(readdirSync(folder), []);
  });

  it('reorders, expires and purges nothing when the clock jumps', async (t) => {
    const clock = join(temporaryFolder(t, { clock: '+0' }), 'clock');
    const setClock = (offset) => {
      writeFileSync(`${clock}.new`, offset);
      renameSync(`${clock}.new`, clock);
    };
    const library = readdirSync('/usr/lib')
      .map((name) => `/usr/lib/${name}/faketime/libfaketimeMT.so.1`)
      .find(existsSync);
    assert.ok(library, 'this test needs libfaketime');
    const faked = { FAKETIME_TIMESTAMP_FILE: clock, FAKETIME_NO_CACHE: '1', FAKETIME_DONT_FAKE_MONOTONIC: '1' };
    const printer = await startEmulator(t);
    const daemon = await startDaemon(t, brisk + printerTable('till', printer), {
      env: { ...preloading(library), ...faked, FAKETIME_FORCE_MONOTONIC_FIX: '0' },
    });
    const finished = await daemon.print('Finished');
    await printer.set({ paper_out: true });
    const years = [];
    for (const offset of ['+0', '-20y', '+20y']) {
      setClock(offset);
      const job = await daemon.submit({ content: [`At ${offset}`], expires_in: 3600 });
      years.push(new Date(job.created_at).getFullYear());
    }
    assert.ok(years[1] < years[0] && years[0] < years[2], `the clock did not move: ${years}`);
    // This one expires in the same round of housekeeping that would take the others.
    await daemon.untilJob((await daemon.submit({ content: ['Brief'], expires_in: 0.01 })).id, 'expired');
    assert.equal((await daemon.job(finished.id)).state, 'printed');
    await printer.set({ paper_out: false });
    assert.deepEqual(await printer.untilReceipts(4), ['Finished', 'At +0', 'At -20y', 'At +20y']);
  });
});
