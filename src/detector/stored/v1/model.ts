import { localQuarter } from '../../expectation/clock.js';
import { kernel } from '../../kernel/kernel.js';
import { rehearse } from '../../learning/warm-up.js';
import { Profile, type StoredProfile } from '../../profile.js';
import { featureSchema, type DetectorSettings } from '../../settings.js';
import { GROUP_SIZE, ORDINARY, QUARTERS_A_DAY } from '../../terms.js';
import { imitate } from './imitation.js';
import { headSchema, paneSchema, PEAK_SLOTS, type Pane, type Profile as OldProfile } from './shapes.js';

const REHEARSED = 1024;
const DAY = 86_400_000;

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
  old.sensors.forEach(({ first }, j) => {
    if (!first)
      profile.locate(
        j,
        rows.map((row) => row[j]),
      );
  });
  resumeSensors(profile, old);
  rehearse(
    profile,
    rows.map((readings) => ({ key: '', time: NaN, readings })),
  );
  // What is real replaces what the imitation added to it.
  resumeSensors(profile, old);
  resumePeaks(profile, old, settings.timeZone ?? 'UTC');
  const stored = profile.snapshot();
  profile.shelve();
  const newcomers = old.sensors.flatMap(({ first }, j): [number, number[]][] => (first ? [[j, first]] : []));
  return { ...stored, newcomers };
}

function resumeSensors(profile: Profile, { sensors, groups }: OldProfile): void {
  profile.bind();
  sensors.forEach(({ first, centre, scale, weight, sum, squares, readings, moves, resolution, longestRun }, j) => {
    kernel.resumeHabits(j, readings, moves, resolution, longestRun);
    kernel.resumeLevel(j, first ? NaN : centre, scale, weight, sum, squares);
    const group = groups[Math.floor(j / GROUP_SIZE)];
    const row = j % GROUP_SIZE;
    kernel.resumeSum(j, group.sums[row], group.weight);
    for (let k = 0; k <= row; k++) kernel.resumeProduct(j, k, group.products[(row * (row + 1)) / 2 + k]);
  });
  kernel.refitLevels();
}

/** A peak that came in the same half hour, or the next, on two of the last three days is part of the daily cycle. */
function resumePeaks(profile: Profile, { sensors, peaks }: OldProfile, timeZone: string): void {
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
    profile.openCalendar();
    for (let quarter = 0; quarter < QUARTERS_A_DAY; quarter++) {
      const [low, high] = [-scale * height(2 * j + 1, quarter), scale * height(2 * j, quarter)];
      kernel.resumeDay(j, midnight + quarter, centre, low, high);
    }
  }
}
