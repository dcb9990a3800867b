import { request } from './api.js';
import { h } from './dom.js';

/** A preview: the picture, and the same paper as text for those who cannot see it or want to copy it. */
export class Paper {
  #url = '';
  #text = '';

  /** @param {AbortSignal} until frees the picture */
  constructor(until) {
    until.addEventListener('abort', () => URL.revokeObjectURL(this.#url));
    this.until = until;
  }

  /**
   * Throws Problem, and then keeps showing what it had.
   * @param {string} path of a preview route
   * @param {Record<string, string>} [parameters]
   * @param {RequestInit} [options]
   * @returns {Promise<number>} how many warnings the layout gave
   */
  async load(path, parameters = {}, options = {}) {
    /** @param {string} format */
    const fetchAs = (format) => request(`${path}?${new URLSearchParams({ ...parameters, format })}`, options);
    const response = await fetchAs('png');
    const picture = await response.blob();
    this.#text = await (await fetchAs('text')).text();
    URL.revokeObjectURL(this.#url);
    this.#url = this.until.aborted ? '' : URL.createObjectURL(picture);
    return Number(response.headers.get('Receiptd-Warnings'));
  }

  render() {
    if (!this.#url) return null;
    return h(
      'div',
      { class: 'paper', 'data-key': 'paper' },
      h('img', { src: this.#url, alt: 'The receipt as it prints' }),
      h('details', {}, h('summary', {}, 'As text'), h('pre', { tabindex: '0' }, this.#text)),
    );
  }
}
