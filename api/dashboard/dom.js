/** @typedef {Node | string | false | null | undefined} Child */

/** What `patch` carries over besides attributes. */
const PROPERTIES = ['onclick', 'onchange', 'checked'];

/** @param {Child[]} children */
function nodesOf(children) {
  return children.flatMap((child) => (!child ? [] : typeof child === 'string' ? new Text(child) : child));
}

/**
 * Builds an element. Strings become text nodes, never markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | boolean | undefined | ((event: any) => unknown)>} [attributes]
 * @param {...Child} children
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function' || name === 'checked') Reflect.set(element, name, value);
    else if (value === true) element.setAttribute(name, '');
    else if (typeof value === 'string') element.setAttribute(name, value);
  }
  element.append(...nodesOf(children));
  return element;
}

/** @param {Node} node */
const keyOf = (node) => (node instanceof HTMLElement ? node.dataset.key : undefined);

/**
 * @param {Node} shown
 * @param {Node} fresh
 */
function morph(shown, fresh) {
  if (!(shown instanceof Element && fresh instanceof Element)) {
    if (shown.nodeValue !== fresh.nodeValue) shown.nodeValue = fresh.nodeValue;
    return;
  }
  for (const name of shown.getAttributeNames()) {
    // Whether a <details> is open is the reader's choice.
    if (!fresh.hasAttribute(name) && name !== 'open') shown.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);
  }
  for (const name of PROPERTIES) {
    if (name in fresh) Reflect.set(shown, name, Reflect.get(fresh, name));
  }
  patch(shown, ...fresh.childNodes);
}

/**
 * Makes an element's children look like the given ones while keeping the nodes that it has, so that a live update
 * disturbs neither focus nor a click under way. Children with a `data-key` are matched by it, the others in order.
 * @param {Element} parent
 * @param {...Child} children
 */
export function patch(parent, ...children) {
  const focused = document.activeElement;
  const before = [...parent.childNodes];
  const keyed = new Map(before.map((node) => [keyOf(node), node]));
  const unkeyed = before.filter((node) => keyOf(node) === undefined);
  const after = nodesOf(children).map((fresh) => {
    const shown = keyOf(fresh) === undefined ? unkeyed.shift() : keyed.get(keyOf(fresh));
    if (shown?.nodeName !== fresh.nodeName) return fresh;
    morph(shown, fresh);
    return shown;
  });
  const kept = new Set(after);
  for (const node of before) if (!kept.has(node)) node.remove();
  /** @type {Node | null} */
  let place = parent.firstChild;
  for (const node of after) {
    if (node === place) place = node.nextSibling;
    else parent.insertBefore(node, place);
  }
  // Moving a node takes its focus away.
  if (focused instanceof HTMLElement && focused !== document.activeElement) focused.focus({ preventScroll: true });
}

/** @param {string} id of an element of index.html */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
