import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';

export const LONG_MS = 180_000;

/** Retries with its key, as a web shop must. Gives the job's id and how long acceptance took. */
export async function order(hubs, site, text) {
  const began = performance.now();
  for (let attempt = 0; performance.now() - began < LONG_MS; ++attempt) {
    const hub = hubs[attempt % hubs.length];
    const answer = hub.post(`/v1/sites/${site}/jobs`, { content: [text] }, { key: text });
    // A hub with too many connections closes some.
    const { status, json } = await answer.catch(() => ({ status: 503 }));
    if (status < 300) return { id: json.id, ms: performance.now() - began, retries: attempt };
    assert.equal(status, 503, JSON.stringify(json));
    await sleep(250);
  }
  throw new Error(`${text} was never accepted`);
}
