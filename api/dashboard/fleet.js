/** @import { Group, Info, Job, Printer, Scope } from './types.js' */
import { get } from './api.js';
import { follow } from './stream.js';
import { coalesced } from './timing.js';

/** Above this many changed printers, one request for all is cheaper than one for each. */
const FEW = 5;
/** No event tells of a full disk, or of a printer that a reload removed. */
const RELOAD_MS = 15_000;
export const MAX_HELD = 100;

/** What the pages show of this daemon. */
export const fleet = {
  /** @type {Info} */
  info: { version: '', hub: false, tokens: false, scopes: [] },
  /** @type {Map<string, Printer>} */
  printers: new Map(),
  /** @type {Group[]} */
  groups: [],
  /** @type {Set<string>} ids of held jobs */
  held: new Set(),
  /** @type {boolean | undefined} unknown until the stream has opened or failed */
  live: undefined,
  /** Why the daemon cannot take jobs, such as a full disk. */
  trouble: '',
};

const changes = new EventTarget();

/**
 * `fleet`: the object above changed. `sites`: the hub's did. `job` and `site-job`: that job did, or with none, any may
 * have.
 * @typedef {'fleet' | 'sites' | 'job' | 'site-job'} Topic
 */

/**
 * @param {Topic} topic
 * @param {AbortSignal | undefined} until
 * @param {(job: Job | null) => void} listener
 */
export function watch(topic, until, listener) {
  changes.addEventListener(topic, (event) => listener(/** @type {CustomEvent} */ (event).detail), { signal: until });
}

/**
 * @param {Topic} topic
 * @param {Job} [job]
 */
export const announce = (topic, job) => changes.dispatchEvent(new CustomEvent(topic, { detail: job }));

/** @param {Scope} scope */
export const may = (scope) => fleet.info.scopes.includes(scope) || fleet.info.scopes.includes('admin');

export const checkReadiness = coalesced(async () => {
  try {
    const { detail = '' } = await (await fetch('readyz')).json();
    if (detail === fleet.trouble) return;
    fleet.trouble = detail;
    announce('fleet');
  } catch {
    // That the daemon is away shows through its stream.
  }
});

async function loadAll() {
  checkReadiness();
  /** @type {[{printers: Printer[], groups: Group[]}, {jobs: Job[]}]} */
  const [{ printers, groups }, held] = await Promise.all([get('printers'), get(`jobs?state=held&limit=${MAX_HELD}`)]);
  fleet.printers = new Map(printers.map((printer) => [printer.name, printer]));
  fleet.groups = groups;
  fleet.held = new Set(held.jobs.map((job) => job.id));
}

export async function reloadFleet() {
  await loadAll();
  announce('fleet');
}

/** Whatever a job can name. */
export const targetNames = () => [...fleet.printers.keys(), ...fleet.groups.map(({ name }) => name)];

/** @type {Set<string>} */
const stalePrinters = new Set();
let allStale = false;
let lastLoadSize = 0;

// Events only say what to load again: a printer's queue changes with no event of the printer's own.
const loadStale = coalesced(
  async () => {
    const names = [...stalePrinters];
    const all = allStale || names.length > FEW || names.some((name) => !fleet.printers.has(name));
    stalePrinters.clear();
    allStale = false;
    lastLoadSize = all ? fleet.printers.size : names.length;
    try {
      if (all) await loadAll();
      else await Promise.all(names.map(async (name) => fleet.printers.set(name, await get(`printers/${name}`))));
      announce('fleet');
    } catch {
      allStale = true;
    }
  },
  () => 100 + 3 * lastLoadSize,
);

/** @param {string} [printer] left out: everything */
export function refresh(printer) {
  if (printer) stalePrinters.add(printer);
  else allStale = true;
  loadStale();
}

/** @param {Job} job */
function noteJob(job) {
  if (fleet.held.has(job.id) !== (job.state === 'held')) refresh();
  // A job that moved has left one queue and joined another.
  for (const { printer } of job.history) if (printer) refresh(printer);
  announce('job', job);
}

/** Loads the fleet and keeps it current. Throws Problem. */
export async function connect() {
  fleet.info = await get('info');
  await loadAll();
  setInterval(() => document.hidden || refresh(), RELOAD_MS);
  follow(fleet.info.hub ? 'events?source=local' : 'events', {
    stale() {
      refresh();
      announce('job');
    },
    event: (type, data) => (type === 'job' ? noteJob(data) : refresh(data.name)),
    status(live) {
      fleet.live = live;
      announce('fleet');
    },
  });
}
