import { expect, test } from 'vitest';
import * as library from '../../src/index.js';
import { altered, noise, scoreAll } from '../detector/support/streams.js';

const { Detector, TailwatchError } = library;
const fleet = altered(noise({ events: 1500 }), 0, Infinity, ({ s0 }, i) => ({
  key: `pump-${i % 2}`,
  s0: i % 400 === 0 ? 30 : s0,
}));

test.each(['key', 'shared'])('a saved detector with scope %s goes on as if it had not stopped', (scope) => {
  const options = { model: { scope } };
  const first = new Detector(options);
  for (const event of fleet.slice(0, 900)) first.score(event);
  const second = Detector.restore(first.save(), options);
  expect(second.keys()).toEqual(['pump-0', 'pump-1']);
  expect(fleet.slice(900).map((event) => second.score(event))).toEqual(scoreAll(fleet, options).slice(900));
});

test('events are read as the daemon reads them', () => {
  const detector = new Detector({ input: { key: 'device', exclude: ['serial'] } });
  const event = { device: 'pump-7', timestamp: '2026-03-09 10:14:33', serial: 5, motor: { temp: '79.3' } };
  expect(detector.score(event)).toMatchObject({ key: 'pump-7', time: '2026-03-09T10:14:33.000Z', status: 'warming' });
  expect(detector.score(event)).toMatchObject({ status: 'skipped', reason: 'repeated' });
  expect(detector.summary('pump-7').model.features).toEqual([{ name: 'motor.temp', band: null }]);
});

test('a time may be a Date', () => {
  expect(new Detector().score({ time: new Date('2026-03-09T10:14:33Z'), a: 1 }).time).toBe('2026-03-09T10:14:33.000Z');
});

test('a cluster can be given a name', () => {
  const detector = new Detector();
  for (const event of fleet.slice(0, 1200)) detector.score(event);
  detector.command('pump-0', { type: 'name-cluster', cluster: 's0:high', name: 'Surge' });
  expect(detector.score(fleet[1200]).cluster).toMatchObject({ id: 's0:high', name: 'Surge' });
});

const surge = altered(noise({ events: 1410 }), 0, Infinity, ({ s0 }, i) => ({
  key: 'pump',
  s0: i >= 600 && i % 200 < 10 ? s0 + 20 : s0,
}));

test('a dismissed incident closes, and its like pages again only once that is undone', () => {
  const incidents = [];
  const options = { onIncident: ({ state, resolution }) => state !== 'updated' && incidents.push(resolution ?? state) };
  const first = new Detector(options);
  for (const event of surge.slice(0, 610)) first.score(event);
  first.command('pump', { type: 'dismiss' });
  const second = Detector.restore(first.save(), options);
  for (const event of surge.slice(610, 1300)) second.score(event);
  expect([incidents, second.summary('pump').dismissals]).toEqual([['opened', 'dismissed'], 1]);
  second.command('pump', { type: 'undismiss' });
  for (const event of surge.slice(1300)) second.score(event);
  expect(incidents).toEqual(['opened', 'dismissed', 'opened']);
});

test("a kind's handling is saved, and reaches keys that come later until it is removed", () => {
  const handling = { action: 'ticket', note: 'Open the valve', runbook: 'https://wiki.test/surge' };
  const [first, incidents] = [new Detector(), []];
  first.handleCluster('s0:high', handling);
  const second = Detector.restore(first.save(), { onIncident: (incident) => incidents.push(incident) });
  const result = surge.slice(0, 605).map((event) => second.score(event))[604];
  const { incident, model } = second.summary('pump');
  const kind = model.clusters.find(({ id }) => id === 's0:high');
  for (const cluster of [result.cluster, incidents[0].cluster, incident.cluster, kind])
    expect(cluster.handling).toEqual(handling);
  second.handleCluster('s0:high', null);
  expect(second.score(surge[605]).cluster).not.toHaveProperty('handling');
});

test.each([
  [
    'a runbook that is no link',
    () => new Detector().handleCluster('a:low', { runbook: 'wiki' }),
    'bad-usage',
    'runbook',
  ],
  ['an unknown option', () => new Detector({ alerts: {} }), 'bad-config', 'alerts'],
  ['a rate out of range', () => new Detector({ alert: { rate: 2 } }), 'bad-config', 'alert.rate'],
  ['a list of events', () => new Detector().score([{ a: 1 }, { a: 2 }]), 'bad-input', 'one event'],
  ['a time that is none', () => new Detector().score({ time: 'soon', a: 1 }), 'bad-data', 'soon'],
  ['a command to an unknown key', () => new Detector().command('x', { type: 'mute' }), 'bad-usage', '"x"'],
  ['a reference from no events', () => new Detector().reference(), 'bad-input', 'too few'],
])('%s is refused with a code and the cause', (_, act, code, cause) => {
  expect(act).toThrow(TailwatchError);
  expect(act).toThrow(expect.objectContaining({ code, message: expect.stringContaining(cause) }));
});
