/** @import { Setup, StoredPrinter } from './types.js' */
import { send } from './api.js';
import { CURES, checkUp, savePrinter } from './check-up.js';
import { h, patch } from './dom.js';
import { fleet, targetNames } from './fleet.js';
import { backLink, choice, fieldset, formPage, freeName, nameInput, plainButton, show, textInput } from './forms.js';
import { field, notice, option, toast } from './widgets.js';
import { sentence } from './words.js';

/** @typedef {{uri: string, profile: string, guess: boolean, model: string | null}} Finding */

/**
 * What was typed, as a URI.
 * @param {string} typed
 */
function uriOf(typed) {
  if (typed.includes('://')) return typed;
  if (typed.startsWith('/')) return `${/\/lp\d+$/.test(typed) ? 'usb' : 'serial'}://${typed}`;
  return `tcp://${typed}`;
}

/**
 * The first of three steps: where the printer is.
 * @param {HTMLElement} place
 * @param {Setup} setup
 */
export function addPrinter(place, setup) {
  /** @type {Finding[]} */
  let found = [];
  const results = h('div', { class: 'stack', role: 'status' });
  const address = textInput('uri', '', { required: true, placeholder: '192.0.2.10', inputmode: 'url' });

  async function search() {
    patch(results, h('p', { class: 'note' }, 'Looking on the cables and the network…'));
    try {
      const used = [...fleet.printers.values()].map(({ uri }) => uri);
      found = (await send('discover')).printers.filter((/** @type {Finding} */ { uri }) => !used.includes(uri));
      const choices = found.map(({ uri, model }) => choice('radio', 'found', uri, model ? `${model} at ${uri}` : uri));
      const pick = fieldset('Found', ...choices);
      pick.onchange = ({ target }) => (address.value = /** @type {HTMLInputElement} */ (target).value);
      const none = notice('warn', 'No new printer answered', 'Many never do. Type its address below.');
      // A serial port is listed whether or not anything is on it.
      const answered = found.some(({ uri }) => !uri.startsWith('serial:'));
      results.replaceChildren(...(answered ? [] : [none]), ...(found.length > 0 ? [pick] : []));
    } catch (error) {
      patch(results, notice('bad', sentence(error)));
    }
  }

  async function next() {
    const uri = uriOf(address.value.trim());
    const ask = () =>
      send('discover', JSON.stringify({ host: uri })).then(
        ({ printers }) => printers,
        () => [],
      );
    /** @type {Finding[]} */
    const known = found.some((it) => it.uri === uri) || !uri.startsWith('tcp:') ? found : await ask();
    const finding = known.find((it) => it.uri === uri || it.uri === `${uri}:9100`);
    const profile = finding?.profile ?? 'generic-80mm';
    const hint = finding?.model
      ? `It calls itself ${finding.model}${finding.guess ? ', so this model is a guess. Check its label.' : '.'}`
      : 'Choose the model on its label, or else a generic one.';
    show(place, modelPage(place, setup, { name: freeName('till', targetNames()), settings: { uri, profile } }, hint));
  }

  const first = fleet.printers.size === 0;
  const page = formPage(
    {
      title: first ? 'Add your first printer' : 'Add a printer',
      step: 'Step 1 of 3',
      button: 'Next',
      more: [!first && backLink()],
    },
    next,
    h('p', {}, 'Switch the printer on, load paper, and connect it to this machine or its network.'),
    h('div', { class: 'actions' }, plainButton('Find printers', search)),
    results,
    field('Address', address),
    h(
      'p',
      { class: 'note' },
      'Hold FEED while you switch it on, and it prints its IP address. A device such as /dev/ttyUSB0 works too, and virtual:// needs no printer.',
    ),
  );
  show(place, page);
}

const IF_NOTHING =
  'If nothing came out, check the power, the cable and the address; a new Epson may need tls:// in place of tcp://. ' +
  'If nonsense came out, try another model or mode, or on a serial line another ?baud=.';

