/** Daemons under different paths of one proxy share the browser's storage, but must not get each other's tokens. */
const TOKEN = `receiptd-token${location.pathname.slice(0, -1)}`;

/** A refusal by the daemon, or (with status 0) no answer at all. */
export class Problem extends Error {
  /** @param {{status: number, detail: string, pointer?: string}} problem */
  constructor({ status, detail, pointer }) {
    super(detail);
    this.status = status;
    this.pointer = pointer;
  }
}

const token = () => sessionStorage.getItem(TOKEN) ?? localStorage.getItem(TOKEN);
export const hasToken = () => token() !== null;

export function forgetToken() {
  sessionStorage.removeItem(TOKEN);
  localStorage.removeItem(TOKEN);
}

/**
 * @param {string} secret
 * @param {boolean} remember beyond the life of this tab
 */
export function keepToken(secret, remember) {
  forgetToken();
  (remember ? localStorage : sessionStorage).setItem(TOKEN, secret);
}

/**
 * Throws Problem unless the answer is a success. Paths are relative, so a proxy may add a prefix.
 * @param {string} path below /v1/
 * @param {RequestInit} [options]
 */
export async function request(path, options = {}) {
  const headers = new Headers(hasToken() ? { Authorization: `Bearer ${token()}` } : {});
  const response = await fetch(`v1/${path}`, { ...options, headers, cache: 'no-store' }).catch(() => {
    throw new Problem({ status: 0, detail: 'receiptd does not answer' });
  });
  if (response.ok) return response;
  if (response.status === 401) dispatchEvent(new Event('unauthorized'));
  const { status } = response;
  throw new Problem(await response.json().catch(() => ({ status, detail: `the server answered ${status}` })));
}

/**
 * @param {string} path
 * @returns {Promise<any>}
 */
export const get = async (path) => (await request(path)).json();

/**
 * @param {string} path
 * @param {string} [body]
 * @param {string} [method]
 * @returns {Promise<any>}
 */
export const send = async (path, body, method = 'POST') => (await request(path, { method, body })).json();

/**
 * A query string of the parameters that have a value.
 * @param {Record<string, string | undefined>} parameters
 */
export function query(parameters) {
  return new URLSearchParams(Object.entries(parameters).flatMap(([name, value]) => (value ? [[name, value]] : [])));
}
