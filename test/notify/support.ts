import { json } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { Dispatcher } from '../../src/notify/dispatcher.js';
import { notifySettingsSchema } from '../../src/notify/settings.js';
import { MemoryStore } from '../daemon/support/memory-ports.js';
import { recordedReporting } from '../support/reporting.js';
import { plainServer } from '../support/scripted-server.mjs';
import { VirtualClock } from '../support/virtual-clock.js';

export const settingsOf = (options = {}) => notifySettingsSchema.parse(options);

/** A fault of `key` that blames `sensors` in turn, found `at` seconds into the test. With no sensors, a silence. */
export function reported(key, sensors = ['flow'], at = 0) {
  const [type, openedAt] = [sensors.length > 0 ? 'anomaly' : 'silence', new Date(at * 1000).toISOString()];
  const blame = (feature) => ({ feature, direction: 'low', value: 3, expected: 30, share: 1 / sensors.length });
  const first = {
    id: `${key}/${type}/${at}`,
    revision: 1,
    key,
    type,
    state: 'opened',
    openedAt,
    closedAt: null,
    cluster: type === 'silence' ? null : { id: sensors.map((name) => `${name}:low`).join('+'), features: sensors },
    contributors: sensors.map(blame),
    resolution: null,
  };
  return { first, last: first, foundAt: at * 1000, late: false };
}

/** The same incident, with other fields from its first message on. */
export function amended(each, fields) {
  const first = { ...each.first, id: [each.first.id, ...Object.values(fields)].join('/'), ...fields };
  return { ...each, first, last: first };
}

export const ofRule = (each, rule, severity = 'critical') =>
  amended(each, { basis: 'rule', rule, severity, cluster: null });

export const revised = (each, changes) => ({ ...each, last: { ...each.last, revision: 2, ...changes } });
export const closed = (each, resolution = 'recovered') => revised(each, { state: 'closed', resolution });
export const handled = (each, action, more) =>
  revised(each, { cluster: { ...each.last.cluster, handling: { action, ...more } } });

/** A fleet of one partition, whose incidents the test sets. */
export class ScriptedFleet {
  incidents = [];
  sending = 100;
  owner = 'self';
  reporting = true;
  connected = true;

  reports() {
    const { incidents, sending } = this;
    return this.reporting ? [{ partition: 'telemetry/0', sending, incidents: [...incidents], roll: [] }] : [];
  }

  partitions() {
    return [{ id: 'telemetry/0', owner: this.owner }];
  }
}

/** A webhook that keeps what it takes. `statusFor` may refuse a message, or never answer it by giving null. */
export async function receiver(statusFor = () => 200, context) {
  const taken = [];
  const url = await plainServer(async (request, response) => {
    const body = await json(request);
    const status = statusFor(body);
    if (status === 200) taken.push({ body, headers: request.headers, path: request.url });
    if (status) response.writeHead(status, { location: '/elsewhere' }).end();
  }, context);
  return { url, taken };
}

let current = null;

/** The virtual clock of the test that is running. */
export function testClock() {
  if (!current) onTestFinished(() => void (current = null));
  return (current ??= new VirtualClock());
}

/** Lets virtual time pass until `condition` holds. */
export const inTime = (what, condition) => testClock().until(what, condition);

/** Resolves when a dispatcher has no post in flight. */
export const postsOf = ({ couriers }) => Promise.all(couriers.map(({ round }) => round));

export const fresh = (...args) => ({ ...reported(...args), foundAt: testClock().now() });

export function dispatch(notify, incidents, { store = new MemoryStore(), step, clock = testClock() } = {}) {
  const [fleet, reporting] = [Object.assign(new ScriptedFleet(), { incidents }), recordedReporting(clock)];
  const settings = settingsOf({ groupWait: '0s', ...notify });
  const dispatcher = new Dispatcher(settings, fleet, store.port(step), reporting, clock);
  clock.holds?.add(() => postsOf(dispatcher));
  dispatcher.start('http://replica.test:8080');
  onTestFinished(() => dispatcher.stop());
  const problem = (code) => reporting.problems.list().find((each) => each.code === code);
  return { dispatcher, fleet, store, problem };
}

export const received = ({ taken }, count) => inTime(`${count} posts`, () => taken.length >= count && taken);
