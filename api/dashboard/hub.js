/** @import { PrinterStatus, Site } from './types.js' */
import { get } from './api.js';
import { announce, checkReadiness } from './fleet.js';
import { follow } from './stream.js';
import { coalesced } from './timing.js';
import { notice } from './widgets.js';
import { sentence } from './words.js';

/** Queue depths and heartbeats come with no event. */
const RELOAD_MS = 10_000;

/** What a hub knows of its sites. */
export const hub = {
  /** @type {Map<string, Site> | undefined} */
  sites: undefined,
  failure: '',
};

/** @typedef {PrinterStatus & {site: string}} SitePrinter */

/** @type {SitePrinter[] | undefined} events that came during a load, and so may be newer than its answer */
let meanwhile;

/**
 * The hub passes on what a site says of its printers, and one site's nonsense must not stop the page for all.
 * @param {PrinterStatus} printer
 */
function makesSense(printer) {
  const { name, state, profile, reasons, warnings, usage } = printer ?? {};
  if (!Array.isArray(reasons) || !Array.isArray(warnings)) return false;
  const end = usage?.runs_out_at;
  const texts = [name, state, profile, end ?? '', ...reasons];
  return texts.every((text) => typeof text === 'string') && (!end || !Number.isNaN(Date.parse(end)));
}

/** @param {SitePrinter} printer */
function apply(printer) {
  const site = hub.sites?.get(printer.site);
  if (!site || !makesSense(printer)) return;
  site.printers = [...site.printers.filter((other) => other.name !== printer.name), printer];
}

const redraw = coalesced(
  () => announce('sites'),
  () => 250 + (hub.sites?.size ?? 0) / 4,
);

export const reloadSites = coalesced(
  async () => {
    // A hub that is cut off hears no site, which must not pass for the sites' fault.
    checkReadiness();
    meanwhile = [];
    try {
      /** @type {{sites: Site[]}} */
      const { sites } = await get('sites');
      hub.sites = new Map(sites.map((site) => [site.name, { ...site, printers: site.printers.filter(makesSense) }]));
      hub.failure = '';
      meanwhile.forEach(apply);
    } catch (error) {
      hub.failure = sentence(error);
    }
    meanwhile = undefined;
    redraw();
  },
  () => 250 + (hub.sites?.size ?? 0),
);

export const staleness = () => hub.failure && notice('bad', 'This list may be out of date', hub.failure);

/** Loads the sites and keeps them current. */
export function followSites() {
  reloadSites();
  setInterval(() => document.hidden || reloadSites(), RELOAD_MS);
  follow('events', {
    stale() {
      reloadSites();
      announce('site-job');
    },
    status: reloadSites,
    event(type, data) {
      if (type === 'site') reloadSites();
      if (type === 'job') announce('site-job', data);
      if (type !== 'printer') return;
      meanwhile?.push(data);
      apply(data);
      redraw();
    },
  });
}
