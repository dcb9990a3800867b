/** @import { PrinterStatus, Site, Tone, View } from './types.js' */
import { patch } from './dom.js';
import { watch } from './fleet.js';
import { hub, staleness } from './hub.js';
import { longList } from './long-list.js';
import { showSite } from './site.js';
import { splitView } from './split.js';
import { empty } from './widgets.js';
import { count, day, daysUntil, metres } from './words.js';

/**
 * A sensor counts before a forecast. `due` is in days, and is Infinity where nobody knows.
 * @param {PrinterStatus} printer
 * @returns {{due: number, tone: Tone, label: string} | undefined}
 */
function forecast({ reasons, usage }) {
  // Many printers report no paper whenever the cover is open.
  if (reasons.includes('paper_out') && !reasons.includes('cover_open'))
    return { due: -2, tone: 'bad', label: 'Out of paper' };
  if (reasons.includes('paper_low')) return { due: -1, tone: 'warn', label: 'Paper is low' };
  if (typeof usage?.roll_left_mm !== 'number') return undefined;
  if (!usage.runs_out_at) return { due: Infinity, tone: 'idle', label: 'No forecast' };
  const due = Math.max(0, daysUntil(usage.runs_out_at));
  return { due, tone: due <= 1 ? 'warn' : 'good', label: ['Today', 'Tomorrow'][due] ?? day(usage.runs_out_at) };
}

/**
 * The rolls of all sites, the next to run out first. Its items are SITE/PRINTER.
 * @param {AbortSignal} until
 * @returns {View}
 */
export function rollsView(until) {
  let chosen = '';

  /** @param {Site} site */
  const itemsOf = (site) =>
    site.printers.flatMap((printer) => {
      const end = forecast(printer);
      if (!end) return [];
      const left = printer.usage?.roll_left_mm ?? null;
      const item = `${site.name}/${printer.name}`;
      const aside = left === null ? '' : `${metres(left)} left`;
      const note = printer.name + (site.online ? '' : ' · the site is offline');
      const place = { href: `#/rolls/${item}`, current: item === chosen };
      return { ...end, ...place, left: left ?? 0, title: site.name, note, aside, words: printer.name };
    });

  const { root, draw } = longList('Rolls', () => {
    const items = [...(hub.sites?.values() ?? [])].flatMap(itemsOf).sort((a, b) => a.due - b.due || a.left - b.left);
    return {
      items: hub.sites && items,
      summary: `${count(items.filter(({ due }) => due <= 1).length, 'roll')} to change by tomorrow`,
      none: 'No roll is being counted. Give a printer roll_length_m, and press New roll when it has a full one.',
      warning: staleness(),
    };
  });

  watch('sites', until, draw);
  return splitView(
    root,
    (item, panel, whileOpen) => {
      chosen = item;
      draw();
      if (item) showSite(item.split('/')[0], panel, whileOpen, '#/rolls');
      else patch(panel, empty('Choose a roll to see its site.'));
    },
    until,
  );
}
