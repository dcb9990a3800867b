// USB printers and `discover`, on a fake device tree.
import assert from 'node:assert/strict';
import { chmodSync, chownSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';

import { fakeDevices } from './harness/devices.js';
import { printerTable, run, startDaemon, startEmulator, temporaryFolder } from './harness/index.js';
import { brisk } from './harness/samples.js';

const profile = 'epson-tm-t20';

async function plug(t, devices, where) {
  const emulator = await startEmulator(t, { profile, pty: true });
  return { emulator, unplug: devices.plugPrinter({ ...where, emulator }) };
}

/** The URIs in what `discover` printed, once `check` has taken that as a configuration. */
async function pastedUris(t, text) {
  const checked = await run(['check', '--config', join(temporaryFolder(t, { 'found.toml': text }), 'found.toml')]);
  assert.equal(checked.code, 0, text + checked.stderr);
  return [...text.matchAll(/uri = "(.*)"/g)].map((match) => match[1]);
}

describe('devices', { concurrency: 3 }, () => {
  it('a printer is followed by its serial number when two swap their nodes and ports', async (t) => {
    const devices = fakeDevices(t);
    const ours = await plug(t, devices, { node: 'lp0', port: '1-1', serial: 'OURS' });
    const other = await plug(t, devices, { node: 'lp1', port: '1-2', serial: 'OTHER' });
    const table = printerTable('till', { profile, uri: 'usb://04b8:0202/OURS' });
    const daemon = await startDaemon(t, brisk + table, { env: devices.env });
    assert.equal((await daemon.print('Before')).state, 'printed');
    assert.deepEqual(await ours.emulator.untilReceipts(1), ['Before']);

    await ours.unplug();
    await other.unplug();
    const otherAgain = await plug(t, devices, { node: 'lp0', port: '1-1', serial: 'OTHER' });
    await daemon.untilPrinter('till', 'unreachable');
    const { id } = await daemon.submit('After');
    const oursAgain = await plug(t, devices, { node: 'lp1', port: '1-2', serial: 'OURS' });
    await daemon.untilJob(id, 'printed');
    assert.deepEqual(await oursAgain.emulator.untilReceipts(1), ['After']);
    assert.equal(other.emulator.paper + otherAgain.emulator.paper, '');
  });

  it('twins with no serial number are ambiguous until a port is named', async (t) => {
    const devices = fakeDevices(t);
    const first = await plug(t, devices, { node: 'lp0', port: '1-1' });
    const second = await plug(t, devices, { node: 'lp1', port: '1-2' });
    const config = (uri) => brisk + printerTable('till', { profile, uri });
    const daemon = await startDaemon(t, config('usb://04b8:0202'), { env: devices.env });
    await daemon.submit('Which?');
    assert.match((await daemon.untilPrinter('till', 'offline')).detail, /ambiguous.*1-1.*1-2/);
    await daemon.reload(config('usb://04b8:0202?port=1-2'));
    assert.deepEqual(await second.emulator.untilReceipts(1), ['Which?']);
    assert.equal(first.emulator.paper, '');
  });

  it('a permission error names the group to join', { skip: process.getuid() !== 0 && 'needs chown' }, async (t) => {
    const node = join(temporaryFolder(t, { lp0: '' }), 'lp0');
    // On Debian, the user nobody and the group lp.
    chownSync(node, 65534, 7);
    chmodSync(node, 0o660);
    const wrapper = ['setpriv', '--clear-groups', '--bounding-set=-dac_override'];
    const daemon = await startDaemon(t, printerTable('till', { profile, uri: `usb://${node}` }), { wrapper });
    assert.match((await daemon.untilPrinter('till', 'permission_denied')).detail, /usermod -aG lp /);
  });

  it('discover prints a configuration for what is attached', async (t) => {
    const devices = fakeDevices(t);
    devices.plugPrinter({ node: 'lp0', port: '1-1', serial: 'A "1"/2' });
    devices.plugPrinter({ node: 'lp1', port: '1-2' });
    devices.plugPrinter({ node: 'lp2', port: '1-3' });
    devices.plugSerialAdapter({ node: 'ttyUSB0', port: '1-4' });
    const { code, stdout } = await run(['discover'], { env: devices.env });
    assert.equal(code, 0);
    const uris = await pastedUris(t, stdout);
    assert.deepEqual(uris.slice(0, 3).map(decodeURIComponent), [
      'usb://04b8:0202/A "1"/2',
      'usb://04b8:0202?port=1-2',
      'usb://04b8:0202?port=1-3',
    ]);
    assert.match(uris[3], /^serial:\/\/\/dev\/ttyUSB0/);
    assert.match(stdout, /EPSON TM-T20/);
    assert.match(stdout, /profile = "epson-tm-t20"/);
  });

  it('discover asks a named host for its model, and prints nothing on it', async (t) => {
    const { env } = fakeDevices(t);
    const printer = await startEmulator(t, { profile: 'sweda-si-300' });
    const probe = () => run(['discover', '--host', `127.0.0.1:${printer.port}`], { env });
    const { stdout } = await probe();
    assert.deepEqual(await pastedUris(t, stdout), [printer.uri]);
    assert.match(stdout, /profile = "sweda-si-300"/);
    assert.equal(printer.paper, '');
    await printer.set({ power_off: true });
    assert.equal((await probe()).code, 1);
  });
});
