/** @import { Job, PrinterStatus, Site, Tone } from './types.js' */

/** @typedef {{tone: Tone, label: string, help: string}} Advice */

/** @type {Record<string, [label: string, help: string]>} */
const REASONS = {
  paper_out: ['Load paper', 'Printing goes on by itself once it has paper.'],
  cover_open: ['Close the cover', 'Printing goes on by itself once it is shut.'],
  cutter_error: ['Clear the cutter', 'Open the cover, free the blade and shut the cover. Then press Recover.'],
  mechanism_error: [
    'Clear the paper jam',
    'Open the cover, take out the jammed paper and shut it. Then press Recover.',
  ],
  head_hot: ['Cooling down', 'The print head is hot. Printing goes on by itself.'],
  feeding: ['Let go of the FEED button', 'Nothing prints while the button feeds paper.'],
  unreachable: ['Check power and cable', 'The printer cannot be reached. Jobs wait until it is back.'],
  no_response: ['Check power and cable', 'The printer has stopped answering. Jobs wait until it is back.'],
  not_reading: ['Check paper and cover', 'The printer has stopped taking data, and cannot say why.'],
  out_of_step: ['Finishing earlier work', 'Jobs wait until the printer has got past all that it was sent before.'],
  permission_denied: ['Allow access to the device', 'The user that runs receiptd may not open the device.'],
  untrusted_certificate: ['Pin the printer’s certificate', 'Its fingerprint is not the one in the configuration.'],
  unknown: ['Stopped, no cause given', 'This often ends by itself. If it does not, look at the printer.'],
};

/** @type {Record<Site['reasons'][number], {label: string, help: string}>} */
export const SITE_REASONS = {
  disk_full: { label: 'Disk is full', help: 'It takes no jobs. Those from the hub wait until it has room.' },
  database_error: { label: 'Queue is broken', help: 'It takes no jobs. Its log says why.' },
  duplicate_name: { label: 'Two machines, one name', help: 'Each prints some of the jobs. Give one another name.' },
};

/** @type {Record<PrinterStatus['state'], Tone>} */
const PRINTER_TONES = {
  fault: 'bad',
  blocked: 'bad',
  offline: 'bad',
  recovering: 'warn',
  connecting: 'idle',
  ready: 'good',
  printing: 'good',
};

/** @type {Record<Job['state'], {tone: Tone, help: string}>} */
export const JOB_STATES = {
  queued: { tone: 'idle', help: 'Waiting for its turn.' },
  printing: { tone: 'idle', help: 'With the printer, and not yet confirmed.' },
  held: {
    tone: 'warn',
    help: 'It was interrupted. Look at the paper, then release it to print it again, or cancel it.',
  },
  printed: { tone: 'good', help: 'The printer confirmed it.' },
  sent: { tone: 'good', help: 'Every byte was delivered, but the printer has not confirmed it.' },
  failed: { tone: 'bad', help: 'It could not be finished.' },
  canceled: { tone: 'idle', help: 'It was canceled.' },
  expired: { tone: 'warn', help: 'It was not started in time.' },
};

/** @type {Record<Tone, number>} trouble first */
export const URGENCY = { bad: 0, warn: 1, idle: 2, good: 2 };

/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {unknown} cause an error, or a message of the daemon's */
export function sentence(cause) {
  const text = capital(cause instanceof Error ? cause.message : String(cause));
  return /[.?!]$/.test(text) ? text : `${text}.`;
}

/**
 * @param {number} number
 * @param {string} noun
 */
export const count = (number, noun) => `${number.toLocaleString()} ${noun}${number === 1 ? '' : 's'}`;

/**
 * @param {number} total
 * @param {string} noun
 * @param {number} troubled
 */
export function overview(total, noun, troubled) {
  const verdict = troubled === 0 ? 'nothing to do' : `${troubled} need${troubled === 1 ? 's' : ''} attention`;
  return `${count(total, noun)}, ${verdict}`;
}

