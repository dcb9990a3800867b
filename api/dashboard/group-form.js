/** @import { Group } from './types.js' */
import { send } from './api.js';
import { h } from './dom.js';
import { fleet, targetNames } from './fleet.js';
import { backLink, formPage, freeName, nameInput } from './forms.js';
import { field, option, toast } from './widgets.js';

/** @param {Group} [group] left out for a new one */
export function groupPage(group) {
  const names = [...fleet.printers.keys()];
  const members = group?.printers ?? names.slice(0, 2);
  const places = Array.from({ length: Math.min(names.length, Math.max(3, members.length + 1)) }, (_, index) => {
    const control = h(
      'select',
      { name: 'printers' },
      index > 0 && option('', 'None'),
      ...names.map((name) => option(name)),
    );
    control.value = members[index] ?? '';
    return field(index === 0 ? 'First choice' : `Stand-in ${index}`, control);
  });

  /** @param {FormData} values */
  async function save(values) {
    const name = String(values.get('name'));
    if (!group && targetNames().includes(name)) throw new Error(`the name ${name} is taken`);
    await send(
      `groups/${name}`,
      JSON.stringify({ printers: [...new Set(values.getAll('printers'))].filter(Boolean) }),
      'PUT',
    );
    toast(`${name} is saved.`);
    location.hash = '#/setup';
  }

  return formPage(
    { title: group ? `Edit ${group.name}` : 'Add a group', button: 'Save', more: [backLink()] },
    save,
    h('p', {}, 'A job for the group goes to the first of its printers that works.'),
    field('Name, which tills use', nameInput(group?.name ?? freeName('counter', targetNames()), Boolean(group))),
    ...places,
  );
}
