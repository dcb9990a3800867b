/** @import { Job } from './types.js' */
import { get, send } from './api.js';
import { h, patch } from './dom.js';
import { fleet, watch } from './fleet.js';
import { Paper } from './paper.js';
import { coalesced } from './timing.js';
import { action, facts, notice, panelHead } from './widgets.js';
import { JOB_STATES, URGENCY, advise, capital, clock, sentence } from './words.js';

/** @param {Job} job */
function status(job) {
  const { tone, help } = JOB_STATES[job.state];
  const printer =
    job.state === 'queued' || job.state === 'printing' ? fleet.printers.get(job.printer ?? '') : undefined;
  const advice = printer && advise(printer);
  const obstacle = advice && URGENCY[advice.tone] < URGENCY.good && `Waiting for ${job.printer}: ${advice.label}.`;
  const warnings = job.warnings.map((warning) => sentence(warning.detail));
  return notice(tone, capital(job.state), job.error ? sentence(job.error.detail) : obstacle || help, ...warnings);
}

/** @param {Job} job */
function actions({ id, state, target, printer, attempts }) {
  /**
   * @param {string} verb
   * @param {(answer: Job) => string} message
   */
  const call = (verb, message) => async () => message(await send(`jobs/${id}/${verb}`));
  const cancel = call('cancel', () => `Job ${id} is canceled.`);
  const release = call('release', () => `Job ${id} is released.`);
  const reprint = call('reprint', (copy) => `The reprint is job ${copy.id}.`);
  const move = call('release', (moved) => `Job ${id} has moved to ${moved.printer}.`);
  const waiting = state === 'queued' || state === 'held';
  const health = state === 'queued' || state === 'printing' ? fleet.printers.get(printer ?? '') : undefined;
  // A group's job moves by itself only until it has started.
  const stranded = health && target !== printer && attempts > 0 && !['ready', 'printing'].includes(health.state);
  return h(
    'div',
    { class: 'actions', 'data-key': 'actions' },
    state === 'held' && action('Release', { scope: 'print', primary: true }, release),
    stranded && action('Move to another printer', { scope: 'print', primary: true }, move),
    (waiting || health?.reasons.includes('not_reading')) && action('Cancel', { scope: 'print' }, cancel),
    !waiting && state !== 'printing' && action('Reprint', { scope: 'print' }, reprint),
  );
}

/** @param {Job} job */
function about(job) {
  return facts([
    ['Job', `#${job.id}`],
    ['Printer', job.printer && h('a', { href: `#/printers/${job.printer}` }, job.printer)],
    ['Sent to', job.target !== job.printer && job.target],
    ['Reprint of', job.reprint_of && h('a', { href: `#/jobs/${job.reprint_of}` }, `#${job.reprint_of}`)],
    ['Attempts', job.attempts > 1 && String(job.attempts)],
    ['Metadata', job.metadata !== null && h('code', {}, JSON.stringify(job.metadata))],
  ]);
}

/** @param {Job} job */
function history(job) {
  const steps = job.history.map(({ state, at, detail }) =>
    h(
      'li',
      { class: JOB_STATES[state].tone },
      h('span', {}, capital(state)),
      h('time', { datetime: at, class: 'note' }, clock(at)),
      detail && h('p', { class: 'note' }, sentence(detail)),
    ),
  );
  return h('section', { 'data-key': 'history' }, h('h3', {}, 'History'), h('ol', { class: 'history' }, ...steps));
}

/**
 * @param {string} id
 * @param {HTMLElement} panel
 * @param {AbortSignal} until
 */
export function showJob(id, panel, until) {
  const paper = new Paper(until);
  const path = `jobs/${encodeURIComponent(id)}`;
  /** @type {Job | undefined} */
  let job;
  let failure = '';
  let drawnFor = '';

  function draw() {
    const head = panelHead(job?.title ?? `Job ${id}`, '#/jobs');
    const problem = failure && h('div', { 'data-key': 'failure' }, notice('bad', 'Cannot show it', failure));
    patch(panel, head, ...(job ? [status(job), actions(job), about(job), history(job)] : []), problem, paper.render());
  }

  const load = coalesced(async () => {
    try {
      job = /** @type {Job} */ (await get(path));
      failure = '';
      draw();
      // The paper changes when the job moves to another model, or prints again under a mark.
      const look = `${job.printer} ${job.attempts}`;
      if (job.printer && look !== drawnFor) await paper.load(`${path}/preview`);
      drawnFor = look;
    } catch (error) {
      failure = sentence(error);
    }
    draw();
  });
  watch('job', until, (changed) => (!changed || changed.id === id) && load());
  watch('fleet', until, draw);
  draw();
  load();
}
