import { z } from 'zod';
import { storedCount, storedSingles } from '../detector/snapshot.js';
import type { Row } from './statistics.js';

const CAPACITIES = {
  /** How far single events lie from the means of their runs. */
  deviations: 1024,
  /** From one run of a sound machine to its next, and to one up to a dozen later, in each frame. */
  ownSteps: 512,
  relativeSteps: 512,
  ownStrides: 256,
  relativeStrides: 256,
  /** From a sound machine's early runs to a later one, beside its sisters. */
  trends: 256,
};
export type SampleName = keyof typeof CAPACITIES;
const NAMES = Object.keys(CAPACITIES) as SampleName[];

/** A sample remembers about this many rows, so that it spans a fleet's days and nights. */
const MEMORY = 16_384;

export const storedSamplesSchema = z.record(
  z.enum(NAMES),
  z.object({ rows: z.array(storedSingles), offered: storedCount }),
);
type StoredSamples = z.infer<typeof storedSamplesSchema>;

/** What a class is fitted to: even samples of the rows that it has been offered, which slowly forget the oldest. */
export class Samples {
  private readonly samples: StoredSamples;

  constructor(stored?: StoredSamples) {
    this.samples = copyOf(stored);
  }

  rows(name: SampleName): readonly Row[] {
    return this.samples[name].rows;
  }

  offer(name: SampleName, row: Row): void {
    const count = ++this.samples[name].offered;
    // The golden ratio spreads the places evenly, and cannot fall into step with the order of the machines.
    const draw = Math.floor(((count * 0.6180339887498949) % 1) * Math.min(count, MEMORY));
    const place = count <= CAPACITIES[name] ? count - 1 : draw;
    if (place < CAPACITIES[name]) this.samples[name].rows[place] = new Float32Array(row);
  }

  snapshot(): StoredSamples {
    return copyOf(this.samples);
  }

  get bytes(): number {
    return Object.values(this.samples).reduce(
      (sum, { rows }) => sum + rows.length * (200 + (rows.at(-1)?.byteLength ?? 0)),
      0,
    );
  }
}

function copyOf(samples?: StoredSamples): StoredSamples {
  const copy = (name: SampleName) => ({
    rows: [...(samples?.[name].rows ?? [])],
    offered: samples?.[name].offered ?? 0,
  });
  return Object.fromEntries(NAMES.map((name) => [name, copy(name)])) as StoredSamples;
}
