import { expect, test } from 'vitest';
import { InlineDetector } from '../../src/detector/inline-detector.js';
import { scoreEvent } from '../../src/detector/residuals/scoring.js';
import { Continuity } from '../../src/detector/terms.js';
import { pipe } from './support/machines.js';
import { fan, MINUTE, watch, within } from './support/streams.js';

const readingOf = ({ time, ...fields }, i) => {
  const features = Object.keys(fields).filter((name) => name !== 'fault');
  return { id: `${i}`, key: 'k', time, features, values: features.map((name) => fields[name]) };
};

test.each([
  ['an ordinary event', 0, MINUTE, Continuity.steady],
  ['a fault', 30, MINUTE, Continuity.steady],
  ['an event in another quarter of an hour', 30, 60 * MINUTE, Continuity.lateEvent],
  ['an event after a break', 30, 6000 * MINUTE, Continuity.broken],
])('scoring %s changes nothing that is kept', (_, off, gap, continuity) => {
  const events = pipe(1, 1500)
    .slice(0, 1500)
    .map((row) => ({ ...row, setting: 1 }));
  const detector = new InlineDetector();
  events.forEach((event, i) => detector.observe(readingOf(event, i)));
  const { model, assessor } = detector.streams.get('k');
  const { time, inlet, outlet } = events.at(-1);
  const score = () => {
    model.profile.observation.readings.set([inlet, outlet + off, 1 + off]);
    return scoreEvent(
      model,
      model.profile,
      assessor.past.track,
      { time: time + gap, gap, continuity },
      assessor.excused,
    );
  };
  const before = detector.snapshot();
  const first = score();
  expect(first.told > 3).toBe(off > 0);
  expect(score()).toEqual(first);
  expect(detector.snapshot()).toEqual(before);
});

test('an incident says why it paged, and what was learned of it', () => {
  const hot = (by, length) => fan({ events: 3200 }, (i, _, { heat }) => within(i, 3000, length) && { heat: heat + by });
  const opened = (...given) => watch(...given).pages(3000);
  expect(opened(hot(15, 5))).toMatchObject([{ openedBecause: 'gross', learning: 'sensor-fault' }]);
  expect(opened(hot(2.5, 200))).toMatchObject([{ openedBecause: 'sustained' }]);
  expect(opened(hot(15, 5), { incidents: { openAfter: 3 } })).toMatchObject([
    { openedBecause: 'open-after', at: 3002 },
  ]);
});

test('a change in every sensor is held back whole, and is then learned as the new normal', () => {
  const events = fan(
    { events: 3400 },
    (i, _, { speed, power, heat }) => i >= 3000 && { speed: speed - 700, power: power + 9, heat: heat - 20 },
  );
  const detector = new InlineDetector();
  const reasons = events.map((event, i) => detector.observe(readingOf(event, i)).reasons);
  expect(reasons[0]).toEqual({ learning: null, paging: null });
  expect(reasons[2999]).toEqual({ learning: 'ordinary', paging: null });
  expect(reasons[3000].paging).toBe('gross');
  expect(reasons[3020]).toEqual({ learning: 'broad-change', paging: 'already-open' });
  expect(reasons[3130].learning).toBe('new-normal');
});
