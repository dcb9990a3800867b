import { send } from './api.js';
import { h } from './dom.js';
import { may, refresh } from './fleet.js';
import { action, toast } from './widgets.js';
import { capital, sentence } from './words.js';

/** @type {Record<string, string>} in the order shown; a fault that is missing here follows under its own name */
const LABELS = {
  paper_out: 'Paper out',
  paper_low: 'Paper low',
  cover_open: 'Cover open',
  drawer_open: 'Drawer open',
  power_off: 'Switched off',
  unplugged: 'Cable pulled',
  cutter_error: 'Cutter jammed',
  cutter_jam: 'Next cut jams',
  mechanism_error: 'Paper jammed',
  unrecoverable_error: 'Broken',
  head_hot: 'Head hot',
  feeding: 'FEED held',
  low_voltage: 'Low voltage',
  mute: 'Never answers',
  no_confirm: 'Never confirms',
};

/** @type {Map<string, boolean>} switches that were flipped, until the daemon shows the same: a redraw keeps them */
const flipped = new Map();

/**
 * @param {string} printer
 * @param {Record<string, boolean>} changes
 */
const setFaults = (printer, changes) =>
  send(`printers/${printer}/faults`, JSON.stringify(changes), 'PUT').finally(() => refresh(printer));

/**
 * The switches of a virtual printer.
 * @param {string} printer
 * @param {Record<string, boolean>} faults
 */
export function faultSwitches(printer, faults) {
  const names = Object.keys({ ...LABELS, ...faults }).filter((name) => name in faults);
  const switches = names.map((name) => {
    const key = `${printer}/${name}`;
    if (flipped.get(key) === faults[name]) flipped.delete(key);
    /** @param {{target: HTMLInputElement}} change */
    const onchange = ({ target }) => {
      flipped.set(key, target.checked);
      setFaults(printer, { [name]: target.checked }).catch((error) => {
        flipped.delete(key);
        target.checked = faults[name];
        toast(sentence(error), 'bad');
      });
    };
    const checked = flipped.get(key) ?? faults[name];
    const input = h('input', { type: 'checkbox', role: 'switch', checked, disabled: !may('admin'), onchange });
    return h('label', {}, input, LABELS[name] ?? capital(name.replaceAll('_', ' ')));
  });
  const powerCycle = action('Switch off and on', { scope: 'admin' }, async () => {
    await setFaults(printer, { power_cycle: true });
    return `${printer} was switched off and on.`;
  });
  return h(
    'section',
    { 'data-key': 'faults' },
    h('h3', {}, 'Faults of this virtual printer'),
    h('div', { class: 'switches' }, ...switches),
    powerCycle,
  );
}
