/** @import { Child } from './dom.js' */
import { h, patch } from './dom.js';
import { empty, list, row } from './widgets.js';

const PAGE = 50;

/** @typedef {Parameters<typeof row>[0] & {words: string}} Item a row, with more words by which to find it */

/**
 * A list of thousands, with a search box. Only one page of it is ever in the document.
 * @param {string} title
 * @param {() => {items?: Item[], summary: string, none: string, warning?: Child}} read `items` is absent while loading
 */
export function longList(title, read) {
  let page = 0;
  const summary = h('p', { class: 'summary', role: 'status' });
  const label = `Search ${title.toLowerCase()}`;
  const search = h('input', { type: 'search', placeholder: 'Search', 'aria-label': label, oninput: () => turnTo(0) });
  const results = h('div', { class: 'stack' });

  /** @param {number} number */
  function turnTo(number) {
    page = number;
    scrollTo(0, 0);
    draw();
  }

  /** @param {number} total */
  function pager(total) {
    const end = Math.min(total, (page + 1) * PAGE);
    const [from, to, of] = [page * PAGE + 1, end, total].map((number) => number.toLocaleString());
    return h(
      'div',
      { class: 'actions pager', 'data-key': 'pager' },
      h('button', { disabled: page === 0, onclick: () => turnTo(page - 1) }, 'Previous'),
      h('button', { disabled: end === total, onclick: () => turnTo(page + 1) }, 'Next'),
      h('span', { class: 'note' }, `${from} to ${to} of ${of}`),
    );
  }

  function draw() {
    const { items, none, warning, ...words } = read();
    const wanted = search.value.toLowerCase().split(/\s+/);
    const matches = (items ?? []).filter((item) => {
      const text = `${item.title} ${item.label} ${item.words}`.toLowerCase();
      return wanted.every((word) => text.includes(word));
    });
    page = Math.max(0, Math.min(page, Math.ceil(matches.length / PAGE) - 1));
    const rows = matches.slice(page * PAGE, (page + 1) * PAGE).map(row);
    const nothing = empty(items?.length ? 'Nothing matches.' : none);
    patch(summary, items && words.summary);
    patch(
      results,
      warning,
      items && h('div', { 'data-key': 'rows' }, rows.length > 0 ? list(...rows) : nothing),
      matches.length > PAGE && pager(matches.length),
    );
  }

  const head = h('header', { class: 'head' }, h('div', {}, h('h1', {}, title), summary), search);
  return { root: h('section', {}, head, results), draw };
}
