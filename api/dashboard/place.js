/** @import { Job, PrinterStatus, Scope } from './types.js' */
import { fleet, may, refresh, watch } from './fleet.js';
import { hub, reloadSites } from './hub.js';

/**
 * Where printers and jobs are: at this daemon, or at one of its sites.
 * @typedef {object} Place
 * @property {string} routes what comes before `jobs` and `printers` in the API's paths
 * @property {string} jobsPage
 * @property {(name: string) => string} printerPage
 * @property {(name: string) => PrinterStatus | undefined} printer
 * @property {(scope: Scope, job?: Job) => string} obstacle why an action is not possible, or nothing
 * @property {(printer?: string) => void} refresh
 * @property {(until: AbortSignal, listener: () => void) => void} watchPrinters
 * @property {(until: AbortSignal, listener: (job: Job | null) => void) => void} watchJobs
 */

/** @type {Place} */
export const here = {
  routes: '',
  jobsPage: '#/jobs',
  printerPage: (name) => `#/printers/${name}`,
  printer: (name) => fleet.printers.get(name),
  obstacle: (scope) => (may(scope) ? '' : `Needs a token with the ${scope} scope`),
  refresh,
  watchPrinters: (until, listener) => watch('fleet', until, listener),
  watchJobs: (until, listener) => watch('job', until, listener),
};

/**
 * @param {string} name
 * @returns {Place}
 */
export function atSite(name) {
  /** @type {Place['obstacle']} */
  function refusal(scope, job) {
    const site = hub.sites?.get(name);
    // A job that is still in NATS is the hub's own.
    if (job?.local_id === null) return job.state === 'queued' ? '' : 'It never reached its site';
    if (!site?.online) return 'The site is offline';
    if (site.scopes.length === 0) return 'The site runs an older receiptd, which takes only jobs';
    const needed = job && job.source !== 'hub' ? 'admin' : scope;
    return site.scopes.includes(needed) ? '' : `Needs ${needed} in the scopes of the site’s [uplink]`;
  }
  return {
    routes: `sites/${encodeURIComponent(name)}/`,
    jobsPage: `#/sites/${name}`,
    printerPage: () => `#/sites/${name}`,
    printer: (printer) => hub.sites?.get(name)?.printers.find((each) => each.name === printer),
    obstacle: (scope, job) => here.obstacle(scope) || refusal(scope, job),
    refresh: reloadSites,
    watchPrinters: (until, listener) => watch('sites', until, listener),
    watchJobs: (until, listener) => watch('site-job', until, (job) => (!job || job.site === name) && listener(job)),
  };
}
