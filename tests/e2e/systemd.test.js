// The unit files, and systemd's protocols spoken by its own tools or over a real socket.
import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';

import {
  binary,
  cleanUp,
  freePort,
  repository,
  run,
  start,
  startDaemon,
  temporaryFolder,
  until,
} from './harness/index.js';

const unit = (name) => readFileSync(join(repository, 'systemd', name), 'utf8');
const analyze = (...args) => run(args, { program: 'systemd-analyze' });

/** Receives notifications as systemd would, with a watchdog of one second. */
async function startSupervisor(t) {
  const path = join(temporaryFolder(t), 'notify');
  const receiver = start(t, ['socat', '-u', `UNIX-RECV:${path}`, '-']);
  // socat answers SIGTERM with a failure status.
  cleanUp(t, () => receiver.stop('SIGKILL'));
  await until(() => existsSync(path));
  return {
    env: { NOTIFY_SOCKET: path, WATCHDOG_USEC: '1000000' },
    count: (word) => receiver.stdout.split(`${word}=1`).length - 1,
  };
}

describe('systemd', { concurrency: 3 }, () => {
  it('finds nothing wrong with the units', async (t) => {
    const units = {
      'receiptd.service': unit('receiptd.service').replaceAll('/usr/bin/receiptd', binary),
      'receiptd.socket': unit('receiptd.socket'),
    };
    const folder = temporaryFolder(t, units);
    const { code, stderr } = await analyze(
      'verify',
      '--man=no',
      ...Object.keys(units).map((name) => join(folder, name)),
    );
    assert.equal(code, 0, stderr);
    assert.doesNotMatch(stderr, /receiptd/);
  });

  it('rates the exposure at 2.0 or less', async () => {
    const { stdout } = await analyze('security', '--offline=true', join(repository, 'systemd/receiptd.service'));
    assert.ok(Number(/Overall exposure level.*: (\d+\.\d)/.exec(stdout)[1]) <= 2, stdout);
  });

  it('is told of readiness, reloads and the stop, and its watchdog is fed', async (t) => {
    const { env, count } = await startSupervisor(t);
    const daemon = await startDaemon(t, undefined, { env, start: false });
    daemon.port = await freePort();
    daemon.url = `http://127.0.0.1:${daemon.port}`;
    daemon.launch();
    await until(() => count('READY') === 1);
    assert.equal((await daemon.get('/readyz')).status, 200);
    await until(() => count('WATCHDOG') >= 3);
    await daemon.reload();
    await until(() => count('RELOADING') === 1 && count('READY') === 2);
    await daemon.reload('not TOML');
    await until(() => count('RELOADING') === 2 && count('READY') === 3);
    await daemon.stop();
    await until(() => count('STOPPING') === 1);
  });

  const mayTrace = { skip: process.getuid() !== 0 && 'only root may be sure to trace a process' };
  it('while a sync hangs, no job is accepted and the watchdog starves', mayTrace, async (t) => {
    const { env, count } = await startSupervisor(t);
    const daemon = await startDaemon(t, undefined, { env });
    await daemon.untilPrinter('till', 'ready');
    const hang = ['-e', 'trace=fsync,fdatasync', '-e', 'inject=fsync,fdatasync:delay_enter=600s'];
    const disk = start(t, ['strace', '-f', '-p', String(daemon.process.pid), ...hang]);
    await disk.until(() => disk.stderr.includes('attached'));
    let answered = false;
    const accepted = daemon.submit('Not yet on disk').then(() => (answered = true));
    await disk.until(() => disk.stderr.includes('sync('));

    // An absence takes time to show: two watchdog periods with the loop answering and no food.
    let [fed, fedAt] = [count('WATCHDOG'), performance.now()];
    await until(async () => {
      if (count('WATCHDOG') > fed) [fed, fedAt] = [count('WATCHDOG'), performance.now()];
      return (await daemon.get('/healthz')).status === 200 && performance.now() - fedAt > 2000;
    });
    assert.equal(answered, false);
    await disk.stop();
    await accepted;
    await until(() => count('WATCHDOG') > fed);
  });

  it('starts it for a first caller, who is answered on the socket that systemd made', async (t) => {
    const port = await freePort();
    const wrapper = ['systemd-socket-activate', '--listen', `127.0.0.1:${port}`];
    const daemon = await startDaemon(t, undefined, { wrapper, start: false });
    daemon.launch();
    await daemon.untilLog(/Listening on/);
    daemon.url = `http://127.0.0.1:${port}`;
    assert.equal((await daemon.post('/v1/jobs?wait=30', { content: ['First'] })).json.state, 'printed');
    await daemon.untilLog(new RegExp(`listening on ${daemon.url}`));
  });

  it('gets log lines with priorities', async (t) => {
    const wrapper = ['sh', '-c', 'JOURNAL_STREAM=$(stat -Lc %d:%i /proc/$$/fd/2) exec "$@"', 'sh'];
    const daemon = await startDaemon(t, undefined, { wrapper });
    await daemon.untilPrinter('till', 'ready');
    await daemon.setFaults('till', { paper_out: true });
    await daemon.untilLog(/^<6>listening on/m);
    await daemon.untilLog(/^<4>printer till blocked: paper_out/m);
    await daemon.reload('not TOML');
    assert.match(daemon.log, /^<3>reload failed/m);
  });

  it('has the queue in its state directory', async (t) => {
    const state = temporaryFolder(t);
    const args = ['serve', '--config', join(repository, 'config/receiptd.toml'), '--listen', '127.0.0.1:0'];
    const daemon = start(t, [binary, ...args], { env: { STATE_DIRECTORY: state }, cwd: temporaryFolder(t) });
    await daemon.until(() => daemon.stderr.includes('listening on'));
    assert.ok(existsSync(join(state, 'queue.db')));
  });
});
