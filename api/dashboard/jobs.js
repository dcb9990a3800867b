/** @import { Job, View } from './types.js' */
import { get, query } from './api.js';
import { h, patch } from './dom.js';
import { fleet, watch } from './fleet.js';
import { showJob } from './job.js';
import { splitView } from './split.js';
import { coalesced } from './timing.js';
import { empty, jobRow, list, notice, option } from './widgets.js';
import { JOB_STATES, capital, compareNames, sentence } from './words.js';

/**
 * @param {AbortSignal} until
 * @param {string} [onlyState]
 * @returns {View}
 */
export function jobsView(until, onlyState = '') {
  /** @type {{jobs: Job[], next: string | null} | undefined} */
  let page;
  /** @type {string[]} the cursors that led to this page */
  let cursors = [];
  let failure = '';
  let chosen = '';

  const refilter = () => turnTo([]);
  const printer = h('select', { 'aria-label': 'Printer', onchange: refilter });
  const states = Object.keys(JOB_STATES).map((name) => option(name, capital(name)));
  const state = h('select', { 'aria-label': 'State', onchange: refilter }, option('', 'Any state'), ...states);
  const results = h('div', { class: 'stack' });
  state.value = onlyState;

  const load = coalesced(async () => {
    try {
      page = await get(`jobs?${query({ printer: printer.value, state: state.value, cursor: cursors.at(-1) })}`);
      failure = '';
    } catch (error) {
      failure = sentence(error);
    }
    draw();
  });

  /** @param {string[]} trail */
  function turnTo(trail) {
    cursors = trail;
    scrollTo(0, 0);
    load();
  }

  /** @param {string | null} next */
  function pager(next) {
    if (!next && cursors.length === 0) return null;
    const older = [...cursors, next ?? ''];
    return h(
      'div',
      { class: 'actions', 'data-key': 'pager' },
      h('button', { disabled: cursors.length === 0, onclick: () => turnTo(cursors.slice(0, -1)) }, 'Newer'),
      h('button', { disabled: !next, onclick: () => turnTo(older) }, 'Older'),
    );
  }

  function draw() {
    const rows = page?.jobs.map((job) => jobRow(job, job.id === chosen));
    const none = printer.value || state.value ? 'No job matches.' : 'No jobs yet.';
    patch(
      results,
      failure && notice('bad', 'Cannot load the jobs', failure),
      rows && h('div', { 'data-key': 'jobs' }, rows.length > 0 ? list(...rows) : empty(none)),
      pager(page?.next ?? null),
    );
  }

  function drawPrinters() {
    const names = [...fleet.printers.keys()].sort(compareNames);
    patch(printer, option('', 'Any printer'), ...names.map((name) => option(name)));
  }

  watch('job', until, load);
  watch('fleet', until, drawPrinters);
  drawPrinters();
  load();
  const title = h('div', {}, h('h1', {}, 'Jobs'), h('p', { class: 'summary' }, 'Newest first'));
  return splitView(
    h('section', {}, h('header', { class: 'head' }, title, printer, state), results),
    (id, panel, whileOpen) => {
      chosen = id;
      draw();
      if (id) showJob(id, panel, whileOpen);
      else patch(panel, empty('Choose a job to see its paper and its history.'));
    },
    until,
  );
}
