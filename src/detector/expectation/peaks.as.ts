// Waits for the peaks that a cycle expects, such as a nightly job's, and notices when one does not come.
import { bounded } from '../kernel/lanes.as';
import { levelQuantile } from '../ranks/histograms.as';
import { ORDINARY, OUTLYING } from '../terms';
import { Cycle, PROVEN_TURNS, Slot } from './cycle.as';
import { usualLevels, usualSteps } from './gaussian.as';

/** A peak that is further from its time than this share of the turn, or than this many slots, is another one. */
const LEEWAY_SHARE: f64 = 1 / 12;
const MOST_LEEWAY = 8;
/** The share of a Gaussian that lies more than one standard deviation under its middle. */
const ONE_SIGMA = 0.16;

/** Call as a slot closes, before it learns that it ranged from `low` to `high`. */
export function awaitPeaks(cycle: Cycle, j: i32, low: f64, high: f64): void {
  const standing = cycle.of[j];
  const leeway = max(1, min(MOST_LEEWAY, (LEEWAY_SHARE * cycle.count) as i32));
  if (standing.kept > 0) standing.kept++;
  if (standing.awaited !== 0) standing.waited++;
  else if (!beginWaiting(cycle, j, leeway)) return;

  if (isHalfwayThere(cycle, j, low, high)) {
    standing.lateness = max(standing.lateness, standing.waited);
    standing.kept = Math.max(1, standing.kept);
    standing.awaited = 0;
    return;
  }
  if (standing.waited === min(leeway, 1 + 2 * standing.lateness) && isAbsenceNews(cycle, j)) {
    standing.overdue = usualLevels.centres[j] + standing.awaited;
    standing.reports = standing.kept > 4 * slotsToProve(cycle, j) ? 1 : standing.reports + 1;
  }
  if (standing.waited === leeway) standing.kept = standing.awaited = 0;
}

/** Returns whether a peak usually begins in the open slot, and has not come early. */
function beginWaiting(cycle: Cycle, j: i32, leeway: i32): bool {
  const standing = cycle.of[j];
  const height = peakIn(cycle, j, cycle.slot(j, cycle.open));
  if (height === 0 || peakIn(cycle, j, cycle.slot(j, cycle.open - 1)) * height > 0) return false;
  standing.awaited = height as f32;
  standing.waited = 0;
  for (let ago = 1; ago <= leeway; ago++) {
    const earlier = cycle.slot(j, cycle.open - ago);
    if (peakIn(cycle, j, earlier) * height > 0) break;
    if (isHalfwayThere(cycle, j, earlier.lastLow, earlier.lastHigh)) standing.awaited = 0;
  }
  return standing.awaited !== 0;
}

/** It is if the peaks have long been dependable, and this one is tall. */
function isAbsenceNews(cycle: Cycle, j: i32): bool {
  const standing = cycle.of[j];
  if (standing.kept <= slotsToProve(cycle, j) || !standing.isPunctual) return false;
  // A long peak widens the sensor's own scale, so its height is held against the spread on the other side.
  const spread = levelQuantile(j, 0.5) - levelQuantile(j, standing.awaited > 0 ? ONE_SIGMA : 1 - ONE_SIGMA);
  return Math.abs(standing.awaited) > 2 * OUTLYING * Math.abs(spread) * usualLevels.scales[j];
}

/** Each report doubles it, so that a peak which is often left out stops paging. */
function slotsToProve(cycle: Cycle, j: i32): f64 {
  return (1 + PROVEN_TURNS) * cycle.count * Math.pow(2, cycle.of[j].reports);
}

/** How far from its centre a sensor usually goes in a slot, if that is a peak; or else 0. */
function peakIn(cycle: Cycle, j: i32, slot: Slot): f64 {
  const scale = usualLevels.scales[j];
  const least = bounded(OUTLYING * usualSteps.scales[j], ORDINARY * scale, OUTLYING * scale);
  const rise = heightOf(cycle, j, slot.usualHigh);
  const fall = heightOf(cycle, j, slot.usualLow);
  return rise > least ? rise : fall < -least ? fall : 0;
}

function isHalfwayThere(cycle: Cycle, j: i32, low: f64, high: f64): bool {
  const awaited = cycle.of[j].awaited;
  return heightOf(cycle, j, awaited > 0 ? high : low) / awaited > 0.5;
}

function heightOf(cycle: Cycle, j: i32, fromOrigin: f64): f64 {
  return cycle.of[j].origin + fromOrigin - usualLevels.centres[j];
}
