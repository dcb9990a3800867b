/** @import { View } from './types.js' */
import { h } from './dom.js';

/**
 * A list with its chosen item beside it, or in its place on a phone.
 * @param {HTMLElement} listing
 * @param {(item: string, panel: HTMLElement, until: AbortSignal) => void} open fills the panel; `item` may be empty
 * @param {AbortSignal} until
 * @returns {View}
 */
export function splitView(listing, open, until) {
  let panel = h('aside');
  let opened = new AbortController();
  let scrolled = 0;
  const root = h('div', { class: 'split' }, listing, panel);
  until.addEventListener('abort', () => opened.abort());

  /** @param {string} item */
  function select(item) {
    const wasOpen = root.classList.contains('open');
    const cameFrom = listing.querySelector('[aria-current]');
    if (!wasOpen) scrolled = scrollY;
    opened.abort();
    opened = new AbortController();
    // A new element, so that a late answer for the last item has nowhere to show.
    panel.replaceWith((panel = h('aside', { class: 'panel', 'aria-label': 'Details' })));
    root.classList.toggle('open', item !== '');
    open(item, panel, opened.signal);
    if (item) {
      panel.querySelector('h2')?.focus({ preventScroll: true });
      if (listing.offsetParent === null) scrollTo(0, 0);
    } else if (wasOpen) {
      scrollTo(0, scrolled);
      if (cameFrom instanceof HTMLElement) cameFrom.focus();
    }
  }
  return { root, select };
}
