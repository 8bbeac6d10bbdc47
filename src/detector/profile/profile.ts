import { z } from 'zod';
import type { DetectorSettings, FeatureSettings } from '../settings.js';
import { storedCount } from '../snapshot.js';
import { clamp } from '../vectors.js';
import { Calibration, storedCalibrationSchema } from './calibration.js';
import { DailyPeaks, storedPeaksSchema } from './daily-peaks.js';
import { measureDependence, storedDependenceSchema, type Dependence } from './dependence.js';
import type { Observation } from './observation.js';
import { GROUP_SIZE, Relations, storedRelationsSchema } from './relations.js';
import { Sensor, storedSensorSchema } from './sensor.js';
import type { Trace } from './trace.js';
import { storedViewsSchema, Views } from './views.js';

/** A tolerated reading this far out would upset the prediction of the others, so it is left out of it. */
const HIDDEN_FROM = 3;
const SHORTEST_BETWEEN_FITS = 16;
const LONGEST_BETWEEN_FITS = 256;
/** From this many events on, the costly sums take in one event in `SAMPLED`, with that weight. */
const MATURE = 2048;
const SAMPLED = 4;
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

export const storedProfileSchema = z.object({
  sensors: z.array(storedSensorSchema),
  groups: z.array(storedRelationsSchema),
  views: storedViewsSchema,
  calibration: storedCalibrationSchema,
  peaks: storedPeaksSchema,
  dependence: storedDependenceSchema,
  learned: storedCount,
  settledAt: storedCount,
});
type StoredProfile = z.infer<typeof storedProfileSchema>;

/** What is normal: for each sensor, between sensors, and for their evidence taken together. See docs/detection.md. */
export class Profile {
  readonly sensors: Sensor[];
  readonly groups: Relations[];
  readonly views: Views;
  readonly calibration: Calibration;
  dependence: Dependence;
  private readonly peaks: DailyPeaks;
  learned: number;
  private settledAt: number;
  /** Exponential forgetting over half the window gives events the same mean age as the window does. */
  private readonly memory: number;

  constructor(
    settings: DetectorSettings['model'],
    private readonly declared: readonly FeatureSettings[],
    stored?: StoredProfile,
  ) {
    this.memory = settings.window / 2;
    this.sensors = stored?.sensors.map((sensor) => Sensor.restore(sensor)) ?? [];
    this.groups = stored?.groups.map((group, i) => new Relations(i * GROUP_SIZE, group)) ?? [];
    this.views = new Views(settings.views, stored?.views);
    this.calibration = new Calibration(stored?.calibration);
    this.peaks = new DailyPeaks(stored?.peaks);
    this.dependence = stored?.dependence ?? measureDependence([]);
    this.learned = stored?.learned ?? 0;
    this.settledAt = stored?.settledAt ?? 0;
    this.views.setOrder(this.dependence.order);
  }

  /** Whether no sensor has a scale yet. */
  get idle(): boolean {
    return this.sensors.every(({ scale }) => scale === 0);
  }

  get mature(): boolean {
    return this.learned >= MATURE;
  }

  get ordered(): boolean {
    return this.dependence.order >= 0.5;
  }

  /** Makes room for the features that have appeared. */
  grow(): void {
    const size = this.declared.length;
    while (this.sensors.length < size) this.sensors.push(new Sensor());
    for (let first = 0; first < size; first += GROUP_SIZE) {
      (this.groups[first / GROUP_SIZE] ??= new Relations(first)).grow(Math.min(GROUP_SIZE, size - first));
    }
    this.views.grow(size);
  }

  /**
   * Finds an observation's deviations from its readings, and moves the key's traces on.
   * @param learning Whether to note the sensors' habits, which show in anomalous events too.
   */
  look(observation: Observation, traces: readonly Trace[], learning: boolean): void {
    const { readings, steps, own, present, suspect } = observation;
    const { sensors, declared, ordered } = this;
    for (let j = 0; j < readings.length; j++) {
      present[j] = suspect[j] = 0;
      const reading = readings[j];
      if (Number.isNaN(reading)) continue;
      const sensor = sensors[j];
      if (declared[j].kind === 'angle') traces[j].unwrap(reading, declared[j].turn);
      steps[j] = reading - traces[j].previous;
      traces[j].follow(observation, j, sensor);
      if (learning) sensor.noteStep(steps[j]);
      if (!sensor.located) continue;
      // In time order a lone spike is an event in its own right. Among independent rows it is part of the tail.
      if (!ordered) own.level[j] = sensor.tame(own.level[j], steps[j], learning);
      const tolerated = tolerates(declared[j], reading - sensor.centre);
      if (!tolerated || Math.abs(own.level[j]) < HIDDEN_FROM) present[j] = 1;
      if (!tolerated && sensor.trusted) suspect[j] = 1;
    }
    if (learning) this.peaks.note(observation);
    this.peaks.excuse(observation);
    this.predict(observation);
  }

