import { describe, expect, it } from 'vitest';
import { systemClock } from '../../../src/daemon/clock.js';
import { Archive } from '../../../src/daemon/state/archive.js';
import { PendingRecords } from '../../../src/daemon/state/pending-records.js';

/** Files `[key, hour]` in turn with room for a hundred, and returns those that are left. */
function keptOf(incidents) {
  const archive = new Archive([], new PendingRecords(), () => 300_000, systemClock);
  incidents.forEach(([key, hour], id) =>
    archive.file({ id, key, openedAt: new Date(hour * 3_600_000).toISOString() }, null),
  );
  expect(archive.incidents.length).toBeLessThanOrEqual(100);
  return archive.incidents.map(({ id }) => id);
}
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

describe('a full archive', () => {
  it('takes from a key that flaps its own oldest incidents', () => {
    const kept = keptOf([['quiet', 0], ['quiet', 1], ...times(500, (hour) => ['flapping', hour])]);
    expect(kept).toEqual([0, 1, ...times(kept.length - 2, (index) => 504 - kept.length + index)]);
  });

  it('lets a storm across the fleet take nothing from before or after it', () => {
    const storm = times(500, (index) => [`key-${index}`, 5]);
    const kept = keptOf([['a', 0], ['a', 1], ['b', 5], ...storm, ['c', 6]]);
    expect(kept).toEqual(expect.arrayContaining([0, 1, 2, 503]));
  });

  it('gives up the oldest when nothing is crowded', () => {
    const kept = keptOf(times(500, (index) => [`flight-${index}`, index]));
    expect(kept).toEqual(times(kept.length, (index) => 500 - kept.length + index));
  });
});
