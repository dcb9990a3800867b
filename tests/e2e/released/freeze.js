// Records what a release must keep working: RECEIPTD=path/to/its/binary node freeze.js FOLDER
// It writes queue.db.gz and surface.json. The folder's examples and settings are copied from the release's source.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';

import { printerTable, startDaemon } from '../harness/index.js';
import { noisePng } from '../harness/samples.js';
import { scope } from '../harness/scope.js';
import { surfaceOf } from './surface.js';

async function writeQueue(t) {
  const server = '[server]\ndefault_printer = "till"\nshutdown_timeout = "100ms"\n';
  const daemon = await startDaemon(t, server + printerTable('till') + printerTable('kitchen'));
  await daemon.put('/v1/logos/shop', noisePng(64, 32));
  await daemon.print('Printed long ago', { key: 'sale-1' });

  await daemon.setFaults('till', { no_confirm: true });
  await daemon.untilJob((await daemon.submit({ on_interrupt: 'hold', content: ['Held'] })).id, 'printing');
  await daemon.setFaults('till', { power_cycle: true, no_confirm: false });
  await daemon.untilJob(2, 'held');
  await daemon.post('/v1/printers/till/pause');
  await daemon.submit({ title: 'Café', metadata: { order: 7 }, content: ['Waiting, café'] });
  await daemon.submit('Keyed', { key: 'sale-2' });
  const headers = { 'content-type': 'application/octet-stream' };
  await daemon.post('/v1/jobs?printer=till', 'Raw\n\x1dVB\0', { headers });
  await daemon.submit({ content: [{ type: 'image', logo: 'shop' }, 'With a logo'] });

  await daemon.setFaults('kitchen', { no_confirm: true });
  await daemon.untilJob((await daemon.submit({ printer: 'kitchen', content: ['Interrupted'] })).id, 'printing');
  await daemon.submit({ printer: 'kitchen', content: ['Behind it'] });
  await daemon.stop();
  return readFileSync(daemon.database);
}

const folder = process.argv[2];
writeFileSync(join(folder, 'queue.db.gz'), gzipSync(await scope(writeQueue)));
const lines = Object.entries(await scope(surfaceOf)).map((entry) => entry.map((it) => JSON.stringify(it)).join(': '));
writeFileSync(join(folder, 'surface.json'), `{\n${lines.join(',\n')}\n}\n`);
