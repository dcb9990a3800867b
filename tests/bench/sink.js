import net from 'node:net';

import { listen } from '../e2e/harness/index.js';

// DLE EOT n, GS r 1, GS ( H with its id, and the cut, GS V.
const commands = RegExp(['\x10\x04([^])', '(\x1dr[\x01\x31])', '\x1d\\(H\x06\x0000([^]{4})', '\x1dV'].join('|'), 'g');
const LONGEST_COMMAND = 11;

/**
 * A printer that takes no time: it answers status questions, confirms at once, and calls `onCut` at each receipt's
 * end. `fault` is "paper_out" or "mute".
 */
export async function startSink(t, fault) {
  const sink = { cuts: 0, onCut() {} };
  const server = net.createServer({ noDelay: true }, (socket) => {
    let rest = '';
    socket.on('error', () => {}).setEncoding('latin1');
    socket.on('data', (data) => {
      const input = rest + data;
      let replies = '';
      let end = 0;
      for (const match of input.matchAll(commands)) {
        const [whole, question, marker, id] = match;
        end = match.index + whole.length;
        if (question) replies += fault === 'paper_out' ? '\x1a\x32\x12\x72'[question.charCodeAt(0) - 1] : '\x12';
        else if (marker) replies += '\x00';
        else if (id) replies += `\x37\x22${id}\x00`;
        else sink.onCut(++sink.cuts);
      }
      rest = input.slice(Math.max(end, input.length - LONGEST_COMMAND));
      if (replies && fault !== 'mute') socket.write(replies, 'latin1');
    });
  });
  sink.port = await listen(t, server);
  /** Resolves with the time of the `count`th cut from now. */
  sink.cut = (count = 1) => {
    const last = sink.cuts + count;
    return new Promise((resolve) => (sink.onCut = (cuts) => cuts === last && resolve(performance.now())));
  };
  return sink;
}

export const startSinks = (t, count) => Promise.all(Array.from({ length: count }, () => startSink(t)));
