import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';

import openapiTS, { astToString } from 'openapi-typescript';
import ts from 'typescript';

import { printerTable, repository, run, startDaemon, startEmulator, temporaryFolder } from './harness/index.js';
import { noisePng } from './harness/samples.js';
import { startFleet } from './web/hub.js';
import { assertConforms, assertDocumented, operations, servedRoutes, spec, specFile } from './web/spec.js';

const hello = { content: ['Hello'] };

/** Gives `call(status, "METHOD /path?query", options)`, which checks the answer and notes the route in `succeeded`. */
function checked(daemon, succeeded = new Set()) {
  return async (status, line, options) => {
    const [method, target] = line.split(' ');
    const fits = (route) => new RegExp(`^${route.replace(/\{\w+\}/g, '[^/?]+')}(\\?|$)`).test(line);
    const route = [...operations.keys()].find(fits);
    const response = await daemon.request(method, target, options);
    assert.equal(response.status, status, `${line}: ${response.text}`);
    assertDocumented(route, response);
    if (status < 300) succeeded.add(route);
    return response;
  };
}

const isSiteRoute = (route) => route.includes('/v1/sites');

test('the spec and the daemon have the same routes and query parameters', () => {
  const queryOf = ({ parameters }) => parameters.filter((it) => it.in === 'query').map((it) => it.name);
  const documented = [...operations].map(([route, operation]) => `${route} ${queryOf(operation).sort()}`);
  const served = [...servedRoutes()].map(([route, names]) => `${route} ${names.sort()}`);
  assert.deepEqual(documented.sort(), served.sort());
});

test('the checker refuses a missing, an extra and a mistyped field', () => {
  const { value: printer } = spec.components.examples.Printer;
  assertConforms(printer, 'Printer');
  const wrong = [
    { queued: undefined },
    { colour: 1 },
    { queued: '2' },
    { identity: { ...printer.identity, serial: 1 } },
  ];
  for (const change of wrong) assert.throws(() => assertConforms({ ...printer, ...change }, 'Printer'));
});

