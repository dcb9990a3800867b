import { setTimeout as sleep } from 'node:timers/promises';

/** How long anything may take before a test gives up. Only a failing test waits this long. */
export const patienceMs = Number(process.env.E2E_PATIENCE_MS ?? 30_000);

/**
 * Asks `condition` until it gives something truthy, and returns that. An exception counts as "not yet".
 * `what` is a text, or a function that gives one, for the failure message.
 */
export async function until(condition, what = String(condition), timeoutMs = patienceMs) {
  const deadline = performance.now() + timeoutMs;
  for (let pause = 2; ; pause = Math.min(2 * pause, 50)) {
    let cause;
    try {
      const value = await condition();
      if (value) return value;
    } catch (error) {
      if (error.final) throw error;
      cause = error;
    }
    if (performance.now() > deadline) {
      const subject = typeof what === 'function' ? what() : what;
      throw new Error(`gave up waiting for ${subject}${cause ? `\n${cause.message}` : ''}`, { cause });
    }
    await sleep(pause);
  }
}

/** An error that ends `until` at once. */
export const finalError = (message) => Object.assign(new Error(message), { final: true });

export const range = (count) => [...Array(count).keys()];

/** Calls `work(0)` to `work(count - 1)`, `width` at a time. */
export async function inParallel(count, width, work) {
  const results = [];
  let next = 0;
  const lane = async () => {
    while (next < count) {
      const index = next++;
      results[index] = await work(index);
    }
  };
  await Promise.all(range(width).map(lane));
  return results;
}
