// A pulled cable sends no FIN. To lose packets, this file runs itself again in a network namespace of its own.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import test from 'node:test';
import { fileURLToPath } from 'node:url';

import { run } from './harness/index.js';
import { needsNamespace, startTill } from './harness/rig.js';
import { numbered } from './harness/samples.js';

const ip = (line) => execFileSync('ip', line.split(' '));

async function pullCable(t) {
  ip('link set lo up');
  const { daemon, printer } = await startTill(t, { speed: 100, keys: { exclusive: true, response_timeout: '1s' } });
  const { id } = await daemon.submit({ content: numbered('Line', 40) });
  await printer.untilPaper('Line 0');
  // Rules are tried in order, and the one that finds loopback comes first unless it is moved.
  ip('rule add priority 100 lookup local');
  ip('rule delete priority 0');
  ip(`rule add priority 1 dport ${printer.port} blackhole`);
  ip(`rule add priority 2 sport ${printer.port} blackhole`);
  await daemon.untilPrinter('till', 'offline');
  await daemon.untilJob(id, ({ state }) => state !== 'printing');
  assert.equal((await daemon.job(id)).state, 'queued');

  ip('rule delete priority 1');
  ip('rule delete priority 2');
  assert.equal((await daemon.untilJob(id, 'printed')).attempts, 2);
  await printer.untilPaper('REPRINT');
}

const name = 'a cable pulled in the middle of a job is noticed, and the job is not taken for printed';
if (process.argv.includes('--in-namespace')) {
  test(name, pullCable);
} else {
  test(name, needsNamespace('--net'), async () => {
    const again = [process.execPath, fileURLToPath(import.meta.url), '--in-namespace'];
    const { code, stdout, stderr } = await run(['--map-root-user', '--net', ...again], {
      program: 'unshare',
      env: { NODE_TEST_CONTEXT: undefined },
    });
    assert.equal(code, 0, stdout + stderr);
  });
}
