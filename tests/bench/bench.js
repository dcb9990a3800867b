// docs/performance.md explains each measure.
import { cpus, totalmem } from 'node:os';

import { scope } from '../e2e/harness/scope.js';
import { neighbours } from './neighbours.js';
import { bytes, paper, trips } from './paper.js';
import { acceptance, footprint, latency, rendering, throughput } from './peers.js';
import { fleet, floor, growth, length, photo } from './scale.js';

const measures = { paper, bytes, trips, floor, latency, throughput, acceptance, rendering, length, photo, neighbours, footprint, fleet, growth };
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(measures);
const unknown = chosen.find((name) => !Object.hasOwn(measures, name));
if (unknown) {
  console.error(`There is no measure ${unknown}; choose from ${Object.keys(measures).join(', ')}.`);
  process.exit(2);
}

console.log(`${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB`);
const usualHead = ['measure', 'receiptd', 'peer', 'ratio'];
let shown;
for (const name of chosen) {
  const { head = usualHead } = measures[name];
  if (head !== shown) console.log(`\n| ${head.join(' | ')} |\n${'|---'.repeat(head.length)}|`);
  shown = head;
  for (const row of await scope(measures[name])) console.log(`| ${row.join(' | ')} |`);
}
