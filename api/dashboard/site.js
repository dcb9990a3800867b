/** @import { Place } from './place.js' */
/** @import { Job, Site } from './types.js' */
import { get, request } from './api.js';
import { h, patch } from './dom.js';
import { hub } from './hub.js';
import { atSite, here } from './place.js';
import { printerActions } from './printer.js';
import { coalesced } from './timing.js';
import { action, empty, jobRow, list, notice, panelHead, toast } from './widgets.js';
import { SITE_REASONS, ago, clock, count, rollOf, sentence, troubleFirst } from './words.js';

/** @param {Site} site */
function status({ online, last_seen_at, reasons }) {
  const seen = last_seen_at && `Last seen ${ago(last_seen_at)} (${clock(last_seen_at)}).`;
  if (!online)
    return [notice('bad', 'Offline', seen, 'It may still be printing its own jobs. Jobs sent through the hub wait.')];
  const troubles = reasons.map((reason) => notice('bad', SITE_REASONS[reason].label, SITE_REASONS[reason].help));
  return [...troubles, h('p', { class: 'note' }, 'Online. ', seen)];
}

/**
 * @param {Site} site
 * @param {Place} place
 */
function printers({ online, printers }, place) {
  return troubleFirst(printers).map(({ printer, advice }) =>
    h(
      'section',
      { 'data-key': `printer ${printer.name}`, 'aria-label': printer.name },
      notice(
        online ? advice.tone : 'idle',
        `${printer.name}: ${advice.label}`,
        online && advice.help,
        [printer.profile, printer.queued > 0 && `${count(printer.queued, 'job')} waiting`, rollOf(printer)]
          .filter(Boolean)
          .join(' · '),
      ),
      online && printerActions(printer, place),
    ),
  );
}

/**
 * @param {string} title
 * @param {Job[]} jobs
 * @param {Place} place
 */
function jobList(title, jobs, place) {
  const rows = jobs.map((job) => jobRow(job, false, place.jobsPage));
  return rows.length > 0 && h('section', { 'data-key': title }, h('h3', {}, title), list(...rows));
}

/**
 * @param {Site} site
 * @param {Place} place
 */
function siteActions({ name }, place) {
  /** @param {{target: HTMLInputElement}} change */
  async function storeLogo({ target }) {
    const [file] = target.files ?? [];
    const logo = file && prompt('The name by which jobs ask for this logo', file.name.replace(/\.\w+$/, ''));
    if (logo) {
      await request(`${place.routes}logos/${encodeURIComponent(logo)}`, { method: 'PUT', body: file }).then(
        () => toast(`${name} has the logo ${logo}.`),
        (error) => toast(sentence(error), 'bad'),
      );
    }
    target.value = '';
  }
  async function chooseLogo() {
    document.getElementById('logo-file')?.click();
    return '';
  }
  async function retire() {
    if (!confirm(`Retire ${name}? This cancels the jobs that wait for it.`)) return '';
    await request(`sites/${name}`, { method: 'DELETE' });
    place.refresh();
    location.hash = '#/sites';
    return `${name} is retired.`;
  }
  return h(
    'div',
    { class: 'actions', 'data-key': 'actions' },
    h('input', { id: 'logo-file', type: 'file', accept: 'image/*', hidden: true, onchange: storeLogo }),
    action('Store a logo', { obstacle: place.obstacle('admin') }, chooseLogo),
    action('Retire', { obstacle: here.obstacle('admin') }, retire),
  );
}

/**
 * @param {string} name
 * @param {HTMLElement} panel
 * @param {AbortSignal} until
 * @param {string} back where closing leads
 */
export function showSite(name, panel, until, back) {
  const place = atSite(name);
  /** @type {Record<'waiting' | 'held' | 'latest', Job[]>} */
  let jobs = { waiting: [], held: [], latest: [] };
  let failure = '';
  let loadedFor = '';

  function draw() {
    const head = panelHead(name, back);
    const site = hub.sites?.get(name);
    if (!site) return patch(panel, head, hub.sites && empty('There is no such site.'));
    patch(
      panel,
      head,
      ...status(site),
      h('h3', { 'data-key': 'printers' }, site.online ? 'Printers' : 'Printers, as last seen'),
      ...printers(site, place),
      jobList('Waiting to reach the site', jobs.waiting, place),
      jobList('Held jobs', jobs.held, place),
      jobList('Latest jobs', jobs.latest, place),
      failure && h('p', { class: 'note', 'data-key': 'failure' }, `Its jobs cannot be listed. ${failure}`),
      siteActions(site, place),
    );
  }

  const load = coalesced(async () => {
    failure = '';
    const online = hub.sites?.get(name)?.online;
    /** @param {string} path */
    async function listed(path) {
      try {
        return /** @type {Job[]} */ ((await get(place.routes + path)).jobs);
      } catch (error) {
        failure = sentence(error);
        return [];
      }
    }
    const paths = ['waiting', ...(online ? ['jobs?state=held', 'jobs?limit=10'] : [])];
    const [waiting, held = [], latest = []] = await Promise.all(paths.map(listed));
    jobs = { waiting, held, latest: latest.filter(({ state }) => state !== 'held') };
    draw();
  });

  function update() {
    const site = hub.sites?.get(name);
    const state = `${site?.online} ${site?.waiting}`;
    if (site && state !== loadedFor) load();
    loadedFor = state;
    draw();
  }

  place.watchPrinters(until, update);
  place.watchJobs(until, load);
  update();
}
