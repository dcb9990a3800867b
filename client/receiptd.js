// A client for receiptd. receiptd.d.ts describes each option.
/** @import { FollowOptions, Job, Options, Printer, PrintOptions, Receipt } from './receiptd.js' */

const WAIT_S = 20;
/** A link that was cut without a word is given up after these times. The second is three heartbeats. */
const ANSWER_MS = 10_000;
const SILENCE_MS = 45_000;

export class ReceiptdError extends Error {
  /** @param {{status: number, code: string, detail: string, pointer?: string}} problem */
  constructor({ status, code, detail, pointer }) {
    super(detail);
    this.name = 'ReceiptdError';
    this.status = status;
    this.code = code;
    this.pointer = pointer;
    /** @type {string | undefined} */
    this.key = undefined;
  }

  get temporary() {
    return this.status === 0 || this.status === 408 || this.status === 429 || this.status >= 500;
  }
}

/**
 * @param {number} tries how many have failed in a row
 * @param {AbortSignal} [signal]
 * @returns {Promise<void>}
 */
function backOff(tries, signal) {
  return new Promise((resolve) => {
    const end = () => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', end);
      resolve();
    };
    const timer = setTimeout(end, Math.min(100 * 2 ** tries, 2000) * (0.5 + Math.random() / 2));
    signal?.addEventListener('abort', end);
  });
}

/** `randomUUID` is missing on plain-http pages, and all of `crypto` in Node.js 18. */
function newKey() {
  const numbers = globalThis.crypto?.getRandomValues(new Uint32Array(4)) ?? [0, 0, 0, 0].map(Math.random);
  return [Date.now(), ...numbers].map((number) => number.toString(36)).join('-');
}

/** @param {Job} job */
const isUnderWay = ({ state }) => state === 'queued' || state === 'printing';

/** A copy that a bundler or a CDN serves has another path than the daemon's own. */
function usualUrl() {
  const served = /^(https?:\/\/[^/]+)\/receiptd\.js(\?|$)/.exec(import.meta.url);
  return served?.[1] ?? 'http://127.0.0.1:9631';
}

export class Receiptd {
  /** @type {Headers} */
  #headers;

  /** @param {Options} [options] */
  constructor({ url = usualUrl(), token } = {}) {
    this.url = new URL(url).href.replace(/\/$/, '');
    this.#headers = new Headers(token ? { Authorization: `Bearer ${token}` } : {});
  }

