/** @import { Token } from './types.js' */
import { keepToken, send } from './api.js';
import { h } from './dom.js';
import { fleet, targetNames } from './fleet.js';
import { backLink, choice, fieldset, formPage, freeName, nameInput, plainButton, show, textInput } from './forms.js';
import { field, notice, option, toast } from './widgets.js';

/**
 * @param {string} label
 * @param {string} text
 */
function copyable(label, text) {
  const box = h(
    'textarea',
    { class: 'snippet', readonly: true, wrap: 'off', rows: String(text.split('\n').length + 1) },
    text,
  );
  const copy = plainButton('Copy', async () => {
    box.select();
    // A page on plain http has no clipboard of the newer kind.
    const copied = await (navigator.clipboard?.writeText(text).then(
      () => true,
      () => false,
    ) ?? document.execCommand('copy'));
    toast(copied ? 'Copied.' : 'It is selected; copy it from there.');
  });
  copy.ariaLabel = `Copy ${label.toLowerCase()}`;
  return h('section', {}, field(label, box), copy);
}

/**
 * @param {Token & {secret: string}} token
 * @param {string} printer
 */
function secretPage({ name, secret, origins }, printer) {
  const url = new URL('.', location.href).href.replace(/\/$/, '');
  const receipt = JSON.stringify({ printer, content: ['Hello from the till'] });
  const page = `<script type="module">
  import { Receiptd } from '${url}/receiptd.js';
  const receiptd = new Receiptd({ url: '${url}', token: '${secret}' });
  const job = await receiptd.print(${receipt});
  console.log(job.state);
</script>`;
  const shell = `curl '${url}/v1/jobs?wait=10' \\\n  -H 'Authorization: Bearer ${secret}' \\\n  -d '${receipt}'`;
  return formPage(
    { title: `The token ${name}`, button: 'Done' },
    () => (location.hash = '#/setup'),
    notice('warn', 'Copy it now', 'receiptd keeps only a hash, so it cannot show this token again.'),
    copyable('The token', secret),
    origins.length > 0 && copyable(`A page on ${origins[0]}`, page),
    copyable('A command', shell),
  );
}

/**
 * @param {HTMLElement} place
 * @param {Token[]} tokens
 * @param {string} [printer] that has just been added
 */
export function tokenPage(place, tokens, printer) {
  const targets = h(
    'select',
    { name: 'printers' },
    option('', 'Every printer'),
    ...targetNames().map((name) => option(name)),
  );
  const forTill = h(
    'div',
    { class: 'stack' },
    field(
      'The address of the till’s web page, if it is one',
      textInput('origins', '', { type: 'url', placeholder: 'https://pos.example.com' }),
    ),
    field('It may print on', targets),
  );
  const closes = notice(
    'warn',
    'From then on, every caller needs a token',
    'This browser stays signed in with the new one.',
  );
  closes.hidden = true;

  /** @param {FormData} values */
  async function save(values) {
    const admin = values.get('scopes') === 'admin';
    const page = String(values.get('origins'));
    const limits = { printers: targets.value ? [targets.value] : null, origins: page ? [new URL(page).origin] : null };
    const token = await send(
      'tokens',
      JSON.stringify({ name: values.get('name'), scopes: [values.get('scopes')], ...(admin ? {} : limits) }),
    );
    if (admin && !fleet.info.tokens) {
      keepToken(token.secret, true);
      fleet.info.tokens = true;
    }
    show(place, secretPage(token, targets.value || printer || targetNames()[0] || 'till'));
  }

  const form = formPage(
    {
      title: printer ? 'Now connect a till' : 'Add a token',
      button: 'Make the token',
      more: [backLink(printer && 'Not now')],
    },
    save,
    printer && h('p', {}, `${printer} is set up. A till prints on it with a token of its own.`),
    field(
      'Name',
      nameInput(
        freeName(
          'pos',
          tokens.map(({ name }) => name),
        ),
      ),
    ),
    !printer &&
      fieldset(
        'It may',
        choice('radio', 'scopes', 'print', 'Print, as a till does', true),
        choice('radio', 'scopes', 'read', 'Only look'),
        choice('radio', 'scopes', 'admin', 'Do everything, as an admin'),
      ),
    printer && h('input', { type: 'hidden', name: 'scopes', value: 'print' }),
    forTill,
    closes,
  );
  form.onchange = () => {
    forTill.hidden = new FormData(form).get('scopes') === 'admin';
    closes.hidden = !forTill.hidden || fleet.info.tokens;
  };
  return form;
}
