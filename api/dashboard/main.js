/** @import { View } from './types.js' */
import { Problem, forgetToken, hasToken } from './api.js';
import { byId, h, patch } from './dom.js';
import { editorView } from './editor.js';
import { connect, fleet, may, watch } from './fleet.js';
import { followSites } from './hub.js';
import { jobsView } from './jobs.js';
import { printersView } from './printers.js';
import { rollsView } from './rolls.js';
import { setupView } from './setup.js';
import { signIn, signInByLink } from './sign-in.js';
import { sitesView } from './sites.js';
import { pause } from './timing.js';
import { badge, notice } from './widgets.js';
import { capital, sentence } from './words.js';

/** @type {Record<string, (until: AbortSignal) => View>} */
const VIEWS = {
  sites: sitesView,
  rolls: rollsView,
  printers: printersView,
  jobs: jobsView,
  editor: editorView,
  setup: setupView,
};

/** @type {{page: string, view: View, lifetime: AbortController} | undefined} */
let shown;

function pages() {
  const local = ['printers', 'jobs', 'editor', ...(may('admin') ? ['setup'] : [])];
  if (!fleet.info.hub) return local;
  return ['sites', 'rolls', ...(fleet.printers.size > 0 ? local : [])];
}

/** @param {string} page */
const titleOf = (page) => (page === 'setup' ? 'Set-up' : capital(page));

function signOut() {
  forgetToken();
  location.reload();
}

function drawFrame() {
  const tabs = pages().map((page) =>
    h('a', { href: `#/${page}`, 'aria-current': page === shown?.page ? 'page' : undefined }, titleOf(page)),
  );
  const lost = fleet.live === false;
  patch(byId('tabs'), ...tabs);
  patch(
    byId('session'),
    fleet.live !== undefined && (lost ? badge('bad', 'Offline') : badge('good', 'Live')),
    hasToken() && h('button', { 'data-key': 'sign-out', onclick: signOut }, 'Sign out'),
  );
  const away = lost && notice('bad', 'receiptd does not answer', 'What you see may be out of date.');
  patch(byId('outage'), away || (fleet.trouble && notice('bad', 'receiptd is not ready', sentence(fleet.trouble))));
}

/** Addresses are #/PAGE and #/PAGE/ITEM; #/held is the jobs page with its filter set. */
function route() {
  const [, asked, ...item] = location.hash.split('/');
  const held = asked === 'held';
  const page = held ? 'jobs' : (pages().find((name) => name === asked) ?? pages()[0]);
  if (page !== shown?.page || held) {
    shown?.lifetime.abort();
    const lifetime = new AbortController();
    shown = { page, lifetime, view: held ? jobsView(lifetime.signal, 'held') : VIEWS[page](lifetime.signal) };
    byId('view').replaceChildren(shown.view.root);
    document.title = `${titleOf(page)} · receiptd`;
    scrollTo(0, 0);
  }
  shown.view.select?.(item.join('/'));
  drawFrame();
}

/** @param {KeyboardEvent} press */
function onKey({ key, target }) {
  const close = document.querySelector('a.close');
  const typing = target instanceof Element && target.matches('input[type=search], select');
  if (key === 'Escape' && !typing && close instanceof HTMLElement) close.click();
}

async function start() {
  for (;;) {
    try {
      return await connect();
    } catch (error) {
      if (error instanceof Problem && (error.status === 401 || (error.status === 403 && hasToken()))) {
        await signIn(byId('view'));
      } else {
        byId('view').replaceChildren(notice('bad', 'Cannot load the dashboard', sentence(error)));
        await pause(2000);
      }
    }
  }
}

addEventListener('hashchange', () => location.hash.startsWith('#token=') && location.reload());
await signInByLink();
await start();
if (fleet.printers.size === 0 && pages().includes('setup') && location.hash.length < 3)
  location.replace('#/setup/printer');
if (fleet.info.hub) followSites();
// The token was withdrawn, or tokens were introduced, by a reload of the configuration.
addEventListener('unauthorized', signOut);
addEventListener('hashchange', route);
addEventListener('keydown', onKey);
watch('fleet', undefined, drawFrame);
route();
