// Images that a child process converts: as logos, in the queue, and when the child misbehaves or is missing.
import assert from 'node:assert/strict';
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';
import { describe, it } from 'node:test';

import { binary, listen, printerTable, startDaemon, temporaryFolder, until } from './harness/index.js';
import { assertProblem } from './harness/rig.js';
import { imageBlock, linesOf } from './harness/samples.js';

const svg = (shapes, size = 'width="80" height="40"') =>
  Buffer.from(`<svg xmlns="http://www.w3.org/2000/svg" ${size}>${shapes}</svg>`);
const disc = svg('<circle cx="20" cy="20" r="18"/>');
const endless = svg(
  '<filter id="f"><feTurbulence baseFrequency="0.1" numOctaves="9"/></filter>' +
    '<rect width="500" height="2000" filter="url(#f)"/>'.repeat(2000),
  'width="500" height="2000"',
);

const childrenOf = ({ process: { pid } }) =>
  readdirSync('/proc').filter((other) => {
    try {
      return readFileSync(`/proc/${other}/status`, 'utf8').includes(`\nPPid:\t${pid}\n`);
    } catch {
      return false;
    }
  });
const paperOf = async (daemon, id) => linesOf((await daemon.get(`/v1/jobs/${id}/preview?format=text`)).text);

describe('images', { concurrency: 2 }, () => {
  it('an SVG is a logo like any other, and is served so that no script in it can run', async (t) => {
    const daemon = await startDaemon(t);
    assert.equal((await daemon.put('/v1/logos/shop', disc)).status, 201);
    const { bytes, headers } = await daemon.get('/v1/logos/shop');
    assert.deepEqual([bytes, headers['content-type']], [disc, 'image/svg+xml']);
    assert.match(headers['content-security-policy'], /^sandbox;/);
    const job = await daemon.print({ cut: 'none', content: [{ type: 'image', logo: 'shop', width: 160 }] });
    assert.deepEqual([job.state, job.warnings, await paperOf(daemon, job.id)], ['printed', [], ['[image 160x80]']]);
    assertProblem(await daemon.put('/v1/logos/shop', Buffer.from('<svg><g>')), 422, 'invalid_image');
    assert.doesNotMatch(readFileSync(`/proc/${daemon.process.pid}/maps`, 'utf8'), /librsvg|libwebp/);
  });

  it('an SVG fetches nothing', async (t) => {
    const daemon = await startDaemon(t);
    let calls = 0;
    const server = createServer((_, response) => response.end(String(++calls)));
    const url = `http://127.0.0.1:${await listen(t, server)}/a`;
    const job = await daemon.print({
      content: [imageBlock(svg(`<style>@import url(${url});</style><image href="${url}"/><circle r="9"/>`))],
    });
    assert.deepEqual([job.warnings.map(({ code }) => code), calls], [['image_dropped'], 0]);
  });

  it('an accepted job prints without the converter, even on other paper', async (t) => {
    const folder = temporaryFolder(t);
    const converter = join(folder, 'libexec/receiptd/receiptd-image');
    mkdirSync(dirname(converter), { recursive: true });
    symlinkSync(join(dirname(binary), 'libexec/receiptd/receiptd-image'), converter);
    copyFileSync(binary, join(folder, 'receiptd'));
    const wrapper = ['sh', '-c', 'shift; exec "$0" "$@"', join(folder, 'receiptd')];
    const daemon = await startDaemon(t, undefined, { wrapper });
    await daemon.post('/v1/printers/till/pause');
    const job = { cut: 'none', content: [imageBlock(disc)] };
    const { id } = await daemon.submit(job);
    rmSync(converter);
    await daemon.restart();
    await daemon.post('/v1/printers/till/resume');
    await daemon.untilJob(id, 'printed');

    await daemon.reload(printerTable('till', { profile: 'generic-58mm' }));
    const { json } = await daemon.post(`/v1/jobs/${id}/reprint`);
    await daemon.untilJob(json.id, ({ state }) => state === 'printed' || state === 'sent');
    assert.equal((await paperOf(daemon, json.id)).at(-1), '[image 80x40]');
    const refused = await daemon.post('/v1/jobs', job);
    assertProblem(refused, 500, 'internal_error');
    assert.match(refused.json.detail, /receiptd-image/);
  });

  it('an SVG that takes too much memory is refused', async (t) => {
    const daemon = await startDaemon(t);
    const layers = svg(
      `${'<g opacity="0.9"><rect width="500" height="30000"/>'.repeat(20)}${'</g>'.repeat(20)}`,
      'width="500" height="30000"',
    );
    assertProblem(await daemon.post('/v1/jobs', { content: [imageBlock(layers)] }), 422, 'image_too_large');
  });

  it('a slow SVG is confined, holds up no other job, and ends with the daemon', async (t) => {
    const daemon = await startDaemon(t);
    const answer = daemon.post('/v1/jobs', { content: [imageBlock(endless)] }).catch(() => {});
    const child = await until(() => childrenOf(daemon)[0]);
    await until(() => /^Seccomp:\t2$/m.test(readFileSync(`/proc/${child}/status`, 'utf8')));
    assert.equal((await daemon.print({ content: [imageBlock(disc)] })).state, 'printed');
    await daemon.stop();
    assert.equal(existsSync(`/proc/${child}`), false);
    await answer;
  });
});
