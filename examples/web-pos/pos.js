// A till that prints through receiptd from another origin. docs/api.md says how to try it.

const form = /** @type {HTMLFormElement} */ (document.querySelector('form'));
const button = /** @type {HTMLButtonElement} */ (form.querySelector('button'));
const progress = /** @type {HTMLElement} */ (document.getElementById('progress'));
const trouble = /** @type {HTMLElement} */ (document.getElementById('trouble'));

/** The sale that is being printed. It outlives a reload, which then retries it under the same key. */
const PENDING = 'pending-sale';

/** @type {Record<string, string>} */
const ADVICE = {
  paper_out: 'The printer is out of paper. Load a roll and the receipt will print.',
  cover_open: 'Close the printer’s cover.',
  unreachable: 'Check the printer’s power and cable.',
};

/** @typedef {{url: string, token: string, key: string, body: string}} Sale */

/** @param {number} cents */
const euros = (cents) => `€${(cents / 100).toFixed(2)}`;

const address = () => form.url.value.replace(/\/$/, '');

function receipt() {
  const items = [...form.querySelectorAll('input')]
    .filter((input) => input.dataset.cents && input.valueAsNumber > 0)
    .map(({ name, valueAsNumber, dataset }) => ({ name, count: valueAsNumber, cents: Number(dataset.cents) }));
  const total = items.reduce((sum, item) => sum + item.count * item.cents, 0);
  return {
    printer: form.printer.value,
    title: `Sale of ${euros(total)}`,
    content: [
      { type: 'text', text: 'Café Aurora', align: 'center', bold: true, size: 2 },
      {
        type: 'table',
        columns: [{}, { width: 3, align: 'right' }, { width: 9, align: 'right' }],
        rows: items.map((item) => [item.name, item.count, euros(item.count * item.cents)]),
      },
      { type: 'rule' },
      { type: 'text', text: `Total ${euros(total)}`, align: 'right', bold: true },
      { type: 'drawer' },
    ],
  };
}

/**
 * Sends the sale once. The same key and the same body make one job, however often they arrive.
 * @param {Sale} sale
 * @returns {Promise<string | undefined>} how it ended, or nothing if it has not
 */
async function attempt({ url, token, key, body }) {
  const signal = AbortSignal.timeout(10_000);
  const authorization = token ? { Authorization: `Bearer ${token}` } : undefined;
  const response = await fetch(`${url}/v1/jobs?wait=1`, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', 'Idempotency-Key': key, ...authorization },
    body,
    signal,
  });
  const answer = await response.json();
  if (response.status === 429 || response.status >= 500) {
    trouble.textContent = `Trying again: ${answer.detail}`;
    return undefined;
  }
  if (!response.ok) return `Not printed: ${answer.detail}`;
  if (response.status === 200) return `Receipt ${answer.id} is ${answer.state}.`;

  // 202: it is safe on disk and still waits. The printer says what for.
  progress.textContent = `Receipt ${answer.id} is waiting.`;
  const printer = await (
    await fetch(`${url}/v1/printers/${answer.printer}`, { headers: authorization, signal })
  ).json();
  trouble.textContent = printer.reasons.map((/** @type {string} */ reason) => ADVICE[reason] ?? reason).join(' ');
  return undefined;
}

/** @param {Sale} sale */
async function print(sale) {
  sessionStorage.setItem(PENDING, JSON.stringify(sale));
  button.disabled = true;
  progress.textContent = 'Printing…';
  let outcome;
  while (!outcome) {
    try {
      // A mistyped address may be put right meanwhile. The body, the key and the token that owns it never change.
      outcome = await attempt({ ...sale, url: address() });
    } catch {
      trouble.textContent = `Trying again: receiptd is away, or ${location.origin} is not in its allowed_origins.`;
    }
    if (!outcome) await new Promise((resolve) => setTimeout(resolve, 500));
  }
  sessionStorage.removeItem(PENDING);
  trouble.textContent = '';
  progress.textContent = outcome;
  button.disabled = false;
}

form.addEventListener('submit', (submit) => {
  submit.preventDefault();
  // A real till uses the sale's own id.
  const key = crypto.getRandomValues(new Uint32Array(4)).join('-');
  print({ url: address(), token: form.token.value, key, body: JSON.stringify(receipt()) });
});

/** @type {Sale | null} */
const pending = JSON.parse(sessionStorage.getItem(PENDING) ?? 'null');
if (pending) {
  form.url.value = pending.url;
  form.token.value = pending.token;
  print(pending);
}
