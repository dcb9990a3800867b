/** @import { Job, Model, Printer, StoredPrinter } from './types.js' */
import { get, query, send } from './api.js';
import { h, patch } from './dom.js';
import { fleet, reloadFleet } from './fleet.js';
import { choice, fieldset, formPage, show } from './forms.js';
import { Paper } from './paper.js';
import { field, notice, toast } from './widgets.js';
import { advise, sentence } from './words.js';

/**
 * @typedef {object} Question
 * @property {string} name
 * @property {string} ask
 * @property {[label: string, cure: Record<string, unknown>][]} answers the first is the good one
 */

/**
 * @param {StoredPrinter} printer
 * @param {Model} model
 * @param {number} columns
 * @returns {Question[]}
 */
function questionsFor({ settings }, model, columns) {
  const wider = [32, 42, 48].find((usual) => usual > columns) ?? columns + 4;
  const blade = Number(settings.cutter_distance_mm ?? model.cutter_distance_mm);
  return [
    {
      name: 'ruler',
      ask: 'Does the ruler from [ to ] fill one line?',
      answers: [
        ['Yes', {}],
        ['It runs over onto a second line', {}],
        ['It leaves a wide margin on the right', { columns: wider, dots: null }],
      ],
    },
    {
      name: 'letters',
      ask: 'Do the words under “Code pages” match the picture?',
      answers: [
        ['Yes', {}],
        ['Some letters are wrong', { code_pages: {}, kanji: false }],
      ],
    },
    {
      name: 'symbols',
      ask: 'Are the barcode and the QR code there?',
      answers: [
        ['Yes', {}],
        ['One is missing, or came out as text', { qr: false, pdf417: 'none', barcodes: false }],
      ],
    },
    {
      name: 'cut',
      ask: 'Was the paper cut below the last line?',
      answers: [
        ['Yes, or it tears off there', {}],
        ['The cut goes through the text', { cutter_distance_mm: blade + 6 }],
        ['It has no cutter', { cutter: false }],
      ],
    },
  ];
}

/** The settings that the answers make. They were found on one model, and do not hold for another. */
export const CURES = ['columns', 'code_pages', 'kanji', 'qr', 'pdf417', 'barcodes', 'cutter', 'cutter_distance_mm'];

/**
 * A test page that still waits is canceled first, since it would come out beside the next.
 * @param {string} name
 * @param {Record<string, unknown>} settings
 */
export async function savePrinter(name, settings) {
  /** @type {{jobs: Job[]}} */
  const { jobs } = await get(`jobs?${query({ printer: name, state: 'queued' })}`);
  const waiting = jobs.filter(({ title }) => title === 'Test page');
  await Promise.allSettled(waiting.map(({ id }) => send(`jobs/${id}/cancel`)));
  await send(`printers/${name}`, JSON.stringify(settings), 'PUT');
  await reloadFleet();
}

/**
 * Says how the test page is getting on, for as long as `status` is on the page.
 * @param {Job} job
 * @param {HTMLElement} status
 */
async function report(job, status) {
  while (status.isConnected && (job.state === 'queued' || job.state === 'printing')) {
    /** @type {Printer} */
    const printer = await get(`printers/${job.printer}`);
    const { tone, label, help } = advise(printer);
    const details = [help, printer.detail && sentence(printer.detail), ...printer.warnings.map(sentence)];
    patch(status, tone === 'good' || tone === 'idle' ? notice('idle', 'Printing…') : notice(tone, label, ...details));
    job = await get(`jobs/${job.id}?wait=1`);
  }
  const warnings = (await get(`printers/${job.printer}`)).warnings.map(sentence);
  if (job.state === 'printed') patch(status, notice('good', 'The printer confirmed the test page'));
  else if (job.state === 'sent')
    patch(status, notice('warn', 'The test page was sent, but not confirmed', ...warnings));
  else patch(status, notice('bad', `The test page is ${job.state}`, job.error && sentence(job.error.detail)));
}

/**
 * The last step: prints a test page, and saves what follows from the answers about it, until all are good.
 * @param {HTMLElement} place
 * @param {StoredPrinter} printer
 * @param {Model} model
 * @param {boolean} isNew
 */
export async function checkUp(place, printer, model, isNew) {
  const { name, settings } = printer;
  /** @type {Job} */
  const job = await send(`printers/${name}/test`);
  const columns = fleet.printers.get(name)?.capabilities.columns ?? 48;
  const questions = questionsFor(printer, model, columns);
  const overflow = h('input', {
    name: 'overflow',
    type: 'number',
    min: '1',
    max: String(columns - 8),
    value: '6',
    disabled: true,
  });
  const overflowField = field('Characters on the second line', overflow);
  overflowField.hidden = true;
  const leaving = new AbortController();
  addEventListener('hashchange', () => leaving.abort(), leaving);
  // A reload then comes back to this printer, and does not add another.
  history.replaceState(null, '', `#/setup/check:${name}`);

  /** @param {FormData} values */
  async function save(values) {
    const cures = Object.assign({}, ...questions.map(({ name, answers }) => answers[Number(values.get(name))][1]));
    if (values.has('overflow')) Object.assign(cures, { columns: columns - overflow.valueAsNumber, dots: null });
    if (Object.keys(cures).length === 0) {
      toast(`${name} is saved.`);
      location.hash = isNew ? `#/setup/token:${name}` : '#/setup';
      return;
    }
    const cured = Object.fromEntries(Object.entries({ ...settings, ...cures }).filter(([, value]) => value !== null));
    await savePrinter(name, cured);
    leaving.abort();
    await checkUp(place, { name, settings: /** @type {typeof settings} */ (cured) }, model, isNew);
    toast('That is saved. Check the new test page.');
  }

  const status = h('div', { role: 'status' });
  const picture = h('div');
  const other = h('a', { class: 'aside-link', href: `#/setup/check:${name}` }, 'Nothing came out, or only nonsense');
  const page = formPage(
    { title: 'Look at the test page', step: isNew ? 'Step 3 of 3' : undefined, button: 'Save', more: [other] },
    save,
    status,
    h('details', {}, h('summary', {}, 'How it should look'), picture),
    ...questions.map(({ name, ask, answers }) =>
      fieldset(
        ask,
        ...answers.map(([label], index) => choice('radio', name, String(index), label, index === 0)),
        name === 'ruler' && overflowField,
      ),
    ),
  );
  page.onchange = () => (overflowField.hidden = overflow.disabled = new FormData(page).get('ruler') !== '1');
  // The link leads to the address that is shown already.
  other.onclick = () => void dispatchEvent(new HashChangeEvent('hashchange'));
  show(place, page);

  const paper = new Paper(leaving.signal);
  const failed = (/** @type {unknown} */ error) => patch(status, notice('bad', sentence(error)));
  paper.load(`jobs/${job.id}/preview`).then(() => patch(picture, paper.render()), failed);
  report(job, status).catch(failed);
}
