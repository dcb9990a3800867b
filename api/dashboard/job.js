/** @import { Place } from './place.js' */
/** @import { Job } from './types.js' */
import { get, send } from './api.js';
import { h, patch } from './dom.js';
import { Paper } from './paper.js';
import { here } from './place.js';
import { coalesced } from './timing.js';
import { action, facts, notice, panelHead } from './widgets.js';
import { JOB_STATES, URGENCY, advise, capital, clock, jobName, jobNumber, sentence } from './words.js';

/**
 * @param {Job} job
 * @param {Place} place
 */
function status(job, place) {
  const { tone, help } = JOB_STATES[job.state];
  const printer = job.state === 'queued' || job.state === 'printing' ? place.printer(job.printer ?? '') : undefined;
  const advice = printer && advise(printer);
  const cause = advice && URGENCY[advice.tone] < URGENCY.good && `Waiting for ${job.printer}: ${advice.label}.`;
  const travel = job.state === 'queued' && job.local_id === null && 'Waiting to reach its site.';
  const warnings = job.warnings.map((warning) => sentence(warning.detail));
  return notice(
    tone,
    capital(job.state),
    job.error ? sentence(job.error.detail) : cause || travel || help,
    ...warnings,
  );
}

/**
 * @param {Job} job
 * @param {Place} place
 */
function actions(job, place) {
  const { id, state, target, printer, attempts } = job;
  const obstacle = place.obstacle('print', job);
  /**
   * @param {string} verb
   * @param {(answer: Job) => string} message
   */
  const call = (verb, message) => async () => message(await send(`${place.routes}jobs/${id}/${verb}`));
  const cancel = call('cancel', () => `${jobName(job)} is canceled.`);
  const release = call('release', () => `${jobName(job)} is released.`);
  const reprint = call('reprint', (copy) => `The reprint is job ${copy.local_id ?? copy.id}.`);
  const move = call('release', (moved) => `${jobName(job)} has moved to ${moved.printer}.`);
  const waiting = state === 'queued' || state === 'held';
  const health = state === 'queued' || state === 'printing' ? place.printer(printer ?? '') : undefined;
  // A group's job moves by itself only until it has started.
  const stranded = health && target !== printer && attempts > 0 && !['ready', 'printing'].includes(health.state);
  return h(
    'div',
    { class: 'actions', 'data-key': 'actions' },
    state === 'held' && action('Release', { obstacle, primary: true }, release),
    stranded && action('Move to another printer', { obstacle, primary: true }, move),
    (waiting || health?.reasons.includes('not_reading')) && action('Cancel', { obstacle }, cancel),
    !waiting && state !== 'printing' && action('Reprint', { obstacle }, reprint),
  );
}

/**
 * @param {Job} job
 * @param {Place} place
 */
function about(job, place) {
  return facts([
    ['Job', jobNumber(job)],
    ['Id at the hub', job.site && job.id !== job.local_id && job.id],
    ['Printer', job.printer && h('a', { href: place.printerPage(job.printer) }, job.printer)],
    ['Sent to', job.target !== job.printer && job.target],
    ['Reprint of', job.reprint_of && h('a', { href: `${place.jobsPage}/${job.reprint_of}` }, `#${job.reprint_of}`)],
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
  if (steps.length === 0) return null;
  return h('section', { 'data-key': 'history' }, h('h3', {}, 'History'), h('ol', { class: 'history' }, ...steps));
}

/**
 * @param {string} id
 * @param {HTMLElement} panel
 * @param {AbortSignal} until
 * @param {Place} [place]
 */
export function showJob(id, panel, until, place = here) {
  const paper = new Paper(until);
  const path = `${place.routes}jobs/${encodeURIComponent(id)}`;
  /** @type {Job | undefined} */
  let job;
  let failure = '';
  let drawnFor = '';

  function draw() {
    const head = panelHead(job ? (job.title ?? jobName(job)) : 'Job', place.jobsPage);
    const problem = failure && h('div', { 'data-key': 'failure' }, notice('bad', 'Cannot show it', failure));
    patch(
      panel,
      head,
      ...(job ? [status(job, place), actions(job, place), about(job, place), history(job)] : []),
      problem,
      paper.render(),
    );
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
  place.watchJobs(until, (changed) => (!changed || changed.id === (job?.id ?? id)) && load());
  place.watchPrinters(until, draw);
  draw();
  load();
}
