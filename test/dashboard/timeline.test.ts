import { describe, expect, it } from 'vitest';
import { timelineOf } from '../../src/dashboard/live/timeline.js';

describe('the axis of a chart', () => {
  it('orders points by time, and keeps the higher score of a repeated one', () => {
    const scores = [1, 2, 9, 3];
    const { x, timed, arrange } = timelineOf({ times: [10, 30, 20, 20], scores, stride: 1 });
    expect([x, timed, arrange(scores)]).toEqual([[10, 20, 30], true, [1, 9, 2]]);
  });

  it.each([
    ['missing', [1, null, 3]],
    ['all alike', [5, 5, 5]],
  ])('counts events when times are %s', (_how, times) => {
    expect(timelineOf({ times, scores: [1, 2, 3], stride: 30 })).toMatchObject({ x: [-60, -30, 0], timed: false });
  });
});
