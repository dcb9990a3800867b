/** @import { Place } from './place.js' */
/** @import { Job, Printer, PrinterStatus } from './types.js' */
import { get, query, send } from './api.js';
import { h, patch } from './dom.js';
import { faultSwitches } from './faults.js';
import { fleet, watch } from './fleet.js';
import { here } from './place.js';
import { coalesced } from './timing.js';
import { action, empty, facts, jobRow, list, notice, panelHead } from './widgets.js';
import { advise, capital, clock, count, metres, rollOf, sentence } from './words.js';

/**
 * @param {PrinterStatus} printer
 * @param {Place} place
 */
export function printerActions({ name, paused, state, reasons }, place) {
  /**
   * @param {string} verb
   * @param {string} message
   */
  const call = (verb, message) => async () => {
    await send(`${place.routes}printers/${encodeURIComponent(name)}/${verb}`);
    place.refresh(name);
    return message;
  };
  const [print, admin] = [{ obstacle: place.obstacle('print') }, { obstacle: place.obstacle('admin') }];
  const jammed = state === 'blocked' && reasons.some((reason) => reason.endsWith('_error'));
  return h(
    'div',
    { class: 'actions', 'data-key': 'actions' },
    action('Test page', print, call('test', `A test page is queued on ${name}.`)),
    paused
      ? action('Resume', { ...admin, key: 'pause', primary: true }, call('resume', `${name} is resumed.`))
      : action('Pause', { ...admin, key: 'pause' }, call('pause', `${name} is paused.`)),
    action('Recover', { ...admin, primary: jammed }, call('recover', `Asked ${name} to recover.`)),
    action('New roll', print, call('new-roll', `${name} counts from a full roll.`)),
  );
}

/** @param {Printer} printer */
function about(printer) {
  const { identity, capabilities, usage } = printer;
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
    ['Roll', rollOf(printer)],
    ['Used', usage && `${metres(usage.paper_mm)}, ${count(usage.cuts, 'cut')}`],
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
      printerActions(printer, here),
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
