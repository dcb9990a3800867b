/** @import { Child } from './dom.js' */
/** @import { Setup, Token, View } from './types.js' */
import { addPrinter, editPrinter } from './add-printer.js';
import { get, request } from './api.js';
import { h } from './dom.js';
import { fleet, reloadFleet } from './fleet.js';
import { plainButton, show } from './forms.js';
import { groupPage } from './group-form.js';
import { tokenPage } from './token-form.js';
import { list, notice, toast } from './widgets.js';
import { sentence } from './words.js';

const IN_FILE = 'Set in the configuration file';

/**
 * @param {string} title
 * @param {[label: string, item: string]} link
 * @param {Child[]} rows
 * @param {string} ifNone
 */
function part(title, [label, item], rows, ifNone) {
  const head = h(
    'header',
    { class: 'head' },
    h('div', {}, h('h2', {}, title)),
    h('a', { class: 'button', href: `#/setup/${item}` }, label),
  );
  return h('section', {}, head, rows.length > 0 ? list(...rows) : h('p', { class: 'note' }, ifNone));
}

/**
 * @param {Setup} setup
 * @param {Token[]} tokens
 * @param {() => void} redraw
 */
function overview(setup, tokens, redraw) {
  /**
   * @param {{kind: string, name: string, note: string, stored: boolean, loss: string}} item
   */
  function entry({ kind, name, note, stored, loss }) {
    const remove = plainButton('Remove', async () => {
      const users = tokens.filter(({ printers }) => kind !== 'token' && printers.includes(name)).map((it) => it.name);
      const warning = users.length > 0 ? ` These tokens may depend on it: ${users.join(', ')}.` : '';
      if (!confirm(`Remove the ${kind} ${name}? ${loss}${warning}`)) return;
      await request(`${kind}s/${name}`, { method: 'DELETE' }).then(
        () => toast(`${name} is removed.`),
        (error) => toast(sentence(error), 'bad'),
      );
      redraw();
    });
    remove.ariaLabel = `Remove ${name}`;
    const edit =
      kind !== 'token' &&
      h('a', { class: 'button', href: `#/setup/${kind}:${name}`, 'aria-label': `Edit ${name}` }, 'Edit');
    const words = h('div', {}, h('bdi', { class: 'title' }, name), h('p', { class: 'note' }, note));
    return h('li', { class: 'entry' }, words, ...(stored ? [edit, remove] : [h('span', { class: 'note' }, IN_FILE)]));
  }

  const has = (/** @type {{name: string}[]} */ entries, /** @type {string} */ name) =>
    entries.some((it) => it.name === name);
  const printers = [...fleet.printers.values()].map(({ name, profile, uri }) =>
    entry({
      kind: 'printer',
      name,
      note: `${profile} · ${uri}`,
      stored: has(setup.printers, name),
      loss: 'Its waiting jobs stay, but do not print.',
    }),
  );
  const groups = fleet.groups.map(({ name, printers }) =>
    entry({
      kind: 'group',
      name,
      note: printers.join(', then '),
      stored: has(setup.groups, name),
      loss: 'Its printers stay.',
    }),
  );
  const callers = tokens.map(({ name, scopes, printers, origins, in_file }) => {
    const note = [scopes.at(-1), printers.join(', '), origins.join(', ')].filter(Boolean).join(' · ');
    return entry({ kind: 'token', name, note, stored: !in_file, loss: 'Whatever uses it stops printing.' });
  });
  const { shared, addresses } = setup.network;
  const reach = shared
    ? `Other machines find receiptd at ${addresses.join(' or ')}`
    : 'Only this machine can reach receiptd. To open it to the shop’s network, run “receiptd setup” on it.';
  return h(
    'div',
    { class: 'stack narrow wide' },
    h('div', {}, h('h1', { tabindex: '-1' }, 'Set-up'), h('p', { class: 'summary' }, reach)),
    part('Printers', ['Add a printer', 'printer'], printers, 'There is no printer yet.'),
    part('Groups', ['Add a group', 'group'], groups, 'A group’s jobs go to the first of its printers that works.'),
    part('Tokens', ['Add a token', 'token'], callers, 'A token lets a till or a web page print.'),
  );
}

/**
 * Its items are KIND for a new one, and KIND:NAME to edit one. check:NAME goes on with a printer's tests.
 * @returns {View}
 */
export function setupView() {
  const root = h('div');

  /** @param {string} item */
  async function select(item) {
    // A new element, so that a late answer for the last item has nowhere to show.
    const place = h('div');
    root.replaceChildren(place);
    const [kind, name] = item.split(':');
    try {
      /** @type {[Setup, {tokens: Token[]}, void]} */
      const [setup, { tokens }] = await Promise.all([get('setup'), get('tokens'), reloadFleet()]);
      const stored = setup.printers.find((printer) => printer.name === name);
      if (kind !== 'token' && stored) editPrinter(place, setup, stored, kind === 'check');
      else if (kind === 'printer') addPrinter(place, setup);
      else if (kind === 'group') show(place, groupPage(fleet.groups.find((group) => group.name === name)));
      else if (kind === 'token') show(place, tokenPage(place, tokens, name));
      else
        show(
          place,
          overview(setup, tokens, () => select('')),
        );
    } catch (error) {
      place.replaceChildren(notice('bad', 'Cannot show the set-up', sentence(error)));
    }
  }
  return { root, select };
}
