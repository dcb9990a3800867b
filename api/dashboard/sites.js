/** @import { Site, Tone, View } from './types.js' */
import { patch } from './dom.js';
import { watch } from './fleet.js';
import { hub, staleness } from './hub.js';
import { showJob } from './job.js';
import { longList } from './long-list.js';
import { atSite } from './place.js';
import { showSite } from './site.js';
import { splitView } from './split.js';
import { empty } from './widgets.js';
import { SITE_REASONS, URGENCY, ago, compareNames, count, overview, troubleFirst } from './words.js';

/**
 * @param {Site} site
 * @returns {{tone: Tone, label: string, aside: string}}
 */
function verdict(site) {
  if (!site.online) {
    const aside = site.last_seen_at ? `last seen ${ago(site.last_seen_at)}` : 'never seen';
    return { tone: 'bad', label: 'Offline', aside };
  }
  if (site.reasons.length > 0) return { tone: 'bad', label: SITE_REASONS[site.reasons[0]].label, aside: '' };
  const [worst, ...others] = troubleFirst(site.printers).filter(({ advice }) => URGENCY[advice.tone] < URGENCY.good);
  if (!worst) return { tone: 'good', label: 'Online', aside: '' };
  const aside = `printer ${worst.printer.name}` + (others.length > 0 ? ` and ${others.length} more` : '');
  return { tone: worst.advice.tone, label: worst.advice.label, aside };
}

/**
 * Its items are SITE and SITE/JOB.
 * @param {AbortSignal} until
 * @returns {View}
 */
export function sitesView(until) {
  let chosen = '';

  /** @param {Site} site */
  const itemOf = (site) => ({
    ...verdict(site),
    href: `#/sites/${site.name}`,
    title: site.name,
    note: count(site.printers.length, 'printer') + (site.waiting > 0 ? ` · ${count(site.waiting, 'job')} waiting` : ''),
    words: site.printers.map(({ name, profile }) => `${name} ${profile}`).join(' '),
    current: site.name === chosen,
  });

  const { root, draw } = longList('Sites', () => {
    const items = [...(hub.sites?.values() ?? [])]
      .map(itemOf)
      .sort((a, b) => URGENCY[a.tone] - URGENCY[b.tone] || compareNames(a.title, b.title));
    const summary = overview(items.length, 'site', items.filter(({ tone }) => tone !== 'good').length);
    return { items: hub.sites && items, summary, none: 'No site has joined yet.', warning: staleness() };
  });

  watch('sites', until, draw);
  return splitView(
    root,
    (item, panel, whileOpen) => {
      const [name, job] = item.split('/');
      chosen = name;
      draw();
      if (job) showJob(job, panel, whileOpen, atSite(name));
      else if (name) showSite(name, panel, whileOpen, '#/sites');
      else patch(panel, empty('Choose a site to see its printers and its jobs.'));
    },
    until,
  );
}
