// The installed package in the Debian root that PACKAGE_ROOT names, from its first start to a confirmed receipt.
import assert from 'node:assert/strict';

import { cleanUp, run, start } from '../e2e/harness/index.js';
import { isolatedTest, makeNetwork } from '../e2e/harness/network.js';
import { launchBrowser, openPage } from '../e2e/web/browser.js';
import { setUpTill } from '../e2e/web/setup.js';

const root = process.env.PACKAGE_ROOT;

isolatedTest('the installed package is set up with no file touched', async (t) => {
  makeNetwork(1);
  for (const folder of ['/proc', '/dev']) await run(['--rbind', folder, root + folder], { program: 'mount' });
  const daemon = start(t, [
    'chroot',
    root,
    'receiptd',
    'serve',
    '--config',
    '/etc/receiptd/receiptd.toml',
    '--data-dir',
    '/tmp/queue',
  ]);
  await daemon.until(() => daemon.stderr.includes('listening on'));
  const { stdout } = await run([root, 'receiptd', 'setup'], { program: 'chroot' });
  const browser = await launchBrowser();
  cleanUp(t, () => browser.close());
  await setUpTill(t, { browser, page: await openPage(t, browser, /http:\S+/.exec(stdout)[0]) });
  const changed = await run([root, 'dpkg', '--verify', 'receiptd'], { program: 'chroot' });
  assert.deepEqual([changed.code, changed.stdout], [0, '']);
});
