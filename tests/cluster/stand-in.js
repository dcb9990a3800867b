import { connect, headers } from 'nats';

/**
 * A light site that speaks a real one's protocol over a connection of its own, and has no queue or printer.
 * Each job goes to `onJob` once, and is reported as printed. `printers` are as a heartbeat gives them.
 */
export async function startStandIn({ servers, name, printers, heartbeatMs, onJob }) {
  const reconnection = { maxReconnectAttempts: -1, reconnectTimeWait: 200, reconnectJitter: 2000, timeout: 60_000 };
  const nats = await connect({ servers, inboxPrefix: `receiptd.inbox.${name}`, ...reconnection });
  const seen = new Set();
  let needsConsumer = true;
  let events = 0;
  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms).unref());
  const ask = (subject, body, more) => nats.request(subject, JSON.stringify(body), { timeout: 5000, ...more });

  function beat() {
    const state = { heartbeat_ms: heartbeatMs, needs_consumer: needsConsumer, protocol: 2, run: name, printers };
    return ask(`$KV.RECEIPTD_SITES.${name}`, { ...state, scopes: ['read', 'print'] });
  }

  async function report(subject, body) {
    const id = headers();
    id.set('Nats-Msg-Id', `${name}.${++events}`);
    const tryOnce = () => ask(`receiptd.events.${name}.${subject}`, body, { headers: id }).catch(() => pause(500));
    while (!nats.isClosed() && !(await tryOnce())?.json().seq);
  }

  /** These are the five events of a real job. */
  async function print(id) {
    const history = [];
    for (const state of ['queued', 'printing', 'printed']) {
      history.push({ state, at: new Date().toISOString(), printer: printers[0].name, detail: null });
      await report(`job.${id}`, { id: String(seen.size), remote_id: id, state, source: 'hub', history });
      if (state !== 'queued') await report(`printer.${printers[0].name}`, printers[0]);
    }
    await beat();
  }

  async function pull() {
    const consumer = `RECEIPTD_JOBS.${name}`;
    needsConsumer = Boolean(
      (await nats.request(`$JS.API.CONSUMER.INFO.${consumer}`, '', { timeout: 5000 })).json().error,
    );
    await beat();
    while (!needsConsumer) {
      const next = { batch: 1, expires: heartbeatMs * 1e6 };
      const job = await ask(`$JS.API.CONSUMER.MSG.NEXT.${consumer}`, next, {
        timeout: heartbeatMs + 2000,
        noMux: true,
      });
      if (!job.reply && job.headers?.code === 408) continue;
      if (!job.reply) return;
      const id = job.headers.get('Nats-Msg-Id');
      if (!seen.has(id)) {
        seen.add(id);
        onJob(job.json());
        print(id).catch(() => {});
      }
      await nats.request(job.reply, '+ACK', { timeout: 5000 });
    }
  }

  async function repeat(step, restMs) {
    while (!nats.isClosed()) {
      await step().catch(() => {});
      await pause(restMs());
    }
  }
  repeat(pull, () => 500 + 1000 * Math.random());
  pause(heartbeatMs * Math.random()).then(() => repeat(beat, () => heartbeatMs));
  return nats;
}
