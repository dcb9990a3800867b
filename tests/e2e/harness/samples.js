import { createHash } from 'node:crypto';
import { deflateSync, gzipSync } from 'node:zlib';

import { range } from './wait.js';

/** Settings that shorten the daemon's waits. */
export const brisk = '[defaults]\npoll_interval = "100ms"\nrecovery_delay = "50ms"\n';

export const numbered = (word, count) => range(count).map((index) => `${word} ${index}`);

/** The lines of a piece of paper, without their margins. */
export const linesOf = (text) =>
  text
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);

/** The same bytes every time, which do not compress. */
export const noise = (length, seed = '') => createHash('shake256', { outputLength: length }).update(seed).digest();

function chunk(type, data) {
  const body = Buffer.concat([Buffer.from(type), data]);
  const frame = Buffer.alloc(body.length + 8);
  frame.writeUInt32BE(data.length);
  body.copy(frame, 4);
  // Node 18 offers CRC-32 only in gzip's trailer.
  frame.writeUInt32BE(gzipSync(body).subarray(-8).readUInt32LE(), body.length + 4);
  return frame;
}

/** A black and white PNG of noise. With fewer `rows` than its height, it claims more than it holds. */
export function noisePng(width, height, rows = height) {
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0]);
  header.writeUInt32BE(width);
  header.writeUInt32BE(height, 4);
  const lines = range(rows).flatMap((row) => [Buffer.of(0), noise(Math.ceil(width / 8), String(row))]);
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', header),
    chunk('IDAT', deflateSync(Buffer.concat(lines))),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}

export const imageBlock = (png) => ({ type: 'image', data: png.toString('base64') });

/** An emulator that prints as bytes arrive notes each band of a picture; this adds up their heights. */
export function joinBands(paper) {
  return paper.replace(/(\[image (\d+)x\d+\]\n)+/g, (bands, _, width) => {
    const height = [...bands.matchAll(/x(\d+)/g)].reduce((sum, match) => sum + Number(match[1]), 0);
    return `[image ${width}x${height}]\n`;
  });
}
