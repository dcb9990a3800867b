import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

const stacks = new WeakMap();

/** Runs `step` when the test ends: last in, first out, and even if another step throws. */
export function cleanUp(t, step) {
  if (!stacks.has(t)) {
    stacks.set(t, []);
    t.after(async () => {
      const errors = [];
      for (const next of stacks.get(t).reverse()) {
        try {
          await next();
        } catch (error) {
          // A test that has failed already would hide this error, which is often the cause.
          t.diagnostic(error.message);
          errors.push(error);
        }
      }
      if (errors.length > 0) throw errors[0];
    });
  }
  stacks.get(t).push(step);
}

/** `files` maps relative paths to their contents. */
export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

export function temporaryFolder(t, files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'receiptd-'));
  cleanUp(t, () => rmSync(folder, { recursive: true, force: true }));
  writeFiles(folder, files);
  return folder;
}
