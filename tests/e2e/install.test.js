// `cmake --install`, into a temporary folder. scripts/test-package tries the Debian package.
import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import test from 'node:test';

import { binary, run, temporaryFolder } from './harness/index.js';

const build = dirname(binary);
const needsBuild = { skip: !existsSync(join(build, 'cmake_install.cmake')) && 'the binary is not in a build folder' };

for (const [prefix, etc] of Object.entries({ '/usr/local': '/etc', '/opt/till': '/opt/till/etc' })) {
  test(`under ${prefix}, the unit finds its programs and its file, and the file is kept`, needsBuild, async (t) => {
    const root = temporaryFolder(t);
    const install = async () => {
      const args = ['--install', build, '--prefix', prefix];
      const { code, stderr } = await run(args, { program: 'cmake', env: { DESTDIR: root } });
      assert.equal(code, 0, stderr);
    };
    await install();
    const unit = readFileSync(`${root}${prefix}/lib/systemd/system/receiptd.service`, 'utf8');
    const [, program, config] = /^ExecStart=(\S+) serve --config (\S+)$/m.exec(unit);
    assert.deepEqual([program, config], [`${prefix}/bin/receiptd`, `${etc}/receiptd/receiptd.toml`]);
    assert.equal((await run(['check', '--config', root + config], { program: root + program })).code, 0);

    const job = join(root, 'job.json');
    const data = '<svg xmlns="http://www.w3.org/2000/svg"><rect width="16" height="8"/></svg>';
    writeFileSync(job, JSON.stringify({ content: [{ type: 'image', data }] }));
    const drawn = await run(['render', '--profile', 'epson-tm-t20', job], { program: root + program });
    assert.match(drawn.stdout + drawn.stderr, /\[image 16x8\]/);

    writeFileSync(root + config, '# Mine\n');
    await install();
    assert.equal(readFileSync(root + config, 'utf8'), '# Mine\n');
  });
}
