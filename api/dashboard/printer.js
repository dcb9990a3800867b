/** @import { Job, Printer } from './types.js' */
import { get, query, send } from './api.js';
import { h, patch } from './dom.js';
import { faultSwitches } from './faults.js';
import { fleet, refresh, watch } from './fleet.js';
import { coalesced } from './timing.js';
import { action, empty, facts, jobRow, list, notice, panelHead } from './widgets.js';
import { advise, capital, clock, count, sentence } from './words.js';

/** @param {Printer} printer */
function actions({ name, paused, state, reasons }) {
  /**
   * @param {string} verb
   * @param {string} message
   */
  const call = (verb, message) => async () => {
    await send(`printers/${name}/${verb}`);
    refresh(name);
    return message;
  };
  const jammed = state === 'blocked' && reasons.some((reason) => reason.endsWith('_error'));
  return h(
    'div',
    { class: 'actions', 'data-key': 'actions' },
    action('Test page', { scope: 'print' }, call('test', `A test page is queued on ${name}.`)),
    paused
      ? action('Resume', { scope: 'admin', key: 'pause', primary: true }, call('resume', `${name} is resumed.`))
      : action('Pause', { scope: 'admin', key: 'pause' }, call('pause', `${name} is paused.`)),
    action('Recover', { scope: 'admin', primary: jammed }, call('recover', `Asked ${name} to recover.`)),
  );
}

/** @param {Printer} printer */
function about(printer) {
  const { identity, capabilities } = printer;
  const groups = fleet.groups.filter((group) => group.printers.includes(printer.name));
  return facts([
    ['State', `${capital(printer.state)} since ${clock(printer.since)}${printer.paused ? ', paused' : ''}`],
    ['Waiting', printer.queued > 0 && count(printer.queued, 'job')],
    ['Profile', `${printer.profile} (${printer.dialect})`],
    ['Address', printer.uri],
    [
      'Paper',
      [printer.paper, `${capabilities.columns} columns`, `${capabilities.dots} dots`].filter(Boolean).join(', '),
    ],
    ['Reports as', [identity.vendor, identity.model].filter(Boolean).join(' ')],
    ['Firmware', identity.firmware],
    ['Confirms jobs', printer.two_way && capabilities.confirms ? 'Yes' : 'No, they end as “sent”'],
    ['Drawer', printer.drawer !== 'unknown' && capital(printer.drawer)],
    ['Groups', groups.map((group) => group.name).join(', ')],
  ]);
}

/**
 * @param {string} name
 * @param {HTMLElement} panel
 * @param {AbortSignal} until
 */
export function showPrinter(name, panel, until) {
  /** @type {Job[]} */
  let jobs = [];

  function draw() {
    const head = panelHead(name, '#/printers');
    const printer = fleet.printers.get(name);
    if (!printer) return patch(panel, head, empty('There is no such printer.'));
    const { tone, label, help } = advise(printer);
    patch(
      panel,
      head,
      notice(
        tone,
        label,
        help,
        printer.state === 'offline' && printer.detail && sentence(printer.detail),
        ...printer.warnings.map(sentence),
      ),
      actions(printer),
      about(printer),
      printer.faults && faultSwitches(name, printer.faults),
      jobs.length > 0 &&
        h('section', { 'data-key': 'jobs' }, h('h3', {}, 'Latest jobs'), list(...jobs.map((job) => jobRow(job)))),
    );
  }

  const loadJobs = coalesced(async () => {
    // The page as a whole says when the daemon is away; the list stays as it was.
    ({ jobs } = await get(`jobs?${query({ printer: name, limit: '5' })}`).catch(() => ({ jobs })));
    draw();
  });
  watch('fleet', until, draw);
  watch('job', until, (job) => (!job || job.history.some((step) => step.printer === name)) && loadJobs());
  draw();
  loadJobs();
}
