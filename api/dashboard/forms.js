/** @import { Child } from './dom.js' */
import { Problem } from './api.js';
import { h, patch } from './dom.js';
import { notice } from './widgets.js';
import { sentence } from './words.js';

/**
 * A page with one form. A refusal shows above the button, and the field that it points at gets the focus.
 * @param {{title: string, button: string, step?: string, more?: Child[]}} words `more` goes beside the button
 * @param {(values: FormData) => unknown} submit
 * @param {...Child} fields
 */
export function formPage({ title, button, step, more = [] }, submit, ...fields) {
  const refusal = h('div', { role: 'alert' });
  const form = h(
    'form',
    { class: 'panel narrow' },
    h('header', {}, h('h1', { tabindex: '-1' }, title), step && h('span', { class: 'note close' }, step)),
    ...fields,
    refusal,
    h('div', { class: 'actions' }, h('button', { class: 'primary' }, button), ...more),
  );
  let busy = false;
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (busy) return;
    busy = true;
    try {
      patch(refusal);
      await submit(new FormData(form));
    } catch (error) {
      patch(refusal, notice('bad', sentence(error)));
      const culprit = error instanceof Problem && form.elements.namedItem(error.pointer?.split('/')[1] ?? '');
      if (culprit instanceof HTMLElement) culprit.focus();
    }
    busy = false;
  };
  return form;
}

/**
 * Puts a page in place, where a screen reader and the keyboard then start.
 * @param {HTMLElement} place
 * @param {HTMLElement} page
 */
export function show(place, page) {
  place.replaceChildren(page);
  page.querySelector('h1')?.focus({ preventScroll: true });
  scrollTo(0, 0);
}

/**
 * @param {string} name
 * @param {string} [value]
 * @param {Record<string, string | boolean>} [more]
 */
export const textInput = (name, value = '', more = {}) =>
  h('input', { name, value, autocomplete: 'off', autocapitalize: 'none', spellcheck: 'false', ...more });

/**
 * @param {string} value
 * @param {boolean} [readonly]
 */
export const nameInput = (value, readonly = false) =>
  textInput('name', value, {
    required: true,
    readonly,
    pattern: '[A-Za-z0-9_\\-]{1,64}',
    title: 'Letters, digits, - and _',
  });

/**
 * @param {'radio' | 'checkbox'} type
 * @param {string} name
 * @param {string} value
 * @param {string} label
 * @param {boolean} [checked]
 */
export const choice = (type, name, value, label, checked = false) =>
  h('label', { class: 'check' }, h('input', { type, name, value, checked }), label);

/**
 * @param {string} legend
 * @param {...Child} fields
 */
export const fieldset = (legend, ...fields) => h('fieldset', {}, h('legend', {}, legend), ...fields);

/**
 * @param {string} label
 * @param {(click: MouseEvent & {currentTarget: HTMLElement}) => unknown} onclick
 */
export const plainButton = (label, onclick) => h('button', { type: 'button', onclick }, label);

/** @param {string} [label] */
export const backLink = (label = 'Cancel') => h('a', { class: 'aside-link', href: '#/setup' }, label);

/**
 * @param {string} wanted
 * @param {Iterable<string>} taken
 */
export function freeName(wanted, taken) {
  const names = new Set(taken);
  let name = wanted;
  for (let number = 2; names.has(name); number++) name = `${wanted}-${number}`;
  return name;
}
