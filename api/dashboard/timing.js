/** @param {number} ms */
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/**
 * Wraps a load so that it may be asked for at any rate. Runs never overlap, so an old answer cannot overwrite a newer
 * one, and a last run always follows the last request.
 * @param {() => unknown} load deals with its own failures
 * @param {() => number} [restMs] the least time between two runs
 */
export function coalesced(load, restMs = () => 250) {
  let running = false;
  let wanted = false;
  return async () => {
    wanted = true;
    if (running) return;
    running = true;
    try {
      while (wanted) {
        wanted = false;
        await load();
        await pause(restMs());
      }
    } finally {
      running = false;
    }
  };
}