/**
 * @param {HTMLElement} place
 * @param {Setup} setup
 * @param {StoredPrinter} printer
 * @param {boolean} unproven its test page has not been found good yet
 */
export function editPrinter(place, setup, printer, unproven) {
  show(place, modelPage(place, setup, printer, unproven ? IF_NOTHING : undefined));
}

/**
 * The second step, which also edits a printer. Settings that it has no field for are kept as JSON.
 * @param {HTMLElement} place
 * @param {Setup} setup
 * @param {StoredPrinter} printer
 * @param {string} [hint] makes it a step on the way to a test page
 */
function modelPage(place, setup, { name, settings }, hint) {
  const { uri, profile, paper, dialect, ...rest } = settings;
  const models = h(
    'select',
    { name: 'profile', onchange: () => drawVariants() },
    ...setup.profiles.map((it) => option(it.name, it.model.includes(' ') ? it.model : it.name)),
  );
  const running = fleet.printers.get(name);
  models.value = running?.profile ?? profile;
  const variants = h('div', { class: 'tools' });
  const others = h('textarea', { name: 'others', rows: '5', spellcheck: 'false' }, JSON.stringify(rest, null, 2));
  const chosen = () => setup.profiles.find((it) => it.name === models.value) ?? setup.profiles[0];

  /** @param {{paper?: string | null, dialect?: string}} [wanted] */
  function drawVariants(wanted = {}) {
    const { papers, dialects, paper: usual } = chosen();
    /** @type {(label: string, key: string, values: string[], value: string) => HTMLElement[]} */
    const select = (label, key, values, value) => {
      const control = h('select', { name: key }, ...values.map((it) => option(it)));
      control.value = value;
      return values.length > 1 ? [field(label, control)] : [];
    };
    variants.replaceChildren(
      ...select('Paper', 'paper', papers, wanted.paper ?? usual),
      ...select('Mode', 'dialect', dialects, wanted.dialect ?? dialects[0]),
    );
  }
  drawVariants(running ?? { paper, dialect });

  /**
   * @param {FormData} values
   * @param {boolean} tests
   */
  async function save(values, tests) {
    const { name, others, uri, ...choices } = Object.fromEntries(
      [...values].map(([key, value]) => [key, String(value).trim()]),
    );
    if (!running && targetNames().includes(name)) throw new Error(`the name ${name} is taken`);
    const saved = { ...JSON.parse(others || '{}'), uri: uriOf(uri), ...choices };
    const otherPaper = running && (saved.paper ?? running.paper) !== running.paper;
    const outdated = running && saved.profile !== running.profile ? CURES : otherPaper ? ['columns'] : [];
    for (const key of outdated) if (JSON.stringify(saved[key]) === JSON.stringify(rest[key])) delete saved[key];
    await savePrinter(name, saved);
    if (tests) return checkUp(place, { name, settings: saved }, chosen(), Boolean(hint));
    toast(`${name} is saved.`);
    location.hash = '#/setup';
  }

  return formPage(
    {
      title: hint ? 'Which printer is it?' : `Edit ${name}`,
      step: hint && 'Step 2 of 3',
      button: hint ? 'Print a test page' : 'Save',
      more: [backLink()],
    },
    (values) => {
      const tests = Boolean(hint) || values.has('tests');
      values.delete('tests');
      return save(values, tests);
    },
    hint && h('p', {}, hint),
    field('Model', models),
    variants,
    field('Name, which tills use', nameInput(name, Boolean(running))),
    field('Address', textInput('uri', uri, { required: true })),
    h(
      'details',
      {},
      h('summary', {}, 'Other settings'),
      field('The keys of the manual’s page on printers, as JSON', others),
    ),
    !hint && choice('checkbox', 'tests', 'yes', 'Then print a test page, and check it'),
  );
}
