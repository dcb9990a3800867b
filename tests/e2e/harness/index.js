// Drives the real binary. Whatever takes the test context `t` is cleaned up when that test ends.
export { cleanUp, temporaryFolder, writeFiles } from './cleanup.js';
export { printerTable, startDaemon } from './daemon.js';
export { startEmulator } from './emulator.js';
export { readEvents } from './events.js';
export { freePort, listen, request } from './http.js';
export { binary, repository, run, start } from './process.js';
export { inParallel, range, until } from './wait.js';
