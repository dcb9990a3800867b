// The JavaScript client, as npm packs it.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import { join } from 'node:path';
import test from 'node:test';
import { pathToFileURL } from 'node:url';

import {
  cleanUp,
  freePort,
  listen,
  printerTable,
  repository,
  run,
  startDaemon,
  temporaryFolder,
  until,
} from './harness/index.js';
import { startTill } from './harness/rig.js';
import { launchBrowser, openPage } from './web/browser.js';

const hello = { content: ['Hello'] };

const typed = `import { Receiptd, ReceiptdError, type Job } from 'receiptd-client';
const job: Job = await new Receiptd().print({ content: ['Hello', { type: 'drawer' }] }, { key: 'sale-1' });
const text: string = await new Receiptd().preview({ content: [job.state] }, { format: 'text' });
// @ts-expect-error
new Receiptd().print(text, ReceiptdError);
`;

test('the packed client', async (t) => {
  const cwd = temporaryFolder(t, {
    'package.json': '{"type": "module"}',
    'use.js': "export * from 'receiptd-client';",
    'typed.ts': typed,
  });
  const npm = (...args) => run([...args, '--offline', '--cache', join(cwd, 'cache')], { program: 'npm', cwd });
  const installed = await npm('install', `./${(await npm('pack', join(repository, 'client'))).stdout.trim()}`);
  assert.equal(installed.code, 0, installed.stderr);
  const { Receiptd } = await import(pathToFileURL(join(cwd, 'use.js')));

  await t.test('has types', async () => {
    const options = ['--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2022', 'typed.ts'];
    const { code, stdout } = await run(options, { program: join(repository, 'node_modules/.bin/tsc'), cwd });
    assert.equal(code, 0, stdout);
  });

  await t.test('prints once through a kill of the daemon, and follows the printer', async (t) => {
    const { daemon, printer } = await startTill(t);
    const receiptd = new Receiptd({ url: daemon.url });
    const states = [];
    cleanUp(
      t,
      receiptd.follow('till', ({ state, reasons }) => states.push(reasons[0] ?? state)),
    );
    await printer.set({ paper_out: true });
    await until(() => states.at(-1) === 'paper_out');
    let accepted;
    const waiting = receiptd.print(hello, { onAccepted: (job) => (accepted = job) });
    await until(() => accepted);

    await daemon.kill();
    let retries = 0;
    const later = receiptd.print({ content: ['Later'] }, { key: 'Café 1', onRetry: () => retries++ });
    await until(() => retries > 0);
    await printer.set({ paper_out: false });
    await daemon.start();
    assert.deepEqual(
      (await Promise.all([waiting, later])).map(({ state }) => state),
      ['printed', 'printed'],
    );
    assert.equal((await receiptd.print({ content: ['Later'] }, { key: 'Café 1' })).id, (await later).id);
    assert.deepEqual(await printer.untilReceipts(2), ['Hello', 'Later']);
    await until(() => states.at(-1) === 'ready');
  });

  await t.test('says why it gives up', async (t) => {
    const daemon = await startDaemon(t);
    const receiptd = new Receiptd({ url: `${daemon.url}/` });
    await assert.rejects(receiptd.print({ content: [{ type: 'blink' }] }), {
      status: 422,
      pointer: '/content/0/type',
      temporary: false,
    });
    const away = new Receiptd({ url: `http://127.0.0.1:${await freePort()}` });
    await assert.rejects(away.print(hello, { patience: 0 }), { code: 'unreachable', key: /./, temporary: true });
    await assert.rejects(away.print(hello, { signal: AbortSignal.timeout(50) }), { name: 'TimeoutError' });
    const refusal = await new Promise((onError) => receiptd.follow('bar', () => {}, { onError }));
    assert.equal(refusal.code, 'printer_not_found');
  });

  await t.test('works in Chromium, and is the module that the daemon serves', async (t) => {
    const source = readFileSync(join(cwd, 'node_modules/receiptd-client/receiptd.js'), 'utf8');
    const server = http.createServer(({ url }, response) =>
      response.setHeader('content-type', url === '/' ? 'text/html' : 'text/javascript').end(url === '/' ? '' : source),
    );
    const origin = `http://127.0.0.1:${await listen(t, server)}`;
    const daemon = await startDaemon(t, `[server]\nallowed_origins = ["${origin}"]\n${printerTable('till')}`);
    assert.equal((await daemon.get('/receiptd.js')).text, source);
    const browser = await launchBrowser();
    cleanUp(t, () => browser.close());
    const page = await openPage(t, browser, origin);
    const results = await page.evaluate(
      async ([url, hello]) => {
        const receiptd = new (await import('/lib/receiptd.js')).Receiptd({ url });
        const { name } = await new Promise((resolve) => receiptd.follow('till', resolve));
        return [
          name,
          (await receiptd.print(hello)).state,
          (await receiptd.preview(hello)).type,
          await receiptd.preview(hello, { format: 'text' }),
        ];
      },
      [daemon.url, hello],
    );
    assert.deepEqual(results, ['till', 'printed', 'image/png', 'Hello\n[partial cut]\n']);
  });
});
