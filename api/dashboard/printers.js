/** @import { Printer, View } from './types.js' */
/** @import { Advice } from './words.js' */
import { h, patch } from './dom.js';
import { MAX_HELD, fleet, may, watch } from './fleet.js';
import { showLastReceipt } from './last-receipt.js';
import { showPrinter } from './printer.js';
import { splitView } from './split.js';
import { empty, list, notice, row } from './widgets.js';
import { URGENCY, clock, count, overview, troubleFirst } from './words.js';

/** @param {{advice: Advice}} entry */
const inTrouble = ({ advice }) => URGENCY[advice.tone] < URGENCY.good;

function heldNotice() {
  if (fleet.held.size === 0) return null;
  const number = count(fleet.held.size, 'interrupted job') + (fleet.held.size === MAX_HELD ? ' or more' : '');
  return notice('warn', `${number} on hold`, h('a', { href: '#/held' }, 'Release or cancel'));
}

/**
 * @param {AbortSignal} until
 * @returns {View}
 */
export function printersView(until) {
  let chosen = '';
  const summary = h('p', { class: 'summary', role: 'status' });
  const search = h('input', { type: 'search', placeholder: 'Filter', 'aria-label': 'Filter printers', oninput: draw });
  const lists = h('div', { class: 'stack' });

  /** @param {{printer: Printer, advice: Advice}} entry */
  function printerRow(entry) {
    const { printer, advice } = entry;
    const stopped = printer.state !== 'ready' && printer.state !== 'printing';
    return row({
      href: `#/printers/${printer.name}`,
      title: printer.name,
      note: printer.profile,
      tone: advice.tone,
      label: advice.label,
      aside: [
        printer.queued > 0 && `${count(printer.queued, 'job')} waiting`,
        stopped && `since ${clock(printer.since)}`,
      ]
        .filter(Boolean)
        .join(' · '),
      current: printer.name === chosen,
    });
  }

  function draw() {
    const all = troubleFirst(fleet.printers.values());
    const troubled = all.filter(inTrouble).length;
    const wanted = search.value.trim().toLowerCase();
    const shown = all.filter(({ printer, advice }) =>
      [printer.name, printer.profile, printer.state, advice.label].join(' ').toLowerCase().includes(wanted),
    );
    patch(summary, overview(all.length, 'printer', troubled));
    patch(
      lists,
      heldNotice(),
      shown.length > 0
        ? h('div', { 'data-key': 'printers' }, list(...shown.map(printerRow)))
        : all.length > 0
          ? empty('No printer matches.')
          : empty('There is no printer yet. ', may('admin') && h('a', { href: '#/setup/printer' }, 'Add one')),
    );
  }

  watch('fleet', until, draw);
  const head = h('header', { class: 'head' }, h('div', {}, h('h1', {}, 'Printers'), summary), search);
  return splitView(
    h('section', {}, head, lists),
    (name, panel, whileOpen) => {
      chosen = name;
      draw();
      if (name) showPrinter(name, panel, whileOpen);
      else showLastReceipt(panel, whileOpen);
    },
    until,
  );
}
