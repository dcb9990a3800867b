// What programs can rely on, as lists of plain facts. freeze.js records them from a release, and the tests check that
// today's binary still has every one. Changing the calls here needs a new run of freeze.js with that release.
import { parse } from 'yaml';

import { printerTable, run, startDaemon } from '../harness/index.js';
import { noisePng } from '../harness/samples.js';
import { startFleet } from '../web/hub.js';

const hello = { content: ['Hello'] };
const headerNames = ['content-type', 'location', 'idempotent-replayed', 'retry-after', 'receiptd-warnings'];

/** Each field's path, and its type unless it is null. */
function fieldsOf(value, path = '') {
  if (value === null) return [path];
  if (typeof value !== 'object') return [path, `${path}: ${typeof value}`];
  const step = (key) => (Array.isArray(value) ? '[]' : `.${key}`);
  return [path, ...Object.entries(value).flatMap(([key, item]) => fieldsOf(item, path + step(key)))];
}

/** Gives `call("METHOD /path", options)`, which files the answer's status, headers and fields in `facts`. */
function recorder(daemon, facts) {
  return async (line, options) => {
    const response = await daemon.request(...line.split(' '), options);
    const { status, headers, json = null } = response;
    const present = headerNames.filter((name) => name in headers).map((name) => `header ${name}`);
    facts[`${line.replace(/jobs\/j\w+/, 'jobs/ID')} gives ${status} ${json?.code ?? ''}`.trim()] ??= [
      ...present,
      ...fieldsOf(json),
    ];
    return response;
  };
}

async function daemonFacts(t) {
  const limits = '[server]\nmax_body = 4096\ndefault_printer = "till"\n[queue]\nmax_queued = 2\n';
  const tokens = '[tokens.all]\nsecret = "0123456789abcdef0123"\nscopes = ["admin"]\n';
  const config = `${limits}${tokens}${printerTable('till')}[groups.all]\nprinters = ["till"]\n`;
  const daemon = await startDaemon(t, config, { token: '0123456789abcdef0123' });
  const facts = {};
  const call = recorder(daemon, facts);
  const stream = await daemon.events('/v1/events?last_event_id=0&source=local');
  const red = { title: 'Red', metadata: { order: 1 }, expires_in: 600, content: [{ text: 'a', color: 'red' }] };
  await call('POST /v1/jobs?wait=30', { body: red, key: 'k' });
  await call('POST /v1/jobs', { body: red, key: 'k' });
  await call('POST /v1/jobs', { body: hello, key: 'k' });
  const headers = { 'content-type': 'application/octet-stream' };
  await call('POST /v1/jobs?wait=30&printer=all', { body: 'Raw\n', headers });
  await call('POST /v1/jobs/1/reprint?wait=30');
  await call('POST /v1/printers/till/test?wait=30');
  await call('POST /v1/preview?format=text&printer=till', { body: hello });
  await call('PUT /v1/logos/shop', { body: noisePng(8, 8) });
  await daemon.untilPrinter('till', ({ state, identity }) => state === 'ready' && identity?.model);
  const paths = ['jobs/1?wait=1', 'jobs/1/preview?format=png', 'jobs?printer=till&state=printed&limit=1&cursor=4'];
  paths.push('printers', 'printers/till', 'logos', 'logos/shop', 'info', 'sites', 'jobs/999', 'jobs?state=lost');
  for (const path of paths) await call(`GET /v1/${path}`);
  for (const path of ['', 'healthz', 'readyz', 'openapi.yaml', 'dashboard/main.js']) await call(`GET /${path}`);
  await call('DELETE /v1/logos/shop');

  await call('PUT /v1/printers/till/faults', { body: { no_confirm: true } });
  const { id } = (await call('POST /v1/jobs', { body: { ...hello, on_interrupt: 'hold' } })).json;
  await daemon.untilJob(id, 'printing');
  await daemon.setFaults('till', { power_cycle: true, no_confirm: false });
  await daemon.untilJob(id, 'held');
  await daemon.untilPrinter('till', 'ready');
  await call('POST /v1/printers/till/pause');
  await call(`POST /v1/jobs/${id}/release`);
  await call('POST /v1/jobs/1/reprint');
  await call('POST /v1/jobs', { body: hello });
  facts.metrics = (await call('GET /metrics')).text.match(/(?<=^# TYPE ).*/gm);
  for (const path of [`jobs/${id}/cancel`, 'jobs/1/cancel', 'printers/till/recover', 'printers/till/resume']) {
    await call(`POST /v1/${path}`);
  }
  for (const body of ['{', ' '.repeat(5000), { colour: 1 }]) await call('POST /v1/jobs', { body });
  await call('GET /v1/jobs', { token: 'wrong' });

  facts['job event'] = fieldsOf((await stream.find(({ data }) => data.state === 'printed')).data);
  facts['printer event'] = fieldsOf((await stream.find(({ data }) => data.paused)).data);
  return { ...facts, ...specFacts(parse((await daemon.get('/openapi.yaml')).text)) };
}

async function hubFacts(t) {
  const { hub, addSite } = await startFleet(t);
  const facts = {};
  const call = recorder(hub, facts);
  await addSite('north', printerTable('till'));
  await call('GET /v1/sites');
  const { headers } = await call('POST /v1/sites/north/jobs?wait=30&printer=till', { body: hello });
  await call(`GET ${headers.location}?wait=1`);
  await call('POST /v1/sites/south/jobs', { body: hello });
  return facts;
}

/** The routes with their parameters, and every field and choice that a job may have. */
function specFacts(spec) {
  const resolve = (node) => node.$ref?.split('/').slice(1).reduce((parent, key) => parent[key], spec) ?? node;
  function walk(node, path, parents) {
    const schema = resolve(node);
    if (parents.includes(schema)) return [path];
    const kind = schema.properties?.type && resolve(schema.properties.type);
    const own = kind ? `${path}(${kind.const ?? kind.enum[0]})` : path;
    const into = (child, step = '') => walk(child, own + step, [...parents, schema]);
    return [
      own,
      ...(schema.enum ?? []).map((choice) => `${own} = ${choice}`),
      ...(schema.items ? into(schema.items, '[]') : []),
      ...[schema.oneOf, schema.allOf, schema.anyOf].flatMap((parts = []) => parts.flatMap((part) => into(part))),
      ...Object.entries(schema.properties ?? {}).flatMap(([name, child]) => into(child, `.${name}`)),
    ];
  }
  const routes = Object.entries(spec.paths).flatMap(([path, { parameters: shared = [], ...methods }]) =>
    Object.entries(methods).flatMap(([method, { parameters = [] }]) => [
      `${method} ${path}`,
      ...[...shared, ...parameters].map((parameter) => `${method} ${path} ${resolve(parameter).name}`),
    ]),
  );
  return { routes, 'fields of a job': walk(spec.components.schemas.NewJob, '', []) };
}

async function commandFacts() {
  const commands = 'serve check backup print status render decode emulate profiles discover'.split(' ');
  const facts = { profiles: (await run(['profiles'])).stdout.match(/^[a-z][\w-]+(?= )/gm) };
  for (const command of ['', ...commands]) {
    const { stdout } = await run([command, '--help'].filter(Boolean));
    facts[`receiptd ${command}`.trim()] = stdout.match(/--[a-z-]+|RECEIPTD_\w+/g);
  }
  return facts;
}

export async function surfaceOf(t) {
  const facts = { ...(await daemonFacts(t)), ...(await hubFacts(t)), ...(await commandFacts()) };
  return Object.fromEntries(Object.entries(facts).map(([name, list]) => [name, [...new Set(list)].filter(Boolean)]));
}
