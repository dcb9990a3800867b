import { Problem, forgetToken, get, keepToken } from './api.js';
import { h, patch } from './dom.js';
import { field, notice } from './widgets.js';
import { sentence } from './words.js';

/** `receiptd setup` prints a link with a token behind its #, which no server or proxy sees. */
export async function signInByLink() {
  const secret = /^#token=(\w+)$/.exec(location.hash)?.[1];
  if (!secret) return;
  history.replaceState(null, '', location.pathname);
  // A link with a wrong token must not sign anyone out.
  const check = await fetch('v1/info', { headers: { Authorization: `Bearer ${secret}` } }).catch(() => undefined);
  if (check?.ok) keepToken(secret, true);
}

/**
 * Asks for a token until the daemon takes one.
 * @param {HTMLElement} place
 * @returns {Promise<void>}
 */
export function signIn(place) {
  const secret = h('input', { type: 'password', autocomplete: 'current-password', required: true });
  const remember = h('input', { type: 'checkbox' });
  const refusal = h('div', { role: 'alert' });
  const form = h(
    'form',
    { class: 'panel sign-in' },
    h('h1', {}, 'Sign in'),
    h('p', { class: 'note' }, 'Enter the secret of a token, such as the one that “receiptd setup” printed.'),
    field('Token', secret),
    h('label', { class: 'check' }, remember, 'Stay signed in on this device'),
    refusal,
    h('button', { class: 'primary' }, 'Sign in'),
  );
  place.replaceChildren(form);
  secret.focus();

  return new Promise((resolve) => {
    form.onsubmit = async (submit) => {
      submit.preventDefault();
      keepToken(secret.value.trim(), remember.checked);
      try {
        await get('info');
        resolve();
      } catch (error) {
        forgetToken();
        // Anything but a Problem is the browser refusing to put these characters in a header.
        const wrong = !(error instanceof Problem) || error.status === 401;
        patch(refusal, notice('bad', wrong ? 'That token is not known' : sentence(error)));
        secret.select();
      }
    };
  });
}
