import { startHub, startNats, startSite, untilSite } from '../harness/nats.js';

/** A hub on a NATS server of its own. `addSite` starts a site and waits until the hub lists it. */
export async function startFleet(t) {
  const nats = await startNats(t);
  const hub = await startHub(t, nats);

  async function addSite(name, printers, keys = {}) {
    const site = await startSite(t, nats, name, { printers, heartbeat: '500ms', ...keys });
    await untilSite(hub, name);
    return site;
  }
  return { nats, hub, addSite };
}
