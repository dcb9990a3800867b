import assert from 'node:assert/strict';
import { test } from 'node:test';

import { inParallel, printerTable, range, startDaemon, until } from './harness/index.js';
import { assertProblem } from './harness/rig.js';

const after = (id) => ({ headers: { 'last-event-id': id } });
const untilPrinted = (stream, job) => stream.find(({ data }) => data.id === job.id && data.state === 'printed');
const statesOf = (stream, job) => stream.events.filter(({ data }) => data.id === job.id).map(({ data }) => data.state);

function assertUnbroken(events, lastId) {
  assert.deepEqual(
    events.map(({ id, event }) => (event === 'gap' ? event : Number(id))),
    range(events.length).map((index) => Number(lastId) + 1 + index),
  );
}

test('a new reader gets what happens from then on, in order', async (t) => {
  const daemon = await startDaemon(t);
  const earlier = await daemon.print('earlier');
  const stream = await daemon.events();
  assert.match(stream.headers['content-type'], /^text\/event-stream/);
  await daemon.setFaults('till', { paper_out: true });
  const blocked = await stream.find(({ event, data }) => event === 'printer' && data.state === 'blocked');
  assert.deepEqual(blocked.data.reasons, ['paper_out']);

  const title = 'one\n\nevent: gap\ndata: {}';
  const job = await daemon.submit({ title, content: ['Hello'] });
  await daemon.setFaults('till', { paper_out: false });
  assert.equal((await untilPrinted(stream, job)).data.title, title);
  assert.deepEqual(statesOf(stream, job), ['queued', 'printing', 'printed']);
  assert.deepEqual(statesOf(stream, earlier), []);
  assertUnbroken(stream.events, /^id: (\d+)/m.exec(stream.text)[1]);
});

test('a reader resumes with no gap, across a restart and while jobs keep coming', async (t) => {
  const daemon = await startDaemon(t);
  const first = await daemon.events();
  const { id: lastId } = await untilPrinted(first, await daemon.submit('seen'));
  first.close();
  await inParallel(150, 8, (index) => daemon.submit(`missed ${index}`));
  await daemon.restart();

  const load = inParallel(100, 4, (index) => daemon.submit(`live ${index}`));
  const streams = [
    await daemon.events('/v1/events', after(lastId)),
    await daemon.events(`/v1/events?last_event_id=${lastId}`),
  ];
  await load;
  const last = await daemon.submit('last');
  for (const stream of streams) {
    await untilPrinted(stream, last);
    assertUnbroken(stream.events, lastId);
    assert.equal(stream.events.filter(({ event, data }) => event === 'job' && data.state === 'printed').length, 251);
  }
});

test('a reader is told when the events that it asks for are gone', async (t) => {
  const daemon = await startDaemon(t, `[queue]\nkeep = "100ms"\n${printerTable('till')}`);
  const purged = await daemon.submit('purged');
  await until(async () => (await daemon.get(`/v1/jobs/${purged.id}`)).status === 404);
  // The second id is from a queue file that has since been replaced.
  for (const id of ['1', '999999']) {
    const stream = await daemon.events('/v1/events', after(id));
    await untilPrinted(stream, await daemon.submit('new'));
    assert.equal(stream.events[0].event, 'gap');
  }
  assertProblem(await daemon.get('/v1/events', after('yesterday')), 400, 'invalid_parameter');
});

test('an idle stream has heartbeats, and outlives the request timeout', async (t) => {
  const daemon = await startDaemon(
    t,
    `[server]\nevent_heartbeat = "100ms"\nrequest_timeout = "1s"\n${printerTable('till')}`,
  );
  const stream = await daemon.events();
  await until(() => stream.comments.filter((comment) => comment === 'heartbeat').length > 20);
  assert.equal(stream.ended, false);
});

test('a reader that stops reading is dropped, holds up nobody, and can resume', async (t) => {
  const daemon = await startDaemon(t, `[server]\nrequest_timeout = "1h"\n${printerTable('till')}`);
  const quick = await daemon.events();
  const slow = await daemon.events();
  await until(() => slow.lastId !== undefined);
  const { lastId: start } = slow;
  slow.response.pause();

  // As much as it takes to fill the kernel's buffers, and then the daemon's.
  const bulky = { metadata: 'x'.repeat(8000), content: ['Hello'] };
  await until(async () => {
    await inParallel(10, 5, () => daemon.print(bulky));
    return /^receiptd_event_readers 1$/m.test((await daemon.get('/metrics')).text);
  });
  const last = await daemon.submit('last');
  await untilPrinted(quick, last);
  assert.equal(quick.ended, false);

  slow.response.resume();
  await until(() => slow.ended);
  const resumed = await daemon.events('/v1/events', after(slow.lastId));
  await untilPrinted(resumed, last);
  assertUnbroken([...slow.events, ...resumed.events], start);
});

test('a token that is withdrawn loses its stream', async (t) => {
  const config = (secret) => `${printerTable('till')}[tokens.a]\nsecret = "${secret}"\nscopes = ["read"]\n`;
  const daemon = await startDaemon(t, config('old'), { token: 'old' });
  const stream = await daemon.events();
  assert.equal(stream.status, 200);
  await daemon.reload(config('new'));
  await until(() => stream.ended);
  assertProblem(await daemon.get('/v1/events'), 401, 'unauthorized');
});