test('every route of a daemon answers as the spec says', async (t) => {
  const real = printerTable('bar', await startEmulator(t, { profile: 'star-tsp650' }));
  const limits = '[server]\nmax_body = 4096\ndefault_printer = "till"\n[queue]\nmax_queued = 2\n';
  const daemon = await startDaemon(
    t,
    `${limits}${printerTable('till')}${real}[groups.all]\nprinters = ["bar", "till"]\n`,
  );
  const succeeded = new Set(['GET /v1/events']);
  const call = checked(daemon, succeeded);
  const stream = await daemon.events();
  assertDocumented('GET /v1/events', stream);

  for (const path of ['/', '/receiptd.js', '/healthz', '/readyz', '/metrics', '/v1/info']) await call(200, `GET ${path}`);
  assert.equal((await call(200, 'GET /openapi.yaml')).text, readFileSync(specFile, 'utf8'));
  for (const file of readdirSync(join(repository, 'api/dashboard'))) await call(200, `GET /dashboard/${file}`);

  const red = { title: 'Red', metadata: { order: 1 }, expires_in: 60, content: [{ text: 'a', color: 'red' }] };
  assert.equal((await call(200, 'POST /v1/jobs?wait=20', { body: red, key: 'k' })).json.warnings.length, 1);
  await call(200, 'POST /v1/jobs', { body: red, key: 'k' });
  await call(200, 'POST /v1/jobs?wait=20&printer=all', { body: hello });
  await call(200, 'POST /v1/jobs/1/reprint?wait=20');
  await call(200, 'POST /v1/printers/till/test?wait=20');
  await call(200, 'GET /v1/jobs/1');
  for (const format of ['png', 'text']) {
    await call(200, `GET /v1/jobs/1/preview?format=${format}`);
    await call(200, `POST /v1/preview?format=${format}`, { body: hello });
  }

  await call(200, 'PUT /v1/printers/till/faults', { body: { no_confirm: true } });
  const { id } = (await call(202, 'POST /v1/jobs', { body: { ...hello, on_interrupt: 'hold' } })).json;
  await daemon.untilJob(id, 'printing');
  await call(200, 'PUT /v1/printers/till/faults', { body: { power_cycle: true, no_confirm: false } });
  await daemon.untilJob(id, 'held');
  await call(200, 'POST /v1/printers/till/pause');
  await call(200, `POST /v1/jobs/${id}/release`);
  await call(202, 'POST /v1/jobs/1/reprint');
  await call(429, 'POST /v1/jobs', { body: hello });
  await call(200, `POST /v1/jobs/${id}/cancel`);
  await call(200, 'POST /v1/printers/till/resume');
  await call(200, 'POST /v1/printers/till/recover');
  await call(200, 'POST /v1/printers/till/new-roll');
  await call(200, 'GET /v1/printers/till/trace');
  for (const path of ['jobs', 'jobs?limit=1', 'printers', 'printers/bar']) await call(200, `GET /v1/${path}`);

  await call(201, 'PUT /v1/logos/shop', { body: noisePng(8, 8) });
  await call(200, 'PUT /v1/logos/shop', { body: noisePng(16, 8) });
  await call(200, 'GET /v1/logos');
  await call(200, 'GET /v1/logos/shop');
  await call(204, 'DELETE /v1/logos/shop');

  await call(400, 'POST /v1/jobs', { body: '{' });
  await call(400, 'GET /v1/jobs?state=lost');
  await call(404, 'GET /v1/jobs/999');
  await call(404, 'GET /v1/sites');
  await call(409, 'POST /v1/jobs/1/cancel');
  await call(409, 'PUT /v1/printers/bar/faults', { body: {} });
  await call(413, 'POST /v1/jobs', { body: ' '.repeat(5000) });
  await call(422, 'POST /v1/jobs', { body: hello, key: 'k' });
  await call(422, 'PUT /v1/printers/till/faults', { body: { on_fire: true } });
  await call(422, 'PUT /v1/logos/shop', { body: 'no image' });

  const spare = { body: { profile: 'TSP143III', uri: 'virtual://', rotate: 180 } };
  for (const status of [201, 200]) {
    await call(status, 'PUT /v1/printers/spare', spare);
    await call(status, 'PUT /v1/groups/back', { body: { printers: ['spare'] } });
  }
  await call(409, 'PUT /v1/printers/till', spare);
  await call(201, 'POST /v1/tokens', { body: { name: 'pos', scopes: ['print'] } });
  await call(200, 'POST /v1/discover', { body: { network: false } });
  await call(200, 'PUT /v1/network', { body: { shared: false } });
  for (const path of ['setup', 'tokens']) await call(200, `GET /v1/${path}`);
  for (const path of ['tokens/pos', 'groups/back', 'printers/spare']) await call(204, `DELETE /v1/${path}`);

  assert.deepEqual([...succeeded].sort(), [...operations.keys()].filter((route) => !isSiteRoute(route)).sort());
  await stream.find(({ data }) => data.state === 'canceled');
  for (const { event, data } of stream.events) assertConforms(data, { job: 'Job', printer: 'PrinterStatus' }[event]);
});

