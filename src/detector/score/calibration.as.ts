/**
 * Turns an event's statistics into its score. Each has its own tail, and their chances are joined by a weighted
 * harmonic mean, which holds in the tail however they depend on each other.
 */
import { BY_STATISTIC, numbers, section, table } from '../kernel/layout.as';
import { Floats, Table, workspace } from '../kernel/tables.as';
import { Examination } from '../observation.as';
import { Per, Statistic, STATISTICS } from '../terms';
import { BINS, Tail } from './tail.as';

/**
 * The part of the false alarms that each `Statistic` may spend. From a cold start, a lasting change in many sensors is
 * more often the machine's own doing than a fault. After a history that has shown its states, the reverse holds.
 * Tails are read beyond their data, where they overstate a little, so many small parts may add up to more than 1.
 */
const COLD_SHARES = new StaticArray<f64>(STATISTICS);
const TRAINED_SHARES = new StaticArray<f64>(STATISTICS);
allot(Statistic.suddenInAll, 0.4, 0.35);
allot(Statistic.anyInAll, 0.05, 0.45);
allot(Statistic.suddenInOne, 0.1, 0.01);
allot(Statistic.lastingInOne, 0.3, 0.15);
allot(Statistic.noiseInOne, 0.15, 0.01);
allot(Statistic.anyInOne, 0.25, 0.01);

/** How many rises would earn a fit to all the blocks: see `Tail`. A history leaves fewer states still to come. */
const COLD_RISES: f64 = 4000;
const TRAINED_RISES: f64 = 2000;

let tails = changetype<Table<Tail>>(0);
let counts = changetype<Floats>(0);
const scores = workspace<f64>(STATISTICS);

export function bindCalibration(): void {
  section('calibration');
  tails = table<Tail>('tails', Per.block, 1, BY_STATISTIC);
  counts = numbers<f32>('histograms', Per.block, 2 * BINS.count, BY_STATISTIC);
}

export function blankCalibration(): void {
  for (let k = 0; k < STATISTICS; k++) tails[k].reset();
  counts.clear(2 * STATISTICS * BINS.count);
}

/** -log10 of the chance that a normal event has this much evidence. */
export function calibrated(examination: Examination, trained: bool): f64 {
  const shares = trained ? TRAINED_SHARES : COLD_SHARES;
  let most: f64 = 0;
  for (let k = 0; k < STATISTICS; k++) most = Math.max(most, (scores[k] = tails[k].score(examination.statistics[k])));
  if (most === 0) return 0;
  let rarity: f64 = 0;
  for (let k = 0; k < STATISTICS; k++) rarity += shares[k] * Math.exp((scores[k] - most) * Math.LN10);
  return Math.max(0, most + Math.log(rarity) / Math.LN10);
}

export function learnCalibration(examination: Examination): void {
  for (let k = 0; k < STATISTICS; k++) tails[k].learn(examination.statistics[k], eventsOf(k), blocksOf(k));
}

export function settleCalibration(kept: f64, trained: bool): void {
  for (let k = 0; k < STATISTICS; k++)
    tails[k].settle(kept, trained ? TRAINED_RISES : COLD_RISES, eventsOf(k), blocksOf(k));
}

function allot(statistic: Statistic, cold: f64, trained: f64): void {
  COLD_SHARES[statistic] = cold;
  TRAINED_SHARES[statistic] = trained;
}

function eventsOf(statistic: i32): Floats {
  return counts.from(2 * statistic * BINS.count);
}

function blocksOf(statistic: i32): Floats {
  return eventsOf(statistic).from(BINS.count);
}
