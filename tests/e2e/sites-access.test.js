import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';

import { temporaryFolder, until } from './harness/index.js';
import { startExampleNats, startHub, startNats, startSite, untilSite } from './harness/nats.js';
import { needsNamespace } from './harness/rig.js';

const print = async (hub, site) => (await hub.post(`/v1/sites/${site}/jobs?wait=25`, { content: ['order'] })).json;

test('the example server keeps each site to its own work', needsNamespace('--mount'), async (t) => {
  const nats = await startExampleNats(t);
  const hub = await startHub(t, nats);
  const site = await startSite(t, nats, 'store-12');
  await untilSite(hub, 'store-12');
  assert.equal((await print(hub, 'store-12')).state, 'printed');
  assert.equal((await hub.post('/v1/sites/store-12/printers/till/test?wait=25')).json.state, 'printed');
  assert.doesNotMatch(nats.log(), /Violation/);
  assert.doesNotMatch(site.log + hub.log, /secret/);

  const client = await nats.client('store-12');
  const published = [
    'receiptd.jobs.store-13',
    'receiptd.jobs.store-12',
    'receiptd.events.store-13.job.1',
    '$KV.RECEIPTD_SITES.store-13',
    'receiptd.inbox.store-13.requests',
    'receiptd.replies.store-13.a',
    '$JS.API.CONSUMER.MSG.NEXT.RECEIPTD_JOBS.store-13',
    '$JS.API.STREAM.MSG.GET.RECEIPTD_JOBS',
    '$JS.API.STREAM.PURGE.RECEIPTD_EVENTS',
  ];
  const subscribed = ['receiptd.jobs.store-13', 'receiptd.events.>', 'receiptd.inbox.store-13.>', 'receiptd.replies.>', '_INBOX.>'];
  for (const subject of published) client.publish(subject, '{}');
  for (const subject of subscribed) client.subscribe(subject, { callback: () => {} });
  const refused = (kind, subject) => nats.log().split('\n').some((line) => line.includes(`${kind} Violation`) && line.includes(`"${subject}"`));
  for (const subject of published) await until(() => refused('Publish', subject), `a refusal of ${subject}`);
  for (const subject of subscribed) await until(() => refused('Subscription', subject), `a refusal of ${subject}`);

  const stranger = await startSite(t, nats, 'store-13', { user: 'store-13', password: 'wrong' });
  await stranger.untilLog(/cannot connect to NATS.*Auth/i);
  assert.equal((await stranger.print('local')).state, 'printed');
});

test('TLS with client certificates, and a server that cannot prove its name is refused', async (t) => {
  const folder = temporaryFolder(t);
  const certify = (name, subjectAltName) => {
    const [cert, key] = [join(folder, `${name}.pem`), join(folder, `${name}.key`)];
    const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=${name}`.split(' ');
    execFileSync('openssl', [...request, '-addext', `subjectAltName=${subjectAltName}`, '-out', cert, '-keyout', key], { stdio: 'ignore' });
    return { cert, key };
  };
  const [server, client] = [certify('server', 'IP:127.0.0.1'), certify('client', 'DNS:client.example')];
  const serve = ({ cert, key }) => startNats(t, { args: ['--tlsverify', '--tlscert', cert, '--tlskey', key, '--tlscacert', client.cert] });
  const nats = await serve(server);
  const keys = { ca_file: server.cert, tls_cert: client.cert, tls_key: client.key };
  const hub = await startHub(t, nats, keys);
  await startSite(t, nats, 'store-12', keys);
  await untilSite(hub, 'store-12');
  assert.equal((await print(hub, 'store-12')).state, 'printed');

  const trusted = join(folder, 'trusted.pem');
  copyFileSync(client.cert, trusted);
  const distrustful = await startSite(t, nats, 'store-13', { ...keys, ca_file: trusted });
  await distrustful.untilLog(/cannot connect to NATS.*SSL/);
  // The file is read again for each attempt, so mending it needs no restart.
  copyFileSync(server.cert, trusted);
  await untilSite(hub, 'store-13');
  const misled = await startSite(t, await serve(client), 'store-14', { ...keys, ca_file: client.cert });
  await misled.untilLog(/cannot connect to NATS.*SSL/);
});