test('every route of a hub answers as the spec says', async (t) => {
  const { hub, addSite } = await startFleet(t);
  const stream = await hub.events();
  const site = await addSite('north', printerTable('till'), { scopes: ['admin'] });
  const succeeded = new Set();
  const call = checked(hub, succeeded);
  assert.equal((await call(200, 'GET /v1/sites')).json.sites[0].printers.length, 1);
  const printed = await call(200, 'POST /v1/sites/north/jobs?wait=20', { body: hello });
  await call(200, `GET ${printed.headers.location}`);
  const failed = await call(200, 'POST /v1/sites/north/jobs?wait=20&printer=bar', { body: hello });
  assert.deepEqual([printed.json.state, failed.json.state], ['printed', 'failed']);
  await call(200, `GET ${printed.headers.location}/preview`);
  await call(200, `POST ${printed.headers.location}/reprint?wait=20`);
  await call(409, `POST ${printed.headers.location}/cancel`);
  for (const verb of ['test?wait=20', 'new-roll', 'pause', 'resume', 'recover'])
    await call(200, `POST /v1/sites/north/printers/till/${verb}`);
  await call(201, 'PUT /v1/sites/north/logos/shop', { body: noisePng(8, 8) });
  await site.setFaults('till', { no_confirm: true });
  const { id } = await site.submit({ ...hello, on_interrupt: 'hold' });
  await site.untilJob(id, 'printing');
  await site.setFaults('till', { power_cycle: true, no_confirm: false });
  await site.untilJob(id, 'held');
  await call(200, `POST /v1/sites/north/jobs/${id}/release`);
  await call(200, 'GET /v1/sites/north/jobs?limit=2');
  await site.stop();
  await call(503, 'POST /v1/sites/north/printers/till/pause');
  const waiting = await call(202, 'POST /v1/sites/north/jobs', { body: hello });
  await call(200, `GET ${waiting.headers.location}`);
  await call(200, 'GET /v1/sites/north/waiting');
  await call(200, `POST ${waiting.headers.location}/cancel`);
  await call(404, 'GET /v1/sites/north/jobs/none');
  await call(204, 'DELETE /v1/sites/north');
  assert.deepEqual([...succeeded].sort(), [...operations.keys()].filter(isSiteRoute).sort());

  assertConforms((await stream.find(({ event }) => event === 'site')).data, 'SiteStatus');
  assertConforms((await stream.find(({ event }) => event === 'job')).data, 'SiteJob');
});

test('the daemon takes every example of the spec, and the spec every example of the repository', async (t) => {
  const daemon = await startDaemon(t, printerTable('till', { profile: 'epson-tm-t88' }));
  const call = checked(daemon);
  await call(201, 'PUT /v1/logos/shop', { body: noisePng(64, 64) });
  const { schemas, examples } = spec.components;
  const blocks = schemas.Block.oneOf.flatMap(({ $ref }) => ($ref ? schemas[$ref.split('/').at(-1)].examples : []));
  for (const body of [{ content: blocks }, examples.Sale.value, examples.Coupon.value]) {
    assertConforms(body, 'NewJob');
    await call(202, 'POST /v1/jobs', { body });
  }
  const folder = join(repository, 'examples');
  for (const file of readdirSync(folder).filter((name) => name.endsWith('.json'))) {
    assertConforms(JSON.parse(readFileSync(join(folder, file), 'utf8')), 'NewJob');
  }
});

test('a client generated from the spec compiles and prints a receipt', async (t) => {
  const folder = temporaryFolder(t, {
    'api.d.ts': astToString(await openapiTS(pathToFileURL(specFile))),
    'till.mts': `
      import createClient from '${join(repository, 'node_modules/openapi-fetch/dist/index.mjs')}';
      import type { components, paths } from './api.js';
      declare const process: { argv: string[] };
      // @ts-expect-error: the types know the choices.
      export const wrong: components['schemas']['Block'] = { type: 'text', text: 'a', align: 'middle' };
      const { data, error } = await createClient<paths>({ baseUrl: process.argv[2] }).POST('/v1/jobs', {
        params: { query: { wait: 20 }, header: { 'Idempotency-Key': 'sale-1' } },
        body: { content: [{ type: 'text', text: 'Typed', bold: true }, { type: 'table', rows: [['Tea', 2]] }] },
      });
      console.log(data ? data.state : error.detail);`,
  });
  const options = {
    strict: true,
    skipLibCheck: true,
    types: [],
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.Node16,
  };
  const program = ts.createProgram([join(folder, 'till.mts')], options);
  const errors = ts.getPreEmitDiagnostics(program).map((it) => ts.flattenDiagnosticMessageText(it.messageText, '\n'));
  assert.deepEqual(errors, []);
  program.emit();

  const printer = await startEmulator(t);
  const daemon = await startDaemon(t, printerTable('till', printer));
  const { stdout, stderr } = await run([join(folder, 'till.mjs'), daemon.url], { program: process.execPath });
  assert.equal(stdout, 'printed\n', stderr);
  assert.match((await printer.untilReceipts(1))[0], /^Typed\nTea +2/);
});
