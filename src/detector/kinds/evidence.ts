import { NO_NUMBERS } from '../vectors.js';

/** How an anomaly's blame is spread over the sensors, whatever its size. */
export interface Evidence {
  /** For each coordinate, from 0 to 1, which the most blamed one has. */
  strengths: Float64Array;
  /** The strength that some calm sensor reaches by chance. */
  chance: number;
}

/** The weight of the past at each event: about the last ten events count. */
const MEMORY = 0.9;
/** An event less like its predecessors than this (a cosine) starts afresh. */
const SAME_FAULT = 0.5;
/** How far above its usual value the most blamed of the calm sensors may get, in one event in seven. */
const LUCK = 2;
/** When nothing stands out from chance, the few most blamed sensors still name the anomaly. */
const HIGHEST_CHANCE = 0.6;

/**
 * The evidence of the anomalies that are going on. It adds up the logarithm of their blame, which is exponential noise
 * for a calm sensor, so noise averages out, and the weak start and end of a fault are read with its strong middle.
 */
export class Trail {
  constructor(
    /** Replaced, never changed. */
    private sums: Float64Array = NO_NUMBERS,
    private weight = 0,
  ) {}

  /** @returns Whether the event looks like the ones before it. */
  follow(blame: Float64Array, continues: boolean): boolean {
    const { sums } = this;
    const logs = new Float64Array(blame.length);
    let [shared, before, now] = [0, 0, 0];
    for (let j = 0; j < logs.length; j++) if (blame[j] !== 1) now += (logs[j] = Math.log(blame[j])) ** 2;
    for (let j = 0; j < sums.length; j++) {
      shared += sums[j] * logs[j];
      before += sums[j] ** 2;
    }
    const same = continues && shared > SAME_FAULT * Math.sqrt(before * now);
    if (same) for (let j = 0; j < sums.length; j++) logs[j] += MEMORY * sums[j];
    this.weight = 1 + (same ? MEMORY * this.weight : 0);
    this.sums = logs;
    return same;
  }

  evidence(): Evidence {
    const { sums, weight } = this;
    const strengths = new Float64Array(sums.length);
    let top = 0;
    for (let high = 0; high < sums.length; high += 2) {
      const j = sums[high] >= sums[high + 1] ? high : high + 1;
      strengths[j] = sums[j];
      if (sums[j] > sums[top]) top = j;
    }
    const scale = sums[top] || 1;
    for (let j = 0; j < strengths.length; j++) strengths[j] /= scale;
    strengths[top] = 1;
    // The largest of n exponential variables is about log n, and its luck does not last from event to event.
    const byChance = weight * Math.log(sums.length) + LUCK;
    return { strengths, chance: Math.min(HIGHEST_CHANCE, byChance / scale) };
  }

  snapshot(): { sums: Float64Array; weight: number } {
    return { sums: this.sums, weight: this.weight };
  }

  get coordinates(): number {
    return this.sums.length;
  }

  get bytes(): number {
    return 200 + this.sums.byteLength;
  }
}