/** Puts till-2 before till-10. */
export const compareNames = new Intl.Collator(undefined, { numeric: true }).compare;

/**
 * What to tell the person who stands next to a printer.
 * @param {PrinterStatus} printer
 * @returns {Advice}
 */
export function advise({ state, reasons, paused, warnings }) {
  const tone = PRINTER_TONES[state];
  if (state === 'fault') {
    return { tone, label: 'Switch it off and on', help: 'Clear any jam first. If the fault returns, it needs repair.' };
  }
  // Paper and cover come first in `reasons`; only without them is a jam being retried.
  const cause = reasons.find((reason) => reason in REASONS);
  if (state === 'recovering' && (cause === 'cutter_error' || cause === 'mechanism_error')) {
    return { tone, label: 'Recovering from a jam', help: 'receiptd tries a few times by itself.' };
  }
  if (cause) return { tone, label: REASONS[cause][0], help: REASONS[cause][1] };
  if (tone === 'bad' || tone === 'warn') return { tone, label: capital(state), help: 'Jobs wait.' };
  if (paused) return { tone: 'warn', label: 'Paused', help: 'Jobs wait until you press Resume.' };
  if (reasons.includes('paper_low')) return { tone: 'warn', label: 'Paper is low', help: 'Have a new roll at hand.' };
  if (warnings.length > 0) return { tone: 'warn', label: 'Check its settings', help: 'It still takes jobs.' };
  return { tone, label: capital(state), help: '' };
}

/**
 * @template {PrinterStatus} Each
 * @param {Iterable<Each>} printers
 */
export function troubleFirst(printers) {
  return [...printers]
    .map((printer) => ({ printer, advice: advise(printer) }))
    .sort((a, b) => URGENCY[a.advice.tone] - URGENCY[b.advice.tone] || compareNames(a.printer.name, b.printer.name));
}

/** @param {string} time RFC 3339 */
export function ago(time) {
  const minutes = Math.floor((Date.now() - Date.parse(time)) / 60_000);
  if (minutes < 1) return 'just now';
  if (minutes < 60) return `${minutes} min ago`;
  return minutes < 48 * 60 ? `${Math.floor(minutes / 60)} h ago` : `${Math.floor(minutes / (24 * 60))} days ago`;
}

const TIME = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium' });
const DATE_AND_TIME = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });

/** @param {string} time RFC 3339 */
export function clock(time) {
  const date = new Date(time);
  return (date.toDateString() === new Date().toDateString() ? TIME : DATE_AND_TIME).format(date);
}

const DAY = new Intl.DateTimeFormat(undefined, { weekday: 'short', day: 'numeric', month: 'short' });

/** @param {string} time RFC 3339 */
export const day = (time) => DAY.format(new Date(time));

/** @param {string} time RFC 3339; any time tomorrow is 1 */
export const daysUntil = (time) =>
  Math.round((new Date(time).setHours(0, 0, 0, 0) - new Date().setHours(0, 0, 0, 0)) / 86_400_000);

const TENTHS = new Intl.NumberFormat(undefined, { maximumFractionDigits: 1 });

/** @param {number} mm */
export const metres = (mm) => `${TENTHS.format(mm / 1000)} m`;

/** @param {PrinterStatus} printer */
export function rollOf({ usage }) {
  if (typeof usage?.roll_left_mm !== 'number') return '';
  const until = usage.runs_out_at && usage.roll_left_mm > 0 ? `, until about ${day(usage.runs_out_at)}` : '';
  return `${metres(usage.roll_left_mm)} left${until}`;
}

/** @param {Job} job one that has not reached its site has no number yet */
export const jobNumber = ({ id, local_id = id }) => (local_id ? `#${local_id}` : '');

/** @param {Job} job */
export const jobName = ({ id, local_id = id }) => (local_id ? `Job ${local_id}` : 'Job from the hub');
