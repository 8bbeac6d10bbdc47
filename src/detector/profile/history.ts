import { z } from 'zod';
import { storedDouble, storedDoubles } from '../snapshot.js';
import { lengthened } from '../vectors.js';
import type { Profile } from './profile.js';
import { Observation } from './observation.js';
import { Trace } from './trace.js';

const FITTED_SHARE = 0.4;
const FEWEST_READINGS = 8;
/** In standard deviations. */
const SPIKE = 6;
const TRIMMED_SHARE = 0.15;
const TRIMMING_ROUNDS = 3;
const READMITTING_ROUNDS = 12;
/** When only this share is left out, it may be a heavy tail. That has no gaps, so longer strides reach its end. */
const FEW_LEFT = 0.06;
const TAIL_REACH = 1.7;

export const storedHistorySchema = z.array(z.object({ key: z.string(), time: storedDouble, readings: storedDoubles }));
export type History = z.infer<typeof storedHistorySchema>;

/** Fits an empty profile to the first events of a model, all at once. Returns the readings that it took as normal. */
export function fitHistory(profile: Profile, history: History, unusual: number): Float64Array[] {
  const fit = new HistoryFit(profile, history);
  fit.locateSensors();
  const calm = fit.withoutSpikes();
  fit.fitMoments(calm);
  const normal = profile.ordered ? calm : fit.withoutOutliers(unusual);
  fit.validate(normal);
  fit.lookAt(fit.rows, true);
  profile.begin(history.length);
  return normal.map(({ readings }) => readings);
}

class HistoryFit {
  readonly rows: Observation[];

  constructor(
    private readonly profile: Profile,
    private readonly history: History,
  ) {
    const size = profile.sensors.length;
    this.rows = history.map(({ time, readings }) => {
      const row = new Observation(size);
      row.time = time;
      row.readings.set(lengthened(readings, size, NaN));
      return row;
    });
  }

  locateSensors(): void {
    const { sensors } = this.profile;
    sensors.forEach((sensor, j) => {
      const column = this.rows.map(({ readings }) => readings[j]).filter((reading) => !Number.isNaN(reading));
      if (column.length >= FEWEST_READINGS) sensor.locate(column);
    });
    this.lookAt(this.rows);
    for (const { readings, steps } of this.rows) {
      sensors.forEach((sensor, j) => Number.isNaN(readings[j]) || sensor.noteStep(steps[j]));
    }
  }

  /** Call while the sensors have only their rough scales, which spikes have not inflated. */
  withoutSpikes(): readonly Observation[] {
    const { rows } = this;
    const isFar = (i: number, j: number) => Math.abs(rows[i]?.own.level[j] ?? 0) > SPIKE;
    const isSpike = (i: number, j: number) => rows[i].present[j] && isFar(i, j) && !isFar(i - 1, j) && !isFar(i + 1, j);
    const calm = rows.filter((_, i) => !this.profile.sensors.some((sensor, j) => sensor.scale > 0 && isSpike(i, j)));
    return calm.length < rows.length * (1 - TRIMMED_SHARE) ? rows : calm;
  }

  fitMoments(rows: readonly Observation[]): void {
    const { profile } = this;
    for (const part of [...profile.sensors, ...profile.groups]) part.forget();
    this.lookAt(rows);
    for (const row of rows) profile.learnMoments(row);
    profile.settleMoments();
    for (const sensor of profile.sensors) if (sensor.located) sensor.trust();
  }

  /**
   * History is rarely clean. Drop the strangest rows until the fit stands on the rest, then take back those that
   * turn out not to be unusual.
   */
  withoutOutliers(unusual: number): readonly Observation[] {
    const { rows } = this;
    let normal: readonly Observation[] = rows;
    for (let round = 0; round < TRIMMING_ROUNDS; round++) {
      const scores = this.scoreAgainst(normal);
      const limit = scores.toSorted()[Math.floor(rows.length * (1 - TRIMMED_SHARE))];
      normal = rows.filter((_, i) => scores[i] <= limit);
    }
    for (let round = 0; round < READMITTING_ROUNDS && normal.length < rows.length; round++) {
      const before = normal.length;
      const scores = this.scoreAgainst(normal);
      const limit = before < rows.length * (1 - FEW_LEFT) ? unusual : TAIL_REACH * unusual;
      normal = rows.filter((_, i) => scores[i] <= limit);
      if (normal.length <= before) break;
    }
    return normal;
  }

  /** A fit flatters the rows it was made on, so spreads and tails are measured on later rows, as they will be live. */
  validate(normal: readonly Observation[]): void {
    const split = Math.ceil(normal.length * FITTED_SHARE);
    const later = normal.slice(split);
    this.fitMoments(normal.slice(0, split));
    this.lookAt(later);
    this.fitEvidence(later);
    this.calibrate(later);
    this.fitMoments(normal);
  }

  private scoreAgainst(normal: readonly Observation[]): Float64Array {
    this.fitMoments(normal);
    this.lookAt(this.rows);
    this.fitEvidence(normal);
    this.calibrate(normal);
    return Float64Array.from(this.rows, (row) => this.profile.score(row));
  }

  private fitEvidence(rows: readonly Observation[]): void {
    const { views, sensors } = this.profile;
    views.settle(0, sensors);
    // Tails are measured against spreads, so a first pass finds those.
    for (const kept of [0, 1]) {
      for (const row of rows) views.learn(row, 1);
      views.settle(kept, sensors);
    }
  }

  private calibrate(rows: readonly Observation[]): void {
    const { profile } = this;
    profile.calibration.settle(0, profile.dependence, 0);
    for (const row of rows) {
      profile.score(row);
      profile.calibration.learn(row);
    }
    profile.calibration.settle(1, profile.dependence, this.rows.length);
  }

  lookAt(rows: readonly Observation[], learning = false): void {
    const chosen = new Set(rows);
    const traces = new Map<string, Trace[]>();
    this.rows.forEach((row, i) => {
      if (!chosen.has(row)) return;
      const { key } = this.history[i];
      const ofKey = traces.get(key) ?? Array.from(row.readings, () => new Trace());
      traces.set(key, ofKey);
      this.profile.look(row, ofKey, learning);
    });
  }
}
