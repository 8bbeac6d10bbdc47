import { onTestFinished } from 'vitest';
import { simulateFleet } from '../../src/simulator/fleet.js';
import { freePort, LOOPBACK } from './ports.mjs';
import { sharedKafka, sharedRedis } from './services.mjs';
import { Daemon } from './tailwatch.mjs';
import { Topics } from './topics.js';
import { inProject } from './project.js';

export const TAILWATCH = [process.execPath, inProject('dist/cli/main.js')];

/** Starts a daemon by any command line, moved to a free loopback port, and waits until it is ready. */
export async function launch([command, ...args], options) {
  const port = await freePort();
  const env = { ...options.env, TAILWATCH_HTTP_HOST: LOOPBACK, TAILWATCH_HTTP_PORT: port };
  const daemon = new Daemon(command, args, { ...options, env });
  daemon.url = `http://${LOOPBACK}:${port}`;
  onTestFinished(() => daemon.kill());
  return daemon.ready();
}

/** Enough of one aircraft's flight to warm up and meet a fault. */
export function flight({ faults = true } = {}) {
  const events = simulateFleet({ aircraft: 1, faults });
  return Array.from({ length: 600 }, () => events.next().value);
}

/** A test's own topics and Redis keys: as settings, as variables, and with a way to send events. */
export async function ownServices(kafka = sharedKafka()) {
  const [{ brokers }, { url }] = await Promise.all([kafka, sharedRedis()]);
  const topics = await Topics.open(brokers, { onTestFinished });
  await topics.create(topics.input);
  const settings = { kafka: topics.settings, redis: { url, prefix: topics.stem } };
  const send = (events) => topics.send(events.map((event) => ({ key: event.key, value: JSON.stringify(event) })));
  return { settings, env: Object.fromEntries(variables('TAILWATCH', settings)), send };
}

function variables(name, value) {
  if (typeof value === 'string' || Array.isArray(value)) return [[name, String(value)]];
  const snake = (field) => field.replace(/[A-Z]/g, '_$&').toUpperCase();
  return Object.entries(value).flatMap(([field, inner]) => variables(`${name}_${snake(field)}`, inner));
}

/** Whether `/` is the dashboard, with its built script inside. */
export async function servesDashboard(daemon) {
  const { status, body } = await daemon.request('/');
  return status === 200 && body.includes('Includes Preact');
}
