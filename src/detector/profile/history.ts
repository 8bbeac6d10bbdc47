import { z } from 'zod';
import { storedDouble, storedDoubles } from '../snapshot.js';
import { lengthened } from '../vectors.js';
import type { Profile } from './profile.js';
import { Observation } from './observation.js';
import { Trace } from './trace.js';

const FITTED_SHARE = 0.4;
const FEWEST_READINGS = 8;
const TRIMMED_SHARE = 0.15;
const TRIMMING_ROUNDS = 3;
const READMITTING_ROUNDS = 3;

export const storedHistorySchema = z.array(z.object({ key: z.string(), time: storedDouble, readings: storedDoubles }));
export type History = z.infer<typeof storedHistorySchema>;

/** Fits an empty profile to the first events of a model, all at once. Returns the readings that it took as normal. */
export function fitHistory(profile: Profile, history: History, unusual: number): Float64Array[] {
  const fit = new HistoryFit(profile, history);
  fit.locateSensors();
  fit.fitMoments(fit.rows);
  const normal = profile.ordered ? fit.rows : fit.withoutOutliers(unusual);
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
    const { profile, rows } = this;
    let normal = rows;
    for (let round = 0; round < TRIMMING_ROUNDS + READMITTING_ROUNDS; round++) {
      this.fitMoments(normal);
      this.lookAt(rows);
      this.fitEvidence(normal);
      this.calibrate(normal);
      const scores = Float64Array.from(rows, (row) => profile.score(row));
      const limit =
        round < TRIMMING_ROUNDS ? scores.toSorted()[Math.floor(rows.length * (1 - TRIMMED_SHARE))] : unusual;
      normal = rows.filter((_, i) => scores[i] <= limit);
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
      if (!traces.has(key))
        traces.set(
          key,
          Array.from(row.readings, () => new Trace()),
        );
      this.profile.look(row, traces.get(key)!, learning);
    });
  }
}
