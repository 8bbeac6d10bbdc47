import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import * as vitest from 'vitest';
import { Child } from './child.mjs';
import { scratchFolder } from './folders.mjs';
import { freePort, LOOPBACK } from './ports.mjs';
import { inProject, readYaml } from './project.js';

/** For polling a query. A scrape that takes over a second leaves a gap in its series. */
export const PATIENCE = { timeout: 120_000, interval: 250 };

/** Starts Prometheus or Alertmanager, which take the same flags, and returns its address. */
async function startServer(command, config, args, { onTestFinished }) {
  const cwd = scratchFolder(command);
  const address = `${LOOPBACK}:${await freePort()}`;
  writeFileSync(join(cwd, 'config.yaml'), JSON.stringify(config));
  const server = new Child(command, ['--config.file=config.yaml', `--web.listen-address=${address}`, ...args], { cwd });
  onTestFinished(() => server.kill());
  await server.until(`${command} is ready`, async () => (await fetch(`http://${address}/-/ready`)).ok);
  return address;
}

/** The Alertmanager of deploy/, with webhooks for receivers. `pages` and `tickets` fill with the alerts sent to each. */
export async function startAlertmanager(context = vitest) {
  const sent = { page: [], ticket: [] };
  const pager = createServer(async (request, response) => {
    const { receiver, alerts } = await json(request);
    sent[receiver].push(...alerts);
    response.end();
  });
  await once(pager.listen(0, LOOPBACK), 'listening');
  context.onTestFinished(() => pager.close().closeAllConnections());

  const config = readYaml('deploy/alertmanager/alertmanager.yaml');
  const url = `http://${LOOPBACK}:${pager.address().port}`;
  for (const receiver of config.receivers) receiver.webhook_configs = [{ url }];
  Object.assign(config.route, { group_wait: '1s', group_interval: '1s' });
  const alone = ['--storage.path=data', '--cluster.listen-address='];
  const address = await startServer('prometheus-alertmanager', config, alone, context);
  return { address, pages: sent.page, tickets: sent.ticket };
}

/** The Prometheus of deploy/, with loopback addresses and a quicker pace. Returns a function that queries it. */
export async function startPrometheus(targets, alertmanager, context = vitest) {
  const config = readYaml('deploy/prometheus/prometheus.yaml');
  config.global = { scrape_interval: '1s', evaluation_interval: '1s' };
  config.rule_files = config.rule_files.map((file) => inProject('deploy/prometheus', file));
  config.scrape_configs[0].static_configs = targets.map(({ url, labels }) => ({
    targets: [new URL(url).host],
    labels,
  }));
  config.alerting.alertmanagers[0].static_configs[0].targets = [alertmanager.address];
  // An alert lapses after four of these delays. With a short one, a Prometheus that a busy host holds up pages twice.
  const args = ['--storage.tsdb.path=data', '--rules.alert.resend-delay=15s'];
  const address = await startServer('prometheus', config, args, context);

  return async function valuesOf(query) {
    const response = await fetch(`http://${address}/api/v1/query?${new URLSearchParams({ query })}`);
    const { data, error } = await response.json();
    if (error) throw new Error(`${query}: ${error}`);
    return data.result.map(({ value }) => Number(value[1]));
  };
}
