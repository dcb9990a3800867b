import assert from 'node:assert/strict';

import { cleanUp } from './cleanup.js';
import { binary, start } from './process.js';

class Emulator {
  constructor(process, profile, uri) {
    this.process = process;
    this.profile = profile;
    this.uri = uri;
    this.port = Number(/^tcp:.*:(\d+)$/.exec(uri)?.[1]);
  }

  /** All that it has printed, with cuts, pictures and drawer pulses noted in [brackets]. */
  get paper() {
    return this.process.stdout.slice(this.uri.length + 1);
  }

  /** The text of each piece that has been cut off. */
  get receipts() {
    return this.paper
      .split(/\[(?:partial|full) cut\]\n/)
      .slice(0, -1)
      .map((receipt) => receipt.trim());
  }

  /** What a real printer would have ignored or got wrong. */
  get reports() {
    return [...this.process.stderr.matchAll(/^report: (.*)$/gm)].map((match) => match[1]);
  }

  /** Waits for at least `count` receipts, and gives all. */
  async untilReceipts(count) {
    await this.process.until(() => this.receipts.length >= count, `${count} receipts`);
    return this.receipts;
  }

  untilPaper(text) {
    return this.process.until(() => this.paper.includes(text), `"${text}" on the paper`);
  }

  /** Such as `{paper_out: true}`. */
  async set(faults) {
    for (const [name, on] of Object.entries(faults)) await this.#tell(`${name} ${on ? 'on' : 'off'}`);
  }

  powerCycle() {
    return this.#tell('power_cycle');
  }

  async #tell(line) {
    const from = this.process.stderr.length;
    this.process.child.stdin.write(`${line}\n`);
    await this.process.until(() => this.process.stderr.includes(`ok: ${line}\n`, from), `the answer to "${line}"`);
  }
}

/**
 * Starts `receiptd emulate` on TCP, or on a pseudo-terminal with `pty`. `faults` names those it starts with.
 * A report fails the test unless `strict` is false.
 */
export async function startEmulator(t, options = {}) {
  const { profile = 'sweda-si-300', pty = false, port = 0, faults = [], args = [], strict = true } = options;
  const link = pty ? ['--pty'] : ['--listen', `${options.host ?? '127.0.0.1'}:${port}`];
  const command = [binary, 'emulate', '--profile', profile, ...link];
  for (const name of ['dialect', 'paper', 'speed', 'buffer']) {
    if (options[name] !== undefined) command.push(`--${name}`, String(options[name]));
  }
  const process = start(t, [...command, ...faults.flatMap((name) => ['--fault', name]), ...args]);
  const [, uri] = await process.until(() => /^(.*)\n/.exec(process.stdout), 'its URI');
  const emulator = new Emulator(process, profile, uri);
  if (strict) cleanUp(t, () => assert.deepEqual(emulator.reports, []));
  return emulator;
}