  /**
   * @param {Receipt} receipt
   * @param {PrintOptions} [options]
   * @returns {Promise<Job>}
   */
  async print(receipt, { key: given, patience = 60_000, signal, onAccepted, onRetry } = {}) {
    const key = String(given ?? newKey());
    // A retry must have the very same bytes. The key is encoded because a header takes only ASCII.
    const body = JSON.stringify(receipt);
    const submission = { method: 'POST', body, key: key.replace(/[^!-~]+/g, encodeURIComponent), signal };
    const deadline = Date.now() + patience;
    /** @type {Job | undefined} */
    let job;
    for (let tries = 0; !job || isUnderWay(job);) {
      /** @type {Job} */
      let latest;
      try {
        latest = await (job
          ? this.#call(`jobs/${job.id}?wait=${WAIT_S}`, { signal, ms: WAIT_S * 1000 + ANSWER_MS }, (got) => got.json())
          : this.#call('jobs', { ...submission, ms: ANSWER_MS * (1 + Math.min(tries, 5)) }, (got) => got.json()));
      } catch (error) {
        if (!(error instanceof ReceiptdError)) throw error;
        error.key = key;
        if (!error.temporary || (!job && Date.now() >= deadline)) throw error;
        onRetry?.(error);
        await backOff(tries++, signal);
        continue;
      }
      if (!job && isUnderWay(latest)) onAccepted?.(latest);
      // A daemon that is stopping ends each wait at once.
      else if (isUnderWay(latest)) await backOff(0, signal);
      job = latest;
      tries = 0;
    }
    return job;
  }

  /**
   * @param {Receipt} receipt
   * @param {{format?: 'png' | 'text', signal?: AbortSignal}} [options]
   * @returns {Promise<Blob | string>}
   */
  preview(receipt, { format = 'png', signal } = {}) {
    const options = { method: 'POST', body: JSON.stringify(receipt), signal, ms: SILENCE_MS };
    return this.#call(`preview?format=${format}`, options, (got) => (format === 'text' ? got.text() : got.blob()));
  }

  /**
   * @param {string} printer
   * @param {(printer: Printer) => void} listener
   * @param {FollowOptions} [options]
   */
  follow(printer, listener, { signal: outer, onError } = {}) {
    const following = new AbortController();
    const { signal } = following;
    const stop = () => following.abort();
    outer?.addEventListener('abort', stop, { signal });
    if (outer?.aborted) stop();
    // What the listener throws is its own affair, and no trouble with the daemon.
    const tell = (/** @type {Printer} */ state) => queueMicrotask(() => signal.aborted || listener(state));
    (async () => {
      for (let tries = 0; !signal.aborted; await backOff(tries++, signal)) {
        try {
          await this.#readStates(printer, tell, signal);
          tries = 0;
        } catch (error) {
          if (!(error instanceof ReceiptdError)) return;
          if (!error.temporary) stop();
          onError?.(error);
        }
      }
    })();
    return stop;
  }

  /**
   * Reads one stream of events to its end. EventSource cannot send a token.
   * @param {string} name
   * @param {(printer: Printer) => void} tell
   * @param {AbortSignal} signal
   */
  #readStates(name, tell, signal) {
    return this.#call('events?source=local', { signal, ms: SILENCE_MS }, async ({ body }, heard) => {
      // The stream is open before the state is read, so that no change falls between them.
      const read = () =>
        this.#call(`printers/${encodeURIComponent(name)}`, { signal, ms: ANSWER_MS }, (got) => got.json());
      tell(await read());
      const reader = /** @type {ReadableStream<Uint8Array>} */ (body).getReader();
      const decoder = new TextDecoder();
      let rest = '';
      for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
        heard();
        const messages = (rest + decoder.decode(chunk.value, { stream: true })).split('\n\n');
        rest = messages.pop() ?? '';
        for (const message of messages) {
          const data = /(?:^|\n)event: printer\ndata: ([^\n]*)/.exec(message)?.[1];
          if (data && JSON.parse(data).name === name) tell(JSON.parse(data));
          // No event tells of a printer that was removed.
          if (message.startsWith(': heartbeat')) await read();
        }
      }
    });
  }

  /**
   * One request, with the reading of its answer. Throws ReceiptdError, or the signal's reason.
   * @param {string} path below /v1/
   * @param {{method?: string, body?: string, key?: string, signal?: AbortSignal, ms: number}} options
   * @param {(response: Response, heard: () => void) => Promise<any>} read `heard` starts the `ms` again
   */
  async #call(path, { method, body, key, signal, ms }, read) {
    signal?.throwIfAborted();
    const headers = new Headers(this.#headers);
    if (body) headers.set('Content-Type', 'application/json');
    if (key !== undefined) headers.set('Idempotency-Key', key);
    const call = new AbortController();
    const end = () => call.abort();
    let timer = setTimeout(end, ms);
    const heard = () => {
      clearTimeout(timer);
      timer = setTimeout(end, ms);
    };
    signal?.addEventListener('abort', end);
    try {
      const response = await fetch(`${this.url}/v1/${path}`, { method, body, headers, signal: call.signal });
      if (response.ok) return await read(response, heard);
      const { status } = response;
      const problem = await response.json().catch(() => ({}));
      throw new ReceiptdError({ code: 'unknown', detail: `the server answered ${status}`, ...problem, status });
    } catch (error) {
      signal?.throwIfAborted();
      if (error instanceof ReceiptdError) throw error;
      const cause = globalThis.location ? `, or ${location.origin} is not among its allowed origins` : '';
      throw new ReceiptdError({
        status: 0,
        code: 'unreachable',
        detail: `receiptd does not answer at ${this.url}${cause}`,
      });
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', end);
      end();
    }
  }
}
