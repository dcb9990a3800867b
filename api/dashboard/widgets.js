/** @import { Child } from './dom.js' */
/** @import { Job, Tone } from './types.js' */
import { byId, h, patch } from './dom.js';
import { JOB_STATES, capital, clock, jobName, jobNumber, sentence } from './words.js';

let toastTimer = 0;

/**
 * @param {string} message
 * @param {Tone} [tone]
 */
export function toast(message, tone = 'good') {
  patch(byId('toast'), h('p', { class: tone }, message));
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => patch(byId('toast')), tone === 'bad' ? 10_000 : 4000);
}

/** @type {WeakSet<EventTarget>} */
const busyButtons = new WeakSet();

/**
 * A button that calls the daemon. A double click acts once, since most of these use paper.
 * @param {string} label
 * @param {{obstacle: string, primary?: boolean, key?: string}} options an `obstacle` disables it, and `key` joins
 *   buttons that take turns
 * @param {() => Promise<string>} act gives the message to show, if any
 */
export function action(label, { obstacle, primary, key = label }, act) {
  /** @param {MouseEvent & {target: EventTarget}} click */
  const onclick = async ({ target, detail }) => {
    if (detail > 1 || busyButtons.has(target)) return;
    busyButtons.add(target);
    await act().then(
      (message) => message && toast(message),
      (error) => toast(sentence(error), 'bad'),
    );
    busyButtons.delete(target);
  };
  return h(
    'button',
    {
      'data-key': key,
      class: primary ? 'primary' : '',
      disabled: obstacle !== '',
      title: obstacle || undefined,
      onclick,
    },
    label,
  );
}

/**
 * @param {Tone} tone
 * @param {string} label
 */
export const badge = (tone, label) => h('span', { class: `badge ${tone}` }, label);

/**
 * @param {Tone} tone
 * @param {string} heading
 * @param {...Child} lines
 */
export function notice(tone, heading, ...lines) {
  const body = lines.map((line) => line && h('p', {}, line));
  return h('div', { class: `notice ${tone}` }, h('strong', {}, heading), ...body);
}

/** @param {[name: string, value: Child][]} pairs those with no value are left out */
export function facts(pairs) {
  return h('dl', {}, ...pairs.flatMap(([name, value]) => (value ? [h('dt', {}, name), h('dd', {}, value)] : [])));
}

/**
 * One line of a list, linking to its item.
 * @param {{href: string, title: string, note: string, tone: Tone, label: string, aside: string, current?: boolean}} item
 */
export function row({ href, title, note, tone, label, aside, current }) {
  const link = h(
    'a',
    { class: 'row', href, 'aria-current': current ? 'true' : undefined },
    h('bdi', { class: 'title' }, title),
    badge(tone, label),
    h('span', { class: 'note' }, note),
    h('span', { class: 'note aside' }, aside),
  );
  return h('li', { 'data-key': href }, link);
}

/**
 * @param {Job} job
 * @param {boolean} [current]
 * @param {string} [page] the page that shows it
 */
export function jobRow(job, current, page = '#/jobs') {
  return row({
    href: `${page}/${job.id}`,
    title: job.title ?? jobName(job),
    note: [jobNumber(job) || job.id, job.printer, job.reprint_of && `reprint of #${job.reprint_of}`]
      .filter(Boolean)
      .join(' · '),
    tone: JOB_STATES[job.state].tone,
    label: capital(job.state),
    aside: clock(job.created_at),
    current,
  });
}

/** @param {...Child} rows */
export const list = (...rows) => h('ul', { class: 'list' }, ...rows);

/** @param {...Child} message */
export const empty = (...message) => h('p', { class: 'empty' }, ...message);

/**
 * @param {string} title
 * @param {string} back where closing leads
 */
export function panelHead(title, back) {
  const close = h('a', { class: 'close', href: back }, 'Close');
  return h('header', { 'data-key': 'head' }, h('h2', { tabindex: '-1' }, h('bdi', {}, title)), close);
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 */
export const field = (label, control) => h('label', { class: 'field' }, h('span', {}, label), control);

/**
 * @param {string} value
 * @param {string} [label]
 */
export const option = (value, label = value) => h('option', { value, 'data-key': value }, label);
