import { expect, it, onTestFinished } from 'vitest';
import { Child } from '../support/child.mjs';
import { scratchFolder } from '../support/folders.mjs';
import { describeWith } from '../support/needs.mjs';
import { flight, launch, ownServices, TAILWATCH } from '../support/launch.js';
import { PATIENCE, startAlertmanager, startPrometheus } from '../support/monitoring.js';
import { readText, readYaml } from '../support/project.js';

const { services } = readYaml('deploy/compose.yaml');
const KEY = 'pump "7" & co';

/** The daemon and the simulator of the Compose stack, with its commands and variables, on this run's servers. */
async function startStack(alertmanager) {
  const { env, send } = await ownServices();
  const options = ({ environment }) => ({
    cwd: scratchFolder(),
    env: {
      ...environment,
      ...env,
      TAILWATCH_NOTIFY_ALERTMANAGER_URL: `http://${alertmanager.address}`,
      TAILWATCH_HTTP_TOKEN: 'token',
      TAILWATCH_STATE_CHECKPOINT_EVERY: '2s',
    },
  });
  const daemon = await launch([...TAILWATCH, ...services.tailwatch.command], options(services.tailwatch));
  const simulator = new Child(TAILWATCH[0], [TAILWATCH[1], ...services.simulator.command], options(services.simulator));
  onTestFinished(() => simulator.kill());
  await simulator.until('simulated events are scored', () => daemon.metric('tailwatch_events_total'));
  return { daemon, send };
}

/** A healthy machine, whose airspeed then goes far wrong and stays so. */
function breakdown() {
  return flight({ faults: false }).map((event, index) => ({
    ...event,
    key: KEY,
    // Up to now: a key that ended long ago is history, and never pages.
    time: new Date(Date.now() - (600 - index) * 1000).toISOString(),
    airspeed: event.airspeed * (index < 580 ? 1 : 10),
  }));
}

function grafanaQueries() {
  const { panels, templating } = JSON.parse(readText('deploy/grafana/dashboard.json'));
  const choices = templating.list.flatMap(({ query }) => /label_values\((\w+),/.exec(query)?.[1] ?? []);
  const expressions = panels.flatMap(({ targets = [] }) => targets.map(({ expr }) => expr));
  const values = { $job: 'tailwatch', $key: '.*', $__rate_interval: '5m' };
  return [...choices, ...expressions.map((expr) => expr.replace(/\$\w+/g, (name) => values[name]))];
}

describeWith(['kafka', 'redis', 'prometheus', 'prometheus-alertmanager'], 'the Compose stack, run as processes', () => {
  it('pages for a fault, and has data for every query of the Grafana dashboard', async () => {
    const alertmanager = await startAlertmanager();
    const { daemon, send } = await startStack(alertmanager);
    const valuesOf = await startPrometheus([daemon], alertmanager);
    await expect.poll(() => valuesOf('up'), PATIENCE).toEqual([1]);

    await send([...breakdown(), 'not an event']);
    const page = await daemon.until('a page', () => alertmanager.pages.find(({ labels }) => labels.key === KEY));
    expect(page.labels).toMatchObject({
      alertname: 'TailwatchIncident',
      kind: expect.stringContaining('airspeed:high'),
    });
    expect(page.annotations.description).toMatch(
      `http://127.0.0.1:8080/#/incidents/${encodeURIComponent(page.labels.incident)}`,
    );

    for (const query of grafanaQueries()) {
      await expect
        .poll(async () => (await valuesOf(query)).some(Number.isFinite), { ...PATIENCE, message: query })
        .toBe(true);
    }
    expect(alertmanager.pages.filter(({ labels }) => labels.key === KEY)).toHaveLength(1);
  });
});
