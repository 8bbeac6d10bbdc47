import { expect, it } from 'vitest';
import { systemClock } from '../../src/daemon/clock.js';
import { NotifiableIncidents } from '../../src/daemon/state/notifiable.js';
import { HOUR } from '../support/plant.js';
import { amended, reported, ofRule } from './support.js';

const ago = (hours) => new Date(Date.now() - hours * HOUR).toISOString();
const fault = amended(reported('pump'), { updatedAt: ago(24) });
const [events, dry, hot, peers] = [
  fault,
  ofRule(fault, 'dry'),
  ofRule(fault, 'hot'),
  amended(fault, { basis: 'peers' }),
].map(({ first }) => first);

/** Those of a partition whose history is the offsets below 100. */
function started() {
  const notifiable = new NotifiableIncidents(null, Date.now(), { maxDelay: HOUR, historyTrails: false }, systemClock);
  notifiable.beginAt(100);
  const note = (incident, offset) =>
    notifiable.note(incident, incident.basis === 'peers' ? null : { lastOffset: offset }, offset);
  const news = () =>
    notifiable.reported().map(({ first, late }) => `${first.rule ?? first.basis ?? 'events'}${late ? ' late' : ''}`);
  return { notifiable, note, news };
}

it("of a log that is uploaded a day late, a rule's incident and a run's are news", () => {
  const { note, news } = started();
  for (const incident of [events, dry, peers]) {
    note(incident, 200);
    note({ ...incident, state: 'closed', closedAt: ago(23) }, 300);
  }
  expect(news()).toEqual(['dry late', 'peers']);
});

it("each of a key's incidents from history is news once it shows again itself", () => {
  const { notifiable, note, news } = started();
  for (const incident of [events, dry, hot, peers]) note(incident, 50);
  expect(news()).toEqual([]);
  notifiable.noteAnomaly({ key: 'pump', anomaly: false, rules: ['hot'] }, 200);
  expect(news()).toEqual(['hot']);
  notifiable.noteAnomaly({ key: 'pump', anomaly: true }, 201);
  expect(news()).toEqual(['events', 'hot']);
  note({ ...peers, state: 'updated' }, 202);
  expect(news()).toEqual(['events', 'hot', 'peers']);
});

it('a restore keeps every incident that is open on a key, and no other', () => {
  const { notifiable, note, news } = started();
  for (const incident of [dry, hot]) note(incident, 200);
  notifiable.reconcile([{ summary: { incident: events, otherIncidents: [hot] } }]);
  expect(news()).toEqual(['hot', 'events']);
});
