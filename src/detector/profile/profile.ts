import { z } from 'zod';
import type { FeatureSettings } from '../settings.js';
import { storedCount } from '../snapshot.js';
import { clamp } from '../vectors.js';
import { Calibration, storedCalibrationSchema } from './calibration.js';
import { Evidence, storedEvidenceSchema } from './evidence.js';
import { GROUP_SIZE, Relations, storedRelationsSchema } from './relations.js';
import { Sensor, storedSensorSchema } from './sensor.js';
import { GIVEN_OTHERS, LEVEL, SIGHTS, type Observation } from './sights.js';
import type { Trace } from './trace.js';

/** A tolerated reading this far out would upset the prediction of the others, so it is left out of it. */
const HIDDEN_FROM = 3;
const LONGEST_BETWEEN_FITS = 256;

export const storedProfileSchema = z.object({
  sensors: z.array(storedSensorSchema),
  groups: z.array(storedRelationsSchema),
  evidence: storedEvidenceSchema,
  calibration: storedCalibrationSchema,
  order: z.number().min(0).max(1),
  learned: storedCount,
  settledAt: storedCount,
});
export type StoredProfile = z.infer<typeof storedProfileSchema>;

/** What is normal: for each sensor, between sensors, and for their evidence taken together. See docs/detection.md. */
export class Profile {
  readonly sensors: Sensor[];
  readonly groups: Relations[];
  readonly evidence: Evidence;
  readonly calibration: Calibration;
  /** From 0 for independent rows to 1 for a stream in time order: the weight of the views that look at the past. */
  order: number;
  learned: number;
  private settledAt: number;
  /** Exponential forgetting over half the window gives events the same mean age as the window does. */
  private readonly memory: number;

  constructor(
    window: number,
    private readonly declared: readonly FeatureSettings[],
    stored?: StoredProfile,
  ) {
    this.memory = window / 2;
    this.sensors = stored?.sensors.map((sensor) => Sensor.restore(sensor)) ?? [];
    this.groups = stored?.groups.map((group, i) => new Relations(i * GROUP_SIZE, group)) ?? [];
    this.evidence = new Evidence(stored?.evidence);
    this.calibration = new Calibration(stored?.calibration);
    this.order = stored?.order ?? 0;
    this.learned = stored?.learned ?? 0;
    this.settledAt = stored?.settledAt ?? 0;
  }

  /** Makes room for the features that have appeared. */
  grow(): void {
    const size = this.declared.length;
    while (this.sensors.length < size) this.sensors.push(new Sensor());
    for (let first = 0; first < size; first += GROUP_SIZE) {
      (this.groups[first / GROUP_SIZE] ??= new Relations(first)).grow(Math.min(GROUP_SIZE, size - first));
    }
    this.evidence.grow(size);
  }

  /** Completes an observation from its readings, and moves the key's traces on. */
  look(observation: Observation, traces: readonly Trace[]): void {
    const { readings, steps, sights, present, suspect } = observation;
    for (let j = 0; j < readings.length; j++) {
      present[j] = suspect[j] = 0;
      const reading = readings[j];
      if (Number.isNaN(reading)) continue;
      const sensor = this.sensors[j];
      steps[j] = reading - traces[j].previous;
      traces[j].follow(reading, sensor, sights, j * SIGHTS);
      if (!sensor.located) continue;
      const tolerated = tolerates(this.declared[j], reading - sensor.centre);
      present[j] = Number(!tolerated || Math.abs(sights[j * SIGHTS + LEVEL]) < HIDDEN_FROM);
      suspect[j] = Number(!tolerated && sensor.trusted);
    }
    this.predict(observation);
  }

  predict({ sights, present }: Observation): void {
    for (const group of this.groups) group.predict(sights, present);
  }

  /** The evidence against one sensor on one timescale, on its own or, with `GIVEN_OTHERS` added, given the others. */
  weigh({ sights }: Observation, sensor: number, view: number): number {
    const sight = sensor * SIGHTS + view;
    const weight = view === LEVEL || view === LEVEL + GIVEN_OTHERS ? 1 : this.order;
    return weight * this.evidence.of(sight, sights[sight]);
  }

  total(observation: Observation): number {
    let total = 0;
    for (let j = 0; j < observation.size; j++) {
      if (!observation.suspect[j]) continue;
      for (let view = 0; view < SIGHTS; view++) total += this.weigh(observation, j, view);
    }
    return total;
  }

  /** What the other sensors say that one should read. */
  expected({ sights }: Observation, sensor: number): number {
    const { centre, scale } = this.sensors[sensor];
    const uncertainty = this.groups[Math.floor(sensor / GROUP_SIZE)].uncertainty(sensor);
    const at = sensor * SIGHTS + LEVEL;
    return centre + scale * (sights[at] - sights[at + GIVEN_OTHERS] * uncertainty);
  }

  learn(observation: Observation): void {
    this.learnMoments(observation);
    this.evidence.learn(observation);
    this.learned++;
    if (this.learned - this.settledAt >= clamp(this.learned >> 3, 16, LONGEST_BETWEEN_FITS)) this.settle();
  }

  learnMoments({ readings, steps, sights, present }: Observation): void {
    for (let j = 0; j < readings.length; j++) {
      const sensor = this.sensors[j];
      if (present[j] || (!sensor.located && !Number.isNaN(readings[j]))) sensor.learn(readings[j], steps[j]);
    }
    for (const group of this.groups) group.learn(sights, present);
  }

  /** Puts what was learned since the last time to use. */
  settle(): void {
    if (this.learned === this.settledAt) return;
    // A young profile forgets faster, since what it measured at first was measured against a worse fit.
    const kept = Math.exp((this.settledAt - this.learned) / Math.min(this.memory, this.learned));
    this.settledAt = this.learned;
    this.settleMoments();
    this.evidence.settle(kept);
    this.calibration.settle(kept, this.order);
  }

  settleMoments(): void {
    const ratios = this.sensors.map((sensor) => sensor.settle(this.memory));
    for (const group of this.groups) group.settle(ratios, this.memory);
    const varying = this.sensors.filter(({ scale, weight }) => scale > 0 && weight > 0);
    const beyondChance = varying.reduce((sum, { persistence, weight }) => sum + persistence - weight ** -0.5, 0);
    this.order = clamp((beyondChance / Math.max(1, varying.length) - 0.03) / 0.15, 0, 1);
  }

  /** Marks the end of a fit to a history of this many events. */
  begin(events: number): void {
    this.learned = this.settledAt = events;
  }

  snapshot(): StoredProfile {
    const { order, learned, settledAt } = this;
    return {
      sensors: this.sensors.map((sensor) => sensor.snapshot()),
      groups: this.groups.map((group) => group.snapshot()),
      evidence: this.evidence.snapshot(),
      calibration: this.calibration.snapshot(),
      order,
      learned,
      settledAt,
    };
  }

  get bytes(): number {
    return this.groups.reduce((sum, { bytes }) => sum + bytes, 2000 + 300 * this.sensors.length + this.evidence.bytes);
  }
}

function tolerates({ direction, minDeviation }: FeatureSettings, deviation: number): boolean {
  if (Math.abs(deviation) < minDeviation) return true;
  return direction !== 'both' && (direction === 'high' ? deviation < 0 : deviation > 0);
}
