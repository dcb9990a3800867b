// receiptd and CUPS behind one interface. Printers are p0, p1 and so on, one for each sink.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

import { binary, freePort, printerTable, range, request, until } from '../e2e/harness/index.js';
import { PROFILE, receiptBytes, receiptJson } from './receipt.js';
import { connectHttp, diskFolder, httpBytes, launch } from './tools.js';

export async function startReceiptd(t, sinks, { folder = diskFolder(t), more = '' } = {}) {
  const port = await freePort();
  const printers = sinks.map((sink, index) => printerTable(`p${index}`, { profile: sink.profile ?? PROFILE, uri: sink.uri ?? `tcp://127.0.0.1:${sink.port}` }));
  const config = join(folder, 'receiptd.toml');
  writeFileSync(config, `[queue]\nmax_size = "50GB"\nmax_queued = 1000000\n${printers.join('')}${more}`);
  const began = performance.now();
  const serve = [binary, 'serve', '--config', config, '--listen', `127.0.0.1:${port}`, '--data-dir', folder];
  const process = launch(t, serve, join(folder, 'log'));
  const call = (path, method) => request(`http://127.0.0.1:${port}${path}`, { method });
  while (!(await call('/readyz').catch(() => false))) {
    if (performance.now() - began > 60_000) throw new Error(readFileSync(join(folder, 'log'), 'utf8'));
    await sleep(1);
  }
  const startUpMs = performance.now() - began;
  await until(async () => (await call('/v1/printers')).json.printers.every(({ state }) => state !== 'connecting'));
  // The first look at a printer ends with a check of its confirmations.
  await sleep(1000);
  return {
    ...process,
    port,
    call,
    startUpMs,
    job: (index, body = receiptJson()) => httpBytes({ path: `/v1/jobs?printer=p${index}`, body }),
    pause: (index) => call(`/v1/printers/p${index}/pause`, 'POST'),
    resume: (index) => call(`/v1/printers/p${index}/resume`, 'POST'),
  };
}

/** A Print-Job request, as RFC 8010 encodes it. */
function printJob(uri, document) {
  const sized = (text) => Buffer.concat([Buffer.of(0, text.length), Buffer.from(text)]);
  const attribute = (tag, name, value) => Buffer.concat([Buffer.of(tag), sized(name), sized(value)]);
  return Buffer.concat([
    Buffer.of(2, 0, 0, 2, 0, 0, 0, 1, 1),
    attribute(0x47, 'attributes-charset', 'utf-8'),
    attribute(0x48, 'attributes-natural-language', 'en'),
    attribute(0x45, 'printer-uri', uri),
    attribute(0x42, 'requesting-user-name', 'bench'),
    attribute(0x49, 'document-format', 'application/vnd.cups-raw'),
    Buffer.of(3),
    document,
  ]);
}

/** A scheduler of its own, with raw queues. It is given the bytes ready made, and syncs nothing. */
export async function startCups(t, sinks, document = receiptBytes()) {
  const port = await freePort();
  const folder = diskFolder(t);
  chmodSync(folder, 0o755);
  const places = { ServerRoot: 'etc', RequestRoot: 'spool', CacheDir: 'cache', StateDir: 'state', TempDir: 'spool/tmp' };
  for (const place of Object.values(places)) mkdirSync(join(folder, place));
  const paths = { ...places, AccessLog: 'access.log', ErrorLog: 'error.log', PageLog: 'page.log', Printcap: 'printcap' };
  const write = (name, lines) => writeFileSync(join(folder, 'etc', name), `${lines.join('\n')}\n`);
  write('cups-files.conf', Object.entries(paths).map(([key, path]) => `${key} ${join(folder, path)}`));
  const open = ['<Policy default>', '<Limit All>', 'Order deny,allow', '</Limit>', '</Policy>'];
  write('cupsd.conf', [`Listen 127.0.0.1:${port}`, 'Browsing No', 'MaxJobs 0', 'MaxClients 200', 'WebInterface No', ...open]);
  const queue = (sink, index) => [`<Printer p${index}>`, `DeviceURI socket://127.0.0.1:${sink.port}/?snmp=false&waiteof=false`, 'State Idle', 'Accepting Yes', '</Printer>'];
  write('printers.conf', sinks.flatMap(queue));
  const serve = ['/usr/sbin/cupsd', '-f', '-c', join(folder, 'etc/cupsd.conf'), '-s', join(folder, 'etc/cups-files.conf')];
  const process = launch(t, serve, join(folder, 'log'));
  await until(() => connectHttp(t, port));
  const jobs = range(sinks.length).map((index) =>
    httpBytes({ path: `/printers/p${index}`, type: 'application/ipp', body: printJob(`ipp://localhost:${port}/printers/p${index}`, document) }),
  );
  return {
    ...process,
    port,
    job: (index) => jobs[index],
    pause: (index) => execFileSync('/usr/sbin/cupsdisable', ['-h', `127.0.0.1:${port}`, `p${index}`]),
    resume: (index) => execFileSync('/usr/sbin/cupsenable', ['-h', `127.0.0.1:${port}`, `p${index}`]),
  };
}
