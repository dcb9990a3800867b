import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';

import { temporaryFolder, writeFiles } from './cleanup.js';
import { preloading } from './rig.js';

/** A /sys that umockdev shows to programs started with `env`, in place of the real one. */
export function fakeDevices(t) {
  const root = temporaryFolder(t);
  for (const folder of ['sys/bus', 'sys/class']) mkdirSync(join(root, folder), { recursive: true });

  function link(path, target) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    symlinkSync(relative(dirname(path), target), join(root, path));
  }

  /** Gives the paths to remove when it goes. */
  function add(path, subsystem, files) {
    const entry = join(subsystem, subsystem.includes('bus') ? 'devices' : '', path.split('/').at(-1));
    writeFiles(join(root, path), files);
    link(entry, path);
    link(`${path}/subsystem`, subsystem);
    return [path, entry];
  }

  function addUsb(port, attributes, interfaceAttributes) {
    const device = `sys/devices/usb1/${port}`;
    const face = `${device}/${port}:1.0`;
    const paths = [
      ...add(device, 'sys/bus/usb', { uevent: 'DEVTYPE=usb_device\n', ...attributes }),
      ...add(face, 'sys/bus/usb', { uevent: 'DEVTYPE=usb_interface\n', ...interfaceAttributes }),
    ];
    return { face, paths };
  }

  return {
    env: { ...preloading('libumockdev-preload.so.0'), UMOCKDEV_DIR: root },

    /** An Epson printer named `node`, whose device file is the emulator's pseudo-terminal. Gives its `unplug`. */
    plugPrinter({ node, port, serial, emulator }) {
      const { face, paths } = addUsb(
        port,
        { idVendor: '04b8', idProduct: '0202', ...(serial && { serial }) },
        { ieee1284_id: 'MFG:EPSON;CMD:ESC/POS;MDL:TM-T20;CLS:PRINTER;' },
      );
      const name = emulator ? emulator.uri.replace('serial:///dev/', '') : `usb/${node}`;
      paths.push(...add(`${face}/usbmisc/${node}`, 'sys/class/usbmisc', { uevent: `DEVNAME=${name}\n` }));
      return async () => {
        for (const path of paths) rmSync(join(root, path), { recursive: true, force: true });
        await emulator?.process.stop();
      };
    },

    plugSerialAdapter({ node, port }) {
      const { face } = addUsb(port, { idVendor: '0403', idProduct: '6001', product: 'FT232R USB UART' });
      add(`${face}/tty/${node}`, 'sys/class/tty', { uevent: `DEVNAME=${node}\n` });
    },
  };
}
