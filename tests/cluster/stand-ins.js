// Runs many stand-ins, away from the thread that takes the times. It posts the text of each job that one prints.
import { parentPort, workerData } from 'node:worker_threads';

import { inParallel } from '../e2e/harness/index.js';
import { reportedPrinter } from '../e2e/harness/nats.js';
import { startStandIn } from './stand-in.js';

const { servers, names, heartbeatMs } = workerData;
const printers = ['till', 'kitchen', 'bar'].map((name) => reportedPrinter(name));
const onJob = ({ content }) => parentPort.postMessage(content[0]);
await inParallel(names.length, 20, (index) =>
  startStandIn({ servers, name: names[index], printers, heartbeatMs, onJob }),
);
