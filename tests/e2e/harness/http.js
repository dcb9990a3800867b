import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';

import { cleanUp } from './cleanup.js';
import { patienceMs } from './wait.js';

/** Resolves with the response once its headers are in. Unlike `fetch`, it can send any Host or Origin. */
export function send(url, { method = 'GET', body, headers, token, key, ...options } = {}) {
  const plain = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
  const allHeaders = {
    ...(!plain && { 'content-type': 'application/json' }),
    ...(token && { authorization: `Bearer ${token}` }),
    ...(key && { 'idempotency-key': key }),
    ...headers,
  };
  return new Promise((resolve, reject) => {
    const client = url.startsWith('https:') ? https : http;
    const outgoing = client.request(url, { method, headers: allHeaders, agent: false, ...options }, resolve);
    outgoing.setTimeout(2 * patienceMs, () => outgoing.destroy(new Error(`no answer to ${method} ${url}`)));
    outgoing.on('error', reject).end(plain ? body : JSON.stringify(body));
  });
}

/**
 * Options: `method`, `body` (a string or bytes as they are, anything else as JSON), `headers`, `token`,
 * `key` (the Idempotency-Key), and those of `https.request`, such as `ca` and `signal`.
 * Gives `{status, headers, bytes, text, json}`; `json` only for a JSON answer.
 */
export async function request(url, options) {
  const response = await send(url, options);
  const chunks = [];
  for await (const chunk of response) chunks.push(chunk);
  const bytes = Buffer.concat(chunks);
  const text = bytes.toString();
  const json = text && /json/.test(response.headers['content-type']) ? JSON.parse(text) : undefined;
  return { status: response.statusCode, headers: response.headers, bytes, text, json };
}

/** Puts a `net` or `http` server on loopback for the length of the test, and gives its port. */
export async function listen(t, server, port = 0, host = '127.0.0.1') {
  const sockets = new Set();
  server.on('connection', (socket) => {
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket));
  });
  await once(server.listen(port, host), 'listening');
  cleanUp(t, () => {
    server.close();
    sockets.forEach((socket) => socket.destroy());
  });
  return server.address().port;
}

/** For programs that cannot take port 0. */
export async function freePort() {
  const server = net.createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}
