/** Gives `work` a stand-in for a test's context, so that scripts can use the harness too. */
export async function scope(work) {
  const steps = [];
  try {
    return await work({ diagnostic: console.error, after: (step) => steps.push(step) });
  } finally {
    for (const step of steps) await step();
  }
}
