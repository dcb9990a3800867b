/** @import { Site, Tone, View } from './types.js' */
import { h, patch } from './dom.js';
import { watch } from './fleet.js';
import { hub } from './hub.js';
import { splitView } from './split.js';
import { empty, list, notice, panelHead, row } from './widgets.js';
import { URGENCY, ago, clock, compareNames, count, overview, troubleFirst } from './words.js';

/** A hub may have thousands of sites. Trouble is on top, and the filter finds the others. */
const PAGE = 200;

/**
 * @param {Site} site
 * @returns {{site: Site, tone: Tone, label: string, aside: string}}
 */
function summarise(site) {
  if (!site.online) {
    const aside = site.last_seen_at ? `last seen ${ago(site.last_seen_at)}` : 'never seen';
    return { site, tone: 'bad', label: 'Offline', aside };
  }
  const [worst, ...others] = troubleFirst(site.printers).filter(({ advice }) => URGENCY[advice.tone] < URGENCY.good);
  if (!worst) return { site, tone: 'good', label: 'Online', aside: '' };
  const aside = `printer ${worst.printer.name}` + (others.length > 0 ? ` and ${others.length} more` : '');
  return { site, tone: worst.advice.tone, label: worst.advice.label, aside };
}

/**
 * @param {string} name
 * @param {HTMLElement} panel
 */
function drawSite(name, panel) {
  const head = panelHead(name, '#/sites');
  const site = hub.sites?.get(name);
  if (!site) return patch(panel, head, hub.sites && empty('There is no such site.'));
  const seen = site.last_seen_at && `Last seen ${ago(site.last_seen_at)} (${clock(site.last_seen_at)}).`;
  const printers = troubleFirst(site.printers).map(({ printer, advice }) =>
    notice(
      site.online ? advice.tone : 'idle',
      `${printer.name}: ${advice.label}`,
      site.online && advice.help,
      printer.profile + (printer.queued > 0 ? ` · ${count(printer.queued, 'job')} waiting` : ''),
    ),
  );
  patch(
    panel,
    head,
    site.online
      ? h('p', { class: 'note' }, 'Online. ', seen)
      : notice('bad', 'Offline', seen, 'It may still be printing its own jobs. Jobs sent through the hub wait.'),
    h('h3', {}, site.online ? 'Printers' : 'Printers, as last seen'),
    ...printers,
    h('p', { class: 'note' }, 'Jobs, Pause and Recover are on the site’s own dashboard.'),
  );
}

/**
 * @param {AbortSignal} until
 * @returns {View}
 */
export function sitesView(until) {
  let chosen = '';
  let limit = PAGE;
  const summary = h('p', { class: 'summary', role: 'status' });
  const search = h('input', { type: 'search', placeholder: 'Filter', 'aria-label': 'Filter sites', oninput: draw });
  const results = h('div', { class: 'stack' });

  function showMore() {
    limit += PAGE;
    draw();
  }

  function draw() {
    const all = [...(hub.sites?.values() ?? [])]
      .map(summarise)
      .sort((a, b) => URGENCY[a.tone] - URGENCY[b.tone] || compareNames(a.site.name, b.site.name));
    const wanted = search.value.trim().toLowerCase();
    const matches = all.filter(({ site, label }) => `${site.name} ${label}`.toLowerCase().includes(wanted));
    const rows = matches.slice(0, limit).map(({ site, ...rest }) => {
      const note = count(site.printers.length, 'printer');
      return row({ ...rest, href: `#/sites/${site.name}`, title: site.name, note, current: site.name === chosen });
    });
    const troubled = all.filter(({ tone }) => tone !== 'good').length;
    const none = all.length > 0 ? 'No site matches.' : 'No site has joined yet.';
    patch(summary, hub.sites && overview(all.length, 'site', troubled));
    patch(
      results,
      hub.failure && notice('bad', 'This list may be out of date', hub.failure),
      hub.sites && h('div', { 'data-key': 'sites' }, rows.length > 0 ? list(...rows) : empty(none)),
      matches.length > limit && h('button', { 'data-key': 'more', onclick: showMore }, 'Show more'),
    );
  }

  watch('sites', until, draw);
  const head = h('header', { class: 'head' }, h('div', {}, h('h1', {}, 'Sites'), summary), search);
  return splitView(
    h('section', {}, head, results),
    (name, panel, whileOpen) => {
      chosen = name;
      draw();
      if (!name) return patch(panel, empty('Choose a site to see its printers.'));
      watch('sites', whileOpen, () => drawSite(name, panel));
      drawSite(name, panel);
    },
    until,
  );
}
