import { z } from 'zod';
import type { DetectorSettings } from '../settings.js';
import { Evidence, storedEvidenceSchema } from './evidence.js';
import { SIGHTS, type Observation, type Sight } from './observation.js';
import type { Sensor } from './sensor.js';

/** No sight is taken to be steadier than this share of its sensor's standard deviation. */
const LEAST_SPREAD = 0.05;
/** In a noisy sensor the change mostly repeats the level. */
const CHANGE_WEIGHT = 0.7;

export const storedViewsSchema = z.array(storedEvidenceSchema).length(SIGHTS.length);

/** Weighs the evidence of all the sights of an event. */
export class Views {
  private readonly evidence: Evidence[];
  private weights: number[] = [];

  constructor(
    private readonly used: DetectorSettings['model']['views'],
    stored?: z.infer<typeof storedViewsSchema>,
  ) {
    this.evidence = SIGHTS.map((_, i) => new Evidence(stored?.[i]));
  }

  /** The past counts only as far as the stream is in time order: smoothing independent rows blurs their faults. */
  setOrder(order: number): void {
    this.weights = SIGHTS.map(({ timescale, given }) => {
      const used = (given && timescale === 'level') || this.used.includes(timescale);
      if (!used || (given && !this.used.includes('relation'))) return 0;
      return { level: 1, change: CHANGE_WEIGHT * order, drift: order }[timescale];
    });
  }

  grow(sensors: number): void {
    for (const evidence of this.evidence) evidence.grow(sensors);
  }

  /** The evidence against one sensor in one sight, by its index in `SIGHTS`. */
  against(observation: Observation, sensor: number, sight: number): number {
    return this.weights[sight] * this.evidence[sight].of(sensor, observation.sights[sight][sensor]);
  }

  /** Fills in an observation's evidence. */
  weigh(observation: Observation): void {
    const { evidence, sights, suspect } = observation;
    for (let j = 0; j < evidence.length; j++) evidence[j] = 0;
    for (let i = 0; i < sights.length; i++) {
      if (this.weights[i] > 0) this.evidence[i].addTo(evidence, sights[i], this.weights[i]);
    }
    let total = 0;
    let strongest = 0;
    for (let j = 0; j < evidence.length; j++) {
      if (!suspect[j]) continue;
      total += evidence[j];
      if (evidence[j] > strongest) strongest = evidence[j];
    }
    observation.total = total;
    observation.strongest = strongest;
  }

  learn({ sights, present }: Observation, weight: number): void {
    for (let i = 0; i < sights.length; i++) this.evidence[i].learn(sights[i], present, weight);
  }

  settle(kept: number, sensors: readonly Sensor[]): void {
    SIGHTS.forEach((sight, i) => this.evidence[i].settle(kept, (j) => leastSpread(sight, sensors[j])));
  }

  snapshot(): z.infer<typeof storedViewsSchema> {
    return this.evidence.map((evidence) => evidence.snapshot());
  }
}

/** A level is in standard deviations already. One step of a sensor is never remarkable, but noise averages finer. */
function leastSpread({ timescale, given }: Sight, { grain, stepped }: Sensor): number {
  if (timescale === 'drift' && !stepped) return LEAST_SPREAD;
  return timescale === 'level' && !given ? 1 : Math.max(LEAST_SPREAD, grain);
}
