/** @import { PrinterStatus, Site } from './types.js' */
import { get } from './api.js';
import { announce, checkReadiness } from './fleet.js';
import { follow } from './stream.js';
import { coalesced } from './timing.js';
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

/** @param {SitePrinter} printer */
function apply(printer) {
  const site = hub.sites?.get(printer.site);
  if (site) site.printers = [...site.printers.filter((other) => other.name !== printer.name), printer];
}

const redraw = coalesced(() => announce('sites'));

const load = coalesced(
  async () => {
    // A hub that is cut off hears no site, which must not pass for the sites' fault.
    checkReadiness();
    meanwhile = [];
    try {
      /** @type {{sites: Site[]}} */
      const { sites } = await get('sites');
      hub.sites = new Map(sites.map((site) => [site.name, site]));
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

/** Loads the sites and keeps them current. */
export function followSites() {
  load();
  setInterval(() => document.hidden || load(), RELOAD_MS);
  follow('events', {
    stale: load,
    status: load,
    event(type, data) {
      if (type === 'site') load();
      if (type !== 'printer') return;
      meanwhile?.push(data);
      apply(data);
      redraw();
    },
  });
}
