import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import net from 'node:net';
import { dirname, join } from 'node:path';

import { binary, cleanUp, run } from '../e2e/harness/index.js';

export const percentile = (values, share) => [...values].sort((a, b) => a - b)[Math.floor(share * (values.length - 1))];
export const median = (values) => percentile(values, 0.5);

export const measure = (...args) => execFileSync(join(dirname(binary), 'tests/measure'), args, { maxBuffer: 1 << 24 });

/** In /var/tmp, since /tmp may be memory, where a sync costs nothing. */
export function diskFolder(t) {
  const folder = mkdtempSync('/var/tmp/receiptd-bench-');
  cleanUp(t, () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Its output goes to a file, so that reading it costs the benchmark nothing. */
export function launch(t, [program, ...args], log) {
  const output = openSync(log, 'a');
  const child = spawn(program, args, { stdio: ['ignore', output, output] });
  const ended = once(child, 'close');
  const stop = () => (child.kill(), ended);
  cleanUp(t, stop);
  return {
    stop,
    megabytes: (field = 'VmRSS') => Number(RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]) / 1024,
    cpuMs: () =>
      readdirSync(`/proc/${child.pid}/task`)
        .map((task) => parseInt(readFileSync(`/proc/${child.pid}/task/${task}/schedstat`, 'utf8')) / 1e6)
        .reduce((sum, ms) => sum + ms),
  };
}

export function httpBytes({ method = 'POST', path, type = 'application/json', body = '' }) {
  const head = `${method} ${path} HTTP/1.1\r\nHost: localhost\r\nContent-Type: ${type}\r\nContent-Length: ${Buffer.byteLength(body)}\r\n\r\n`;
  return Buffer.concat([Buffer.from(head), Buffer.from(body)]);
}

/** A lean keep-alive client. Gives a function that sends a request's bytes and resolves with the answer's body. */
export async function connectHttp(t, port) {
  const socket = net.connect({ port, host: '127.0.0.1', noDelay: true }).setEncoding('latin1');
  await once(socket, 'connect');
  cleanUp(t, () => socket.destroy());
  const waiting = [];
  let input = '';
  socket.on('error', (error) => waiting.shift()?.reject(error));
  socket.on('data', (data) => {
    input += data;
    for (let start; (start = input.indexOf('\r\n\r\n') + 4) > 3; ) {
      const end = start + Number(/content-length: (\d+)/i.exec(input.slice(0, start))?.[1] ?? 0);
      if (input.length < end) return;
      if (input.startsWith('HTTP/1.1 2')) waiting.shift().resolve(input.slice(start, end));
      else waiting.shift().reject(new Error(input));
      input = input.slice(end);
    }
  });
  return (bytes) => new Promise((resolve, reject) => (waiting.push({ resolve, reject }), socket.write(bytes)));
}

/** Answers a second over 64 connections, and their number. */
export async function hammer(t, port, bytes, seconds) {
  const folder = diskFolder(t);
  writeFileSync(join(folder, 'request'), bytes);
  writeFileSync(join(folder, 'post.lua'), `local bytes = io.open("${folder}/request", "rb"):read("*a")\nfunction request() return bytes end\n`);
  const args = ['-t1', '-c64', `-d${seconds}s`, '--timeout', '30s', '-s', join(folder, 'post.lua'), `http://127.0.0.1:${port}`];
  const { stdout, stderr } = await run(args, { program: 'wrk' });
  const rate = /Requests\/sec:\s*([\d.]+)/.exec(stdout);
  if (!rate || /Non-2xx/.test(stdout)) throw new Error(stdout + stderr);
  return { rate: Number(rate[1]), count: Number(/(\d+) requests in/.exec(stdout)[1]) };
}
