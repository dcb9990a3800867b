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

/** @typedef {{url: string, token: string, key: string, receipt: ReturnType<typeof receipt>}} Sale */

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
 * The daemon serves its client. A till with a build step would install the package instead.
 * @returns {Promise<typeof import('../../client/receiptd.js')>}
 */
async function loadClient() {
  for (;;) {
    try {
      // A browser remembers a failed import, so each try has an address of its own.
      return await import(`${address()}/receiptd.js?${Date.now()}`);
    } catch {
      trouble.textContent = `Trying again: receiptd is away, or ${location.origin} is not in its allowed_origins.`;
      await new Promise((resolve) => setTimeout(resolve, 500));
    }
  }
}

/** @param {Sale} sale */
async function print(sale) {
  sessionStorage.setItem(PENDING, JSON.stringify(sale));
  button.disabled = true;
  progress.textContent = 'Printing…';
  const { Receiptd } = await loadClient();
  const printing = new AbortController();
  try {
    const receiptd = new Receiptd({ url: address(), token: sale.token });
    const job = await receiptd.print(sale.receipt, {
      key: sale.key,
      patience: Infinity,
      onRetry: (error) => (trouble.textContent = `Trying again: ${error.message}.`),
      // It is safe on disk now. The printer says what it waits for.
      onAccepted({ id, printer }) {
        progress.textContent = `Receipt ${id} is waiting.`;
        const advise = (/** @type {string} */ reason) => ADVICE[reason] ?? reason;
        receiptd.follow(
          printer ?? '',
          ({ reasons }) => (trouble.textContent = reasons.map(advise).join(' ')),
          printing,
        );
      },
    });
    progress.textContent = `Receipt ${job.id} is ${job.state}.`;
  } catch (error) {
    progress.textContent = `Not printed: ${/** @type {Error} */ (error).message}`;
  }
  printing.abort();
  sessionStorage.removeItem(PENDING);
  trouble.textContent = '';
  button.disabled = false;
}

form.addEventListener('submit', (submit) => {
  submit.preventDefault();
  // A real till uses the sale's own id.
  const key = crypto.getRandomValues(new Uint32Array(4)).join('-');
  print({ url: address(), token: form.token.value, key, receipt: receipt() });
});

/** @type {Sale | null} */
const pending = JSON.parse(sessionStorage.getItem(PENDING) ?? 'null');
if (pending) {
  form.url.value = pending.url;
  form.token.value = pending.token;
  print(pending);
}
