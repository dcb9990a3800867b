// SIGHUP and SIGTERM.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';

import { printerTable, run, startDaemon, startEmulator, temporaryFolder, writeFiles } from './harness/index.js';
import { assertProblem, connect, startTill } from './harness/rig.js';
import { brisk, linesOf, numbered } from './harness/samples.js';

const reloaded = /^configuration reloaded/;
const tokenTable = (secret) => `[tokens.pos]\nsecret = "${secret}"\nscopes = ["print"]\n`;

async function makeCertificate(t) {
  const cwd = temporaryFolder(t);
  const command =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=till ' +
    '-addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem';
  assert.equal((await run(command.split(' '), { program: 'openssl', cwd })).code, 0);
  return Object.fromEntries(['cert.pem', 'key.pem'].map((name) => [name, readFileSync(join(cwd, name))]));
}

describe('SIGHUP', { concurrency: 3 }, () => {
  it('adds a printer and a group, and changes a busy printer only after its job', async (t) => {
    const { daemon, printer } = await startTill(t, { speed: 150 });
    const { id } = await daemon.submit({ content: numbered('Line', 50) });
    await printer.untilPaper('Line 0');
    const changed = printerTable('till', printer, { reprint_label: 'COPY' });
    const added = `${printerTable('spare')}[groups.back]\nprinters = ["spare"]\n`;
    assert.match(await daemon.reload(brisk + changed + added), reloaded);
    assert.equal((await daemon.print({ printer: 'back', content: ['New'] })).printer, 'spare');
    assert.equal((await daemon.untilJob(id, 'printed')).attempts, 1);
    assert.deepEqual((await printer.untilReceipts(1)).map(linesOf), [numbered('Line', 50)]);
    await daemon.post(`/v1/jobs/${id}/reprint`);
    await printer.untilPaper('COPY');
  });

  it("keeps a removed printer's jobs in sight, and prints them when it returns", async (t) => {
    const both = printerTable('till') + printerTable('old');
    const daemon = await startDaemon(t, both);
    await daemon.untilPrinter('old', 'ready');
    await daemon.setFaults('old', { paper_out: true });
    const job = { printer: 'old', content: ['Waiting'] };
    const { id } = await daemon.submit(job);
    await daemon.reload(printerTable('till'));
    assertProblem(await daemon.post('/v1/jobs', job), 422, 'unknown_printer');
    assert.deepEqual(
      (await daemon.jobs({ printer: 'old' })).map(({ state }) => state),
      ['queued'],
    );
    assert.match((await daemon.get(`/v1/jobs/${id}/preview?format=text`)).text, /Waiting/);
    await daemon.reload(both);
    await daemon.untilJob(id, 'printed');
  });

  it('keeps the old settings when the file is bad, and says why', async (t) => {
    const daemon = await startDaemon(t);
    const outcome = await daemon.reload(printerTable('other', {}, { exclusiv: true }));
    assert.match(outcome, /^reload failed.*receiptd\.toml:4: printers\.other\.exclusiv.*did you mean .exclusive/);
    assert.equal((await daemon.print('Still here')).printer, 'till');
  });

  it('changes tokens', async (t) => {
    const daemon = await startDaemon(t, tokenTable('the-old-secret'));
    const statuses = () =>
      Promise.all(
        ['the-old-secret', 'the-new-secret'].map(async (token) => (await daemon.get('/v1/jobs', { token })).status),
      );
    assert.deepEqual(await statuses(), [200, 401]);
    await daemon.reload(tokenTable('the-new-secret'));
    assert.deepEqual(await statuses(), [401, 200]);
  });

  it('changes the certificate, but not for one that does not fit its key', async (t) => {
    const [first, second] = [await makeCertificate(t), await makeCertificate(t)];
    const daemon = await startDaemon(t, '[server]\ntls_cert = "cert.pem"\ntls_key = "key.pem"\n', { files: first });
    const trusting = (files) => daemon.get('/healthz', { ca: files['cert.pem'] });
    writeFiles(daemon.folder, { 'cert.pem': second['cert.pem'] });
    assert.match(await daemon.reload(), /^reload failed/);
    assert.equal((await trusting(first)).status, 200);
    writeFiles(daemon.folder, second);
    assert.match(await daemon.reload(), reloaded);
    assert.equal((await trusting(second)).status, 200);
    await assert.rejects(trusting(first), /certificate/);
  });
});

describe('SIGTERM', { concurrency: 3 }, () => {
  it('finishes the current receipt and starts no other', async (t) => {
    const { daemon, printer } = await startTill(t, { speed: 150 });
    await daemon.submit({ content: numbered('Line', 50) });
    await daemon.submit('Next');
    await printer.untilPaper('Line 0');
    await daemon.stop();
    assert.match(daemon.log, /job 1 printed/);
    assert.doesNotMatch(daemon.log, /job 2 print/);
    await daemon.start();
    assert.deepEqual((await printer.untilReceipts(2)).map(linesOf), [numbered('Line', 50), ['Next']]);
  });

  it('gives up on a stuck receipt at the deadline; it is reprinted under its mark', async (t) => {
    const printer = await startEmulator(t, { speed: 300 });
    const daemon = await startDaemon(t, `[server]\nshutdown_timeout = "200ms"\n${printerTable('till', printer)}`);
    const { id } = await daemon.submit({ content: numbered('Line', 80) });
    await printer.untilPaper('Line 0');
    await printer.set({ paper_out: true });
    await daemon.restart();
    await printer.set({ paper_out: false });
    assert.equal((await daemon.untilJob(id, 'printed')).attempts, 2);
    await printer.untilPaper('REPRINT');
  });

  it('waits for no idle connection, event reader, waiting caller or absent printer', async (t) => {
    const printer = await startEmulator(t, { faults: ['power_off'] });
    const patient = '[server]\nshutdown_timeout = "1h"\nrequest_timeout = "1h"\n';
    const daemon = await startDaemon(t, patient + printerTable('till', printer));
    await connect(t, daemon.port);
    await daemon.events();
    const caller = daemon.post('/v1/jobs?wait=300', { content: ['Waiting'] });
    await daemon.untilPrinter('till', ({ queued }) => queued === 1);
    const [{ status, json }] = await Promise.all([caller, daemon.stop()]);
    assert.deepEqual([status, json.state], [202, 'queued']);
  });
});
