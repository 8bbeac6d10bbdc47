import { z } from 'zod';
import type { Profile } from '../profile.js';
import { storedDouble, storedDoubles } from '../snapshot.js';
import { Depth } from '../terms.js';
import { Track } from '../track.js';

/** The first events teach only the expectation, and the next the ranks too, since each stage measures the one before. */
const RANKS_FROM = 0.25;
const CALIBRATION_FROM = 0.375;
const LONGEST_STAGE = 256;
const FEWEST_READINGS = 8;
/** Spikes fill at most this share of a history, and last at most this many events each. */
const MOST_SPIKES = 0.15;
const LONGEST_SPIKE = 2;
/** The logarithm of the ratio across a gap, times the readings beyond it. In an unbroken tail it is well under 1. */
const GAP = 3;

export const storedHistorySchema = z.array(z.object({ key: z.string(), time: storedDouble, readings: storedDoubles }));
export type History = z.infer<typeof storedHistorySchema>;

/** Teaches an empty profile the first events of a model. They all count as normal, but for spikes beyond a gap. */
export function warmUp(profile: Profile, history: History, afterEach?: () => void): void {
  const sensors = [...profile.declared.keys()];
  const spikes = new Set(sensors.flatMap((j) => spikesIn(history.map(({ readings }) => readings[j] ?? NaN))));
  const calm = history.map(({ key, time, readings: given }, i) => {
    const readings = new Float64Array(sensors.length).fill(NaN);
    if (!spikes.has(i)) readings.set(given);
    return { key, time, readings };
  });
  const columns = sensors.map((j) =>
    calm.map(({ readings }) => readings[j]).filter((reading) => !Number.isNaN(reading)),
  );
  const known = sensors.filter((j) => columns[j].length >= FEWEST_READINGS);
  for (const j of known)
    profile.locate(j, columns[j].slice(0, Math.max(LONGEST_STAGE, columns[j].length) * RANKS_FROM));
  rehearse(profile, calm, afterEach);
  for (const j of known) if (2 * columns[j].length >= history.length) profile.trust(j);
}

/** Runs events through a profile that learns them all, each after it has been measured, as it will be live. */
export function rehearse(profile: Profile, history: History, afterEach?: () => void): void {
  const { observation } = profile;
  const tracks = new Map<string, Track>();
  const stage = Math.min(history.length, LONGEST_STAGE);
  history.forEach(({ key, time, readings }, i) => {
    const track = tracks.get(key) ?? new Track();
    tracks.set(key, track);
    observation.readings.set(readings);
    const moment = { time, afterBreak: false };
    profile.look(track, moment, true);
    profile.note(moment, true, []);
    track.keepAverages(observation.whole);
    const depth =
      i < RANKS_FROM * stage ? Depth.expectation : i < CALIBRATION_FROM * stage ? Depth.ranks : Depth.calibration;
    profile.learn(observation.whole, false, depth);
    track.keepDraft();
    if (depth === Depth.calibration) afterEach?.();
  });
  for (const track of tracks.values()) track.block.shelve();
  profile.settle();
}

/** A tail thins out gradually. Returns the places of brief readings that stand apart from it. */
function spikesIn(column: number[]): number[] {
  const readings = new Float64Array(column.filter((reading) => !Number.isNaN(reading))).sort();
  const centre = readings[readings.length >> 1];
  const distances = readings
    .map((reading) => Math.abs(reading - centre))
    .sort()
    .reverse();
  // A sensor that hardly moves has no tail for anything to stand apart from.
  if (!(distances[readings.length >> 1] > 0)) return [];
  let limit = Infinity;
  for (let beyond = 1; beyond <= MOST_SPIKES * readings.length; beyond++) {
    const [outer, inner] = [distances[beyond - 1], distances[beyond]];
    if (beyond * Math.log(outer / inner) > GAP && outer > 3 * distances[readings.length >> 2]) limit = inner;
  }
  const spikes: number[] = [];
  for (let start = 0, end = 0; start < column.length; start = ++end) {
    while (Math.abs(column[end] - centre) > limit) end++;
    if (end - start <= LONGEST_SPIKE) for (let i = start; i < end; i++) spikes.push(i);
  }
  return spikes;
}
