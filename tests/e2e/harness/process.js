import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

import { cleanUp } from './cleanup.js';
import { finalError, patienceMs, until } from './wait.js';

export const repository = fileURLToPath(new URL('../../..', import.meta.url));
export const binary = resolve(process.env.RECEIPTD ?? `${repository}/build/receiptd`);

const sanitizerReport = /(ERROR|WARNING): \w+Sanitizer|: runtime error: /;
// Settings of the shell or service that runs the tests must not reach the program under test.
const inherited = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(RECEIPTD_|LISTEN_|WATCHDOG_|NOTIFY_SOCKET|JOURNAL_STREAM|STATE_DIRECTORY)/.test(name),
  ),
);

const running = new Set();
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

export class Process {
  stdout = '';
  stderr = '';
  /** `{code, signal}`, once it has ended. */
  status = null;
  #askedToEnd = false;

  constructor(command, { env, cwd } = {}) {
    this.command = command.join(' ');
    this.child = spawn(command[0], command.slice(1), { cwd, env: { ...inherited, ...env } });
    this.pid = this.child.pid;
    running.add(this.child);
    const text = new TextDecoder();
    this.child.stdout.on('data', (chunk) => (this.stdout += text.decode(chunk, { stream: true })));
    this.child.stderr.setEncoding('utf8').on('data', (chunk) => (this.stderr += chunk));
    // A program may end without reading its input.
    this.child.stdin.on('error', () => {});
    this.child.on('error', (error) => (this.stderr += error.message));
    this.closed = new Promise((done) =>
      this.child.on('close', (code, signal) => {
        running.delete(this.child);
        done((this.status = { code, signal }));
      }),
    );
  }

  /** Like `until`, but fails at once, with the log, if the process ends first. */
  until(condition, what = String(condition)) {
    return until(
      async () => {
        const ended = this.status;
        const value = await condition();
        if (!value && ended) throw finalError(`the process ended before ${what}: ${this.#describe()}`);
        return value;
      },
      () => `${what}: ${this.#describe()}`,
    );
  }

  /** Waits for an end that the test expects. */
  async ended() {
    this.#askedToEnd = true;
    let hung = false;
    const timer = setTimeout(() => (hung = this.child.kill('SIGKILL')), patienceMs);
    await this.closed;
    clearTimeout(timer);
    assert.ok(!hung, `the process did not end: ${this.#describe()}`);
    assert.doesNotMatch(this.stderr, sanitizerReport, this.#describe());
    return this.status;
  }

  /** Sends the signal and waits for the end. Fails if the process had died by itself. */
  stop(signal = 'SIGTERM') {
    assert.ok(this.#askedToEnd || !this.status, `the process died unasked: ${this.#describe()}`);
    this.child.kill(signal);
    return this.ended();
  }

  /** Ends it in good order if it still runs, which is also when a leak checker reports. */
  async finish() {
    const expected = this.#askedToEnd;
    const { code, signal } = await this.stop();
    assert.ok(expected || code === 0 || signal === 'SIGTERM', `the process ended badly: ${this.#describe()}`);
  }

  #describe() {
    return `${this.command} ${JSON.stringify(this.status ?? 'running')}\n${this.stderr.slice(-8000)}`;
  }
}

/** Starts any program, given as [name, ...arguments], for the length of the test. */
export function start(t, command, options) {
  const started = new Process(command, options);
  cleanUp(t, () => started.finish());
  return started;
}

/** Runs `receiptd ARGS`, or another `program`, to its end. `bytes` is the standard output, undecoded. */
export async function run(args, { input = '', program = binary, ...options } = {}) {
  const started = new Process([program, ...args], options);
  const chunks = [];
  started.child.stdout.on('data', (chunk) => chunks.push(chunk));
  started.child.stdin.end(input);
  const { code, signal } = await started.ended();
  assert.equal(signal, null, `${started.command} was killed\n${started.stderr}`);
  return { code, stdout: started.stdout, stderr: started.stderr, bytes: Buffer.concat(chunks) };
}
