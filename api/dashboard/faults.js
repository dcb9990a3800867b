import { send } from './api.js';
import { h } from './dom.js';
import { announce, fleet, may, refresh } from './fleet.js';
import { here } from './place.js';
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

/** @type {Map<string, boolean>} switches whose change is on its way, which a redraw must not undo */
const flipped = new Map();

/**
 * @param {string} printer
 * @param {Record<string, boolean>} changes
 */
async function setFaults(printer, changes) {
  fleet.printers.set(printer, await send(`printers/${printer}/faults`, JSON.stringify(changes), 'PUT'));
  refresh(printer);
}

/**
 * The switches of a virtual printer.
 * @param {string} printer
 * @param {Record<string, boolean>} faults
 */
export function faultSwitches(printer, faults) {
  const names = Object.keys({ ...LABELS, ...faults }).filter((name) => name in faults);
  const switches = names.map((name) => {
    const key = `${printer}/${name}`;
    /** @param {{target: HTMLInputElement}} change */
    const onchange = async ({ target: { checked } }) => {
      flipped.set(key, checked);
      await setFaults(printer, { [name]: checked }).catch((error) => toast(sentence(error), 'bad'));
      if (flipped.get(key) === checked) flipped.delete(key);
      announce('fleet');
    };
    const checked = flipped.get(key) ?? faults[name];
    const input = h('input', { type: 'checkbox', role: 'switch', checked, disabled: !may('admin'), onchange });
    return h('label', {}, input, LABELS[name] ?? capital(name.replaceAll('_', ' ')));
  });
  const powerCycle = action('Switch off and on', { obstacle: here.obstacle('admin') }, async () => {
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
