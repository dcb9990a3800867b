import { request } from './api.js';
import { pause } from './timing.js';

/** Three heartbeats at the default rate: a link that was cut without a word is given up after this. */
const SILENCE_MS = 45_000;
const RETRY_MS = 1000;

/**
 * @typedef {object} Listener
 * @property {() => void} stale events may have been missed, so everything must be loaded afresh
 * @property {(type: string, data: any) => void} event
 * @property {(live: boolean) => void} status
 */

/**
 * @param {string} message
 * @param {Listener} listener
 */
function deliver(message, listener) {
  const type = /^event: ?(\w+)/m.exec(message)?.[1];
  const data = /(?:^|\n)data: ?([^\n]*)/.exec(message)?.[1];
  if (type === 'gap') listener.stale();
  else if (type && data) listener.event(type, JSON.parse(data));
}

/**
 * Reads one connection to its end, and says whether it ever opened.
 * @param {string} path
 * @param {Listener} listener
 */
async function read(path, listener) {
  const connection = new AbortController();
  const close = () => connection.abort();
  document.addEventListener('visibilitychange', close);
  let opened = false;
  let watchdog = setTimeout(close, SILENCE_MS);
  try {
    const { body } = await request(path, { signal: connection.signal });
    if (!body) return false;
    opened = true;
    listener.status(true);
    listener.stale();
    const reader = body.pipeThrough(new TextDecoderStream()).getReader();
    let rest = '';
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      clearTimeout(watchdog);
      watchdog = setTimeout(close, SILENCE_MS);
      const messages = (rest + chunk.value).split('\n\n');
      rest = messages.pop() ?? '';
      for (const message of messages) deliver(message, listener);
    }
  } catch {
    // However the stream ended, the cure is a new one.
  } finally {
    clearTimeout(watchdog);
    document.removeEventListener('visibilitychange', close);
    close();
  }
  return opened;
}

/**
 * Follows an event stream for as long as the page lives. EventSource cannot send a token, hence fetch. A hidden tab
 * lets go of its stream, because all tabs share the browser's few connections to a host.
 * @param {string} path
 * @param {Listener} listener
 */
export async function follow(path, listener) {
  for (;;) {
    if (document.hidden) {
      await new Promise((resolve) => document.addEventListener('visibilitychange', resolve, { once: true }));
    }
    // A reload of the configuration ends streams too, so only one that cannot be opened means an outage.
    const opened = await read(path, listener);
    if (!opened && !document.hidden) listener.status(false);
    await pause(opened ? RETRY_MS / 4 : RETRY_MS);
  }
}
