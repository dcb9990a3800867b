/** @import { View } from './types.js' */
import { Problem, query, request, send } from './api.js';
import { h, patch } from './dom.js';
import { fleet } from './fleet.js';
import { Paper } from './paper.js';
import { here } from './place.js';
import { SAMPLES } from './samples.js';
import { coalesced } from './timing.js';
import { action, empty, field, notice, option } from './widgets.js';
import { compareNames, count, sentence } from './words.js';

const DRAFT = 'receiptd-draft';
const DRAFT_PRINTER = 'receiptd-draft-printer';

/** @param {unknown} error */
function explain(error) {
  const pointer = error instanceof Problem && error.pointer;
  return [sentence(error), pointer && h('code', {}, pointer)];
}

/**
 * A preview only counts its warnings, but under `strict` it is refused with the first of them.
 * @param {string} job
 * @param {string} printer
 */
async function firstWarning(job, printer) {
  try {
    const body = JSON.stringify({ ...JSON.parse(job), strict: true });
    await request(`preview?${query({ printer, format: 'text' })}`, { method: 'POST', body });
    return [];
  } catch (error) {
    return explain(error);
  }
}

/**
 * @param {AbortSignal} until
 * @returns {View}
 */
export function editorView(until) {
  const title = h('div', {}, h('h1', {}, 'Editor'), h('p', { class: 'summary' }, 'The paper follows as you type'));
  const names = [...fleet.printers.keys()].sort(compareNames);
  if (names.length === 0) {
    return { root: h('section', {}, h('header', { class: 'head' }, title), empty('A preview needs a printer.')) };
  }

  const paper = new Paper(until);
  const sheet = h('div', { class: 'sheet' });
  const verdict = h('div', { role: 'status' });
  const source = h('textarea', { spellcheck: 'false', autocapitalize: 'off', rows: '24' });
  const printer = h(
    'select',
    {},
    ...names.map((name) => option(name, `${name} (${fleet.printers.get(name)?.profile})`)),
  );
  const sample = h('select', {}, option('', 'Choose…'), ...Object.keys(SAMPLES).map((name) => option(name)));

  const preview = coalesced(async () => {
    const [job, target] = [source.value, printer.value];
    try {
      const warnings = await paper.load('preview', { printer: target }, { method: 'POST', body: job });
      const first = warnings > 0 && (await firstWarning(job, target));
      patch(verdict, first && notice('warn', `It prints, with ${count(warnings, 'warning')}`, ...first));
      sheet.classList.remove('outdated');
    } catch (error) {
      patch(verdict, notice('bad', 'This would not print', ...explain(error)));
      sheet.classList.add('outdated');
    }
    patch(sheet, paper.render());
  });

  function edited() {
    preview();
    try {
      sessionStorage.setItem(DRAFT_PRINTER, printer.value);
      sessionStorage.setItem(DRAFT, source.value);
    } catch {
      // A draft with a large image does not fit, and then does not outlive the page.
    }
  }

  const print = action('Print', { obstacle: here.obstacle('print'), primary: true }, async () => {
    const job = await send(`jobs?${query({ printer: printer.value })}`, source.value);
    return `Job ${job.id} is queued on ${job.printer}.`;
  });
  source.value = sessionStorage.getItem(DRAFT) ?? SAMPLES.Sale;
  printer.value = names.find((name) => name === sessionStorage.getItem(DRAFT_PRINTER)) ?? [...fleet.printers.keys()][0];
  source.oninput = printer.onchange = edited;
  sample.onchange = () => {
    if (!sample.value) return;
    source.value = SAMPLES[sample.value];
    edited();
  };
  preview();

  const tools = h('div', { class: 'tools' }, field('Printer', printer), field('Example', sample), print);
  const form = h('div', { class: 'stack' }, tools, field('Job, as JSON', source));
  const result = h('aside', { class: 'panel', 'aria-label': 'Preview' }, h('h2', {}, 'Preview'), verdict, sheet);
  return {
    root: h('div', { class: 'split both' }, h('section', {}, h('header', { class: 'head' }, title), form), result),
  };
}
