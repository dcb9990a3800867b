import { chmodSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';

import { temporaryFolder, writeFiles } from './cleanup.js';
import { freePort } from './http.js';
import { run, start } from './process.js';

/** A CUPS scheduler of the test's own. `env` leads its clients to it. */
export async function startScheduler(t) {
  const port = await freePort();
  const folder = temporaryFolder(t);
  chmodSync(folder, 0o755);
  const places = {
    ServerRoot: 'etc',
    RequestRoot: 'spool',
    CacheDir: 'cache',
    StateDir: 'state',
    TempDir: 'spool/tmp',
  };
  for (const place of Object.values(places)) mkdirSync(join(folder, place));
  const paths = {
    ...places,
    AccessLog: 'access.log',
    ErrorLog: 'error.log',
    PageLog: 'page.log',
    Printcap: 'printcap',
  };
  const open = '<Policy default>\n<Limit All>\nOrder deny,allow\n</Limit>\n</Policy>\n';
  writeFiles(folder, {
    'etc/files.conf': Object.entries(paths)
      .map(([key, path]) => `${key} ${join(folder, path)}\n`)
      .join(''),
    'etc/cupsd.conf': `Listen 127.0.0.1:${port}\nBrowsing No\nWebInterface No\n${open}`,
  });
  const cupsd = start(t, ['cupsd', '-f', '-c', join(folder, 'etc/cupsd.conf'), '-s', join(folder, 'etc/files.conf')]);
  const env = { CUPS_SERVER: `127.0.0.1:${port}` };
  const call = (program, ...args) => run(args, { program, env });
  await cupsd.until(async () => (await call('lpstat', '-r')).stdout.includes('is running'));

  /** Makes a driverless queue, as the manual says to. */
  async function addQueue(name, uri) {
    const added = await call('lpadmin', '-p', name, '-E', '-v', uri, '-m', 'everywhere');
    await cupsd.until(
      async () => (await call('lpoptions', '-p', name, '-l')).stdout.includes('PageSize'),
      added.stderr,
    );
  }
  return { env, call, addQueue };
}