  predict(observation: Observation): void {
    for (const group of this.groups) group.predict(observation);
  }

  /** -log10 of the chance that a normal event is this unusual. */
  score(observation: Observation): number {
    this.views.weigh(observation);
    return this.calibration.score(observation);
  }

  /** Under 1 if every sensor of the event is too new to be judged. */
  progress({ readings }: Observation): number {
    let most = 0;
    for (let j = 0; j < readings.length && most < 1; j++)
      if (!Number.isNaN(readings[j])) most = Math.max(most, this.sensors[j].progress);
    return most;
  }

  /** The standard deviation of a sensor given the others, in units of its own. */
  uncertainty(sensor: number): number {
    return this.groups[Math.floor(sensor / GROUP_SIZE)].uncertainty(sensor);
  }

  /** @param withViews Whether the event's deviations are those of a good fit, and so worth learning too. */
  learn(observation: Observation, withViews: boolean): void {
    // The golden ratio spreads the sample evenly, and cannot fall into step with a cycle in the stream.
    const weight = this.mature ? SAMPLED * Number((this.learned * GOLDEN_RATIO) % 1 < 1 / SAMPLED) : 1;
    this.learnMoments(observation, weight);
    if (withViews && weight > 0) this.views.learn(observation, weight);
    const interval = clamp(++this.learned / 8, SHORTEST_BETWEEN_FITS, LONGEST_BETWEEN_FITS);
    if (this.learned - this.settledAt >= interval) this.settle();
  }

  learnMoments(observation: Observation, weight = 1): void {
    const { readings, present } = observation;
    for (let j = 0; j < readings.length; j++) {
      const sensor = this.sensors[j];
      if (present[j] || (!sensor.located && !Number.isNaN(readings[j]))) sensor.learn(observation, j);
    }
    if (weight > 0) for (const group of this.groups) group.learn(observation, weight);
  }

  /** Puts what was learned since the last time to use. */
  settle(): void {
    if (this.learned === this.settledAt) return;
    // A young profile forgets faster, since what it measured at first was measured against a worse fit.
    const kept = Math.exp((this.settledAt - this.learned) / Math.min(this.memory, this.learned));
    this.settledAt = this.learned;
    this.refit(kept);
  }

  /** Refits, then multiplies the weight of the evidence so far by `kept`. */
  refit(kept: number): void {
    this.settleMoments();
    this.views.settle(kept, this.sensors);
    this.calibration.settle(kept, this.dependence, this.learned);
  }

  settleMoments(): void {
    const ratios = this.sensors.map((sensor) => sensor.settle(this.memory));
    for (const group of this.groups) group.settle(ratios, this.memory);
    this.dependence = measureDependence(this.sensors);
    this.views.setOrder(this.dependence.order);
  }

  /** Marks the end of a fit to a history of this many events. */
  begin(events: number): void {
    this.learned = this.settledAt = events;
  }

  snapshot(): StoredProfile {
    const { dependence, learned, settledAt } = this;
    return {
      sensors: this.sensors.map((sensor) => sensor.snapshot()),
      groups: this.groups.map((group) => group.snapshot()),
      views: this.views.snapshot(),
      calibration: this.calibration.snapshot(),
      peaks: this.peaks.snapshot(),
      dependence,
      learned,
      settledAt,
    };
  }

  get bytes(): number {
    return this.groups.reduce((sum, { bytes }) => sum + bytes, 6000 + 700 * this.sensors.length + this.peaks.bytes);
  }
}

function tolerates({ direction, minDeviation }: FeatureSettings, deviation: number): boolean {
  if (minDeviation > 0 && Math.abs(deviation) < minDeviation) return true;
  return direction !== 'both' && (direction === 'high' ? deviation < 0 : deviation > 0);
}
