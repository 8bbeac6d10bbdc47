import { expect, test } from 'vitest';
import { fan, watch, within } from './support/streams.js';

/** A harmless wash heats the fan at the first three times. Later it is far hotter, and then another sensor fails. */
const STARTS = [2000, 2730, 3190, 4010, 4800];
const events = fan({ events: 5000 }, (i, _, { heat, power }) => {
  const time = STARTS.findIndex((start) => within(i, start, 40));
  return time >= 0 && (time === 4 ? { power: power + 3 } : { heat: heat + (time === 3 ? 40 : 12) });
});
const paged = (commands) =>
  watch(events, {}, commands)
    .pages(1000)
    .map(({ at }) => STARTS.indexOf(at));

test('without a dismissal, every wash pages', () => {
  expect(paged({})).toEqual([0, 1, 2, 3, 4]);
});

test.each([
  ['open', 2020],
  ['closed', 2500],
])('an incident that is dismissed while %s stops paging, but a larger or another one pages', (_, at) => {
  expect(paged({ [at]: 'dismiss' })).toEqual([0, 3, 4]);
});

test('a dismissal can be undone, even if it was sent twice', () => {
  expect(paged({ 2020: 'dismiss', 2021: 'dismiss', 3000: 'undismiss' })).toEqual([0, 2, 3, 4]);
});
