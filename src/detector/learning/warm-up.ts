import { z } from 'zod';
import { stateIn } from '../expectation/state-levels.js';
import type { Profile } from '../profile.js';
import { Cadence } from '../sensors/cadence.js';
import { storedDouble, storedDoubles } from '../snapshot.js';
import { Continuity, Depth } from '../terms.js';
import { Track } from '../track.js';
import { sentinelIn, spikesIn } from './strays.js';

/** The first events teach only the expectation, and the next the ranks too, since each stage measures the one before. */
const RANKS_FROM = 0.25;
const CALIBRATION_FROM = 0.375;
const LONGEST_STAGE = 256;
const FEWEST_READINGS = 8;

export const storedHistorySchema = z.array(z.object({ key: z.string(), time: storedDouble, readings: storedDoubles }));
export type History = z.infer<typeof storedHistorySchema>;

/** Teaches an empty profile the first events of a model. They all count as normal, but for sentinels and spikes. */
export function warmUp(profile: Profile, given: History, afterEach?: () => void): void {
  const sensors = [...profile.declared.keys()];
  const history = given.map(({ readings, ...event }) => ({
    ...event,
    readings: Float64Array.from(sensors, (j) => readings[j] ?? NaN),
  }));
  const byState = new Map<string, Float64Array[]>();
  for (const { readings } of history) {
    const state = stateIn(readings, profile.declared);
    if (!byState.has(state)) byState.set(state, []);
    byState.get(state)!.push(readings);
  }
  const measuring = sensors.filter((j) => profile.declared[j].kind !== 'state');
  const spikes = new Set<Float64Array>();
  for (const [state, rows] of byState) {
    blankSentinels(rows, measuring);
    for (const j of measuring) for (const i of spikesIn(rows.map((row) => row[j]))) spikes.add(rows[i]);
    for (const row of state === '' ? [] : rows.filter((row) => !spikes.has(row)))
      profile.states.learn(
        state,
        row,
        () => true,
        () => NaN,
      );
  }

  const columns = columnsOf(
    profile,
    history.filter(({ readings }) => !spikes.has(readings)),
  );
  const known = sensors.filter((j) => columns[j].length >= FEWEST_READINGS);
  for (const j of known)
    profile.locate(j, columns[j].slice(0, Math.max(LONGEST_STAGE, columns[j].length) * RANKS_FROM));
  rehearse(profile, history, spikes, afterEach);
  for (const j of known)
    if (2 * columns[j].length >= history.length && !Number.isNaN(profile.centre(j))) profile.trust(j);
}

/**
 * Runs events through a profile that learns each after it has been measured, as it will live.
 * @param spikes The readings of those that only the calendar is to be shown, in case they come every day.
 */
export function rehearse(
  profile: Profile,
  history: History,
  spikes = new Set<Float64Array>(),
  afterEach?: () => void,
): void {
  const { observation } = profile;
  const keys = new Map<string, { track: Track; cadence: Cadence; time: number }>();
  const stage = Math.min(history.length, LONGEST_STAGE);
  history.forEach(({ key, time, readings }, i) => {
    const { track, cadence, time: before } = keys.get(key) ?? { track: new Track(), cadence: new Cadence(), time: NaN };
    keys.set(key, { track, cadence, time });
    observation.readings.set(readings);
    const gap = Math.max(0, time - before);
    const moment = {
      time,
      gap,
      continuity: profile.enterState(track) ? Continuity.newState : cadence.continuityAfter(gap),
    };
    cadence.note(gap);
    profile.look(track, moment, true);
    profile.note(moment, true, []);
    // To all else it is a row of blanks.
    if (spikes.has(readings)) {
      observation.readings.fill(NaN);
      profile.look(track, moment, true);
    }
    const depth =
      i < RANKS_FROM * stage ? Depth.expectation : i < CALIBRATION_FROM * stage ? Depth.ranks : Depth.calibration;
    track.moveOn(observation.whole);
    profile.learn(observation.whole, false, observation.isUnseasonal ? Math.min(depth, Depth.ranks) : depth);
    track.keepDraft();
    if (depth === Depth.calibration) afterEach?.();
  });
  for (const { track } of keys.values()) track.shelve();
  profile.settle();
}

function blankSentinels(rows: readonly Float64Array[], sensors: readonly number[]): void {
  for (const j of sensors) {
    const sentinel = sentinelIn(rows.map((row) => row[j]));
    for (const row of rows) if (row[j] === sentinel) row[j] = NaN;
  }
}

/** Each sensor's readings, less the levels of the states that they came in. */
function columnsOf(profile: Profile, history: History): number[][] {
  const columns = profile.declared.map((): number[] => []);
  const track = new Track();
  for (const { readings } of history) {
    profile.observation.readings.set(readings);
    profile.enterState(track);
    readings.forEach((reading, j) => Number.isNaN(reading) || columns[j].push(reading - track.gauges.offset(j)));
  }
  return columns;
}
