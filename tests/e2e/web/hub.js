import { start, startDaemon, temporaryFolder, until } from '../harness/index.js';

/** A hub on a NATS server of its own. `addSite` starts a site and waits until the hub lists it. */
export async function startHub(t) {
  const nats = start(t, [
    'nats-server',
    '--jetstream',
    '--store_dir',
    temporaryFolder(t),
    '-a',
    '127.0.0.1',
    '-p',
    '-1',
  ]);
  const [, port] = await nats.until(() => /client connections on \S+:(\d+)\n[^]*Server is ready/.exec(nats.stderr));
  // Its way of obeying SIGTERM is not an exit status of 0.
  nats.finish = () => nats.stop('SIGKILL');
  const servers = `servers = ["nats://127.0.0.1:${port}"]\n`;
  const hub = await startDaemon(t, `[hub]\n${servers}`);
  await until(async () => (await hub.get('/readyz')).status === 200);

  async function addSite(name, printers) {
    const site = await startDaemon(t, `[uplink]\nsite = "${name}"\nheartbeat = "500ms"\n${servers}${printers}`);
    await until(async () => (await hub.get('/v1/sites')).json.sites.some((it) => it.name === name && it.online));
    return site;
  }
  return { nats, hub, addSite };
}
