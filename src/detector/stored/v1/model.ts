import { localQuarter, QUARTERS_A_DAY } from '../../expectation/calendar.js';
import { rehearse } from '../../learning/warm-up.js';
import { Profile, type StoredProfile } from '../../profile.js';
import { featureSchema, type DetectorSettings } from '../../settings.js';
import { imitate } from './imitation.js';
import { headSchema, paneSchema, PEAK_SLOTS, type Pane, type Profile as OldProfile } from './shapes.js';

const REHEARSED = 1024;
const DAY = 86_400_000;
/** In standard deviations: the range of a sensor outside its daily peaks. */
const ORDINARY = 2;

/** The model of a head of format 1 in the present shape, still to be checked. */
export function upgradeModel(head: unknown, part: (name: string) => unknown, settings: DetectorSettings['model']) {
  const { panes, model } = headSchema.parse(head);
  const { ranks, history, profile, ...kept } = model;
  const closed = panes.map((name) => paneSchema.parse(part(name)));
  return {
    ...kept,
    history: history ?? [],
    profile: history ? null : upgradeProfile(profile, [...closed, ranks.open], settings),
  };
}

/**
 * Format 1 knew each sensor's readings, habits and daily peaks, and how the sensors relate. All that carries over.
 * It kept no ranks of views, so these are rehearsed on rows that imitate its past, and real events soon outweigh them.
 */
function upgradeProfile(old: OldProfile, panes: Pane[], settings: DetectorSettings['model']): StoredProfile {
  const declared = old.sensors.map(() => featureSchema.parse({}));
  const rows = imitate(old, panes, REHEARSED);
  const profile = new Profile(settings, declared, false);
  const { expectation, habits } = profile;
  old.sensors.forEach((sensor, j) => {
    habits.resume(j, sensor);
    if (sensor.first) return;
    const readings = rows.map((row) => row[j]);
    expectation.locate(j, readings);
  });
  expectation.levels.resume(
    old.sensors.map((sensor) => (sensor.first ? { ...sensor, centre: NaN } : sensor)),
    old.groups,
  );
  expectation.levels.settle(Infinity, (j) => habits.grain(j));
  resumePeaks(profile, old, settings.timeZone ?? 'UTC');
  const real = profile.snapshot();

  rehearse(
    profile,
    rows.map((readings) => ({ key: '', time: NaN, readings })),
  );
  const rehearsed = profile.snapshot();
  const { steps, modes } = rehearsed.expectation;
  const newcomers = old.sensors.flatMap(({ first }, j): [number, number[]][] => (first ? [[j, first]] : []));
  return { ...rehearsed, habits: real.habits, expectation: { ...real.expectation, steps, modes, newcomers } };
}

/** A peak that came in the same half hour, or the next, on two of the last three days is part of the daily cycle. */
function resumePeaks({ expectation }: Profile, { sensors, peaks }: OldProfile, timeZone: string): void {
  const midnight = localQuarter(timeZone, (peaks.today ?? 0) * DAY);
  const bySide = new Map(peaks.peaks);
  const height = (side: number, quarter: number) => {
    const near = (day: number) =>
      Math.max(
        ...[PEAK_SLOTS - 1, 0, 1].map(
          (step) => bySide.get(side)?.[day * PEAK_SLOTS + (((quarter >> 1) + step) % PEAK_SLOTS)] ?? 0,
        ),
      );
    return Math.max(ORDINARY, [near(1), near(2), near(3)].sort((a, b) => a - b)[1]);
  };
  for (const j of new Set([...bySide.keys()].map((side) => side >> 1))) {
    const { centre, scale } = sensors[j];
    for (let quarter = 0; quarter < QUARTERS_A_DAY; quarter++) {
      const range = [centre - scale * height(2 * j + 1, quarter), centre + scale * height(2 * j, quarter)];
      expectation.calendar.day.resume(j, midnight + quarter, range, centre);
    }
  }
}
