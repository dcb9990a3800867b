import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { cleanUp, temporaryFolder } from './cleanup.js';
import { readEvents } from './events.js';
import { request } from './http.js';
import { binary, Process } from './process.js';
import { until } from './wait.js';

/** TOML for a printer: an emulator, `{profile, uri}`, or by default a virtual one. `keys` are further settings. */
export function printerTable(name, { profile = 'sweda-si-300', uri = 'virtual://' } = {}, keys = {}) {
  const lines = Object.entries({ profile, uri, ...keys }).map(([key, value]) => `${key} = ${JSON.stringify(value)}\n`);
  return `[printers.${name}]\n${lines.join('')}`;
}

class Daemon {
  #t;
  #options;
  #earlierLog = '';

  constructor(t, config, options) {
    this.#t = t;
    this.#options = options;
    this.folder = temporaryFolder(t, options.files);
    this.dataDir = options.dataDir ?? join(this.folder, 'data');
    this.database = join(this.dataDir, 'queue.db');
    this.port = 0;
    if (config !== null) {
      this.configFile = join(this.folder, 'receiptd.toml');
      writeFileSync(this.configFile, config);
    }
    cleanUp(t, () => this.process?.finish());
  }

  /** Standard error, of all its runs. */
  get log() {
    return this.#earlierLog + (this.process?.stderr ?? '');
  }

  /** Starts it without waiting. A later run takes the same port, unless `port` is set to 0 first. */
  launch() {
    const { args = [], env, wrapper = [], host = '127.0.0.1' } = this.#options;
    const config = this.configFile ? ['--config', this.configFile] : [];
    const serve = ['serve', ...config, '--listen', `${host}:${this.port}`, '--data-dir', this.dataDir, ...args];
    this.#earlierLog = this.log;
    this.process = new Process([...wrapper, binary, ...serve], { env, cwd: this.folder });
  }

  async start() {
    this.launch();
    const [, scheme, port] = await this.untilLog(/listening on (https?):\/\/\S+:(\d+)\D/);
    this.port = Number(port);
    this.url = `${scheme}://127.0.0.1:${port}`;
  }

  /** SIGTERM, which must end it with status 0. */
  async stop() {
    assert.deepEqual(await this.process.stop(), { code: 0, signal: null }, this.process.stderr);
  }

  async kill() {
    assert.equal((await this.process.stop('SIGKILL')).signal, 'SIGKILL', this.process.stderr);
  }

  async restart() {
    await this.stop();
    await this.start();
  }

  /** Writes `config` if given, sends SIGHUP, and gives the log line that says how it went. */
  async reload(config) {
    if (config !== undefined) writeFileSync(this.configFile, config);
    const from = this.process.stderr.length;
    this.process.child.kill('SIGHUP');
    return (await this.untilLog(/(configuration reloaded|reload failed).*(?=\n)/, from))[0];
  }

  /** Waits for a match in this run's log. */
  untilLog(pattern, from = 0) {
    return this.process.until(() => pattern.exec(this.process.stderr.slice(from)), `${pattern} in the log`);
  }

  /** See `request` in http.js. The daemon's own `token` and `ca` apply unless the options name others. */
  request(method, path, options) {
    return request(this.url + path, { method, ...this.#credentials(), ...options });
  }

  get(path, options) {
    return this.request('GET', path, options);
  }

  post(path, body, options) {
    return this.request('POST', path, { body, ...options });
  }

  put(path, body, options) {
    return this.request('PUT', path, { body, ...options });
  }

  events(path = '/v1/events', options = {}) {
    return readEvents(this.#t, this.url + path, { ...this.#credentials(), ...options });
  }

  /** Posts a job, or a text as a job, and gives the accepted job. */
  submit(job, options) {
    return this.#expect(202, this.post('/v1/jobs', typeof job === 'string' ? { content: [job] } : job, options));
  }

  /** Submits, and gives the job once it is finished or held. */
  async print(job, options) {
    const { id } = await this.submit(job, options);
    return this.untilJob(id, ({ state }) => state !== 'queued' && state !== 'printing');
  }

  job(id) {
    return this.#expect(200, this.get(`/v1/jobs/${id}`));
  }

  printer(name) {
    return this.#expect(200, this.get(`/v1/printers/${name}`));
  }

  /** Every job that matches the query, newest first. */
  async jobs(query = {}) {
    const jobs = [];
    let cursor;
    do {
      const parameters = new URLSearchParams({ limit: 500, ...query, ...(cursor && { cursor }) });
      const page = await this.#expect(200, this.get(`/v1/jobs?${parameters}`));
      jobs.push(...page.jobs);
      cursor = page.next;
    } while (cursor);
    return jobs;
  }

  /** For a virtual printer. */
  setFaults(name, faults) {
    return this.#expect(200, this.put(`/v1/printers/${name}/faults`, faults));
  }

  /** `wanted` is a state or a predicate. Gives the job. */
  untilJob(id, wanted) {
    return this.#untilResource(() => this.job(id), wanted);
  }

  /** `wanted` is a state, a reason or a predicate. Gives the printer. */
  untilPrinter(name, wanted) {
    return this.#untilResource(() => this.printer(name), wanted);
  }

  #untilResource(read, wanted) {
    const matches =
      typeof wanted === 'function' ? wanted : ({ state, reasons }) => state === wanted || reasons?.includes(wanted);
    let last;
    return until(
      async () => matches((last = await read())) && last,
      () => `${wanted} in ${JSON.stringify(last)}\n${this.log.slice(-4000)}`,
    );
  }

  async #expect(status, pending) {
    const response = await pending;
    assert.equal(response.status, status, `status ${response.status}, not ${status}: ${response.text}`);
    return response.json;
  }

  #credentials() {
    return { token: this.#options.token, ca: this.#options.ca };
  }
}

/**
 * Serves the TOML text `config` (null for no file) from a new folder, on a free port.
 * Options: `files` to put beside it, further `args`, `env`, `host` to listen on, `dataDir`, a `wrapper` command
 * that execs its arguments, `token` and `ca` for requests, and `start: false` to start it later.
 * The test fails if the daemon dies unasked or a sanitizer reports.
 */
export async function startDaemon(t, config = printerTable('till'), options = {}) {
  const daemon = new Daemon(t, config, options);
  if (options.start !== false) await daemon.start();
  return daemon;
}
