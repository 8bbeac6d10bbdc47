import { z } from 'zod';
import { indices } from '../../extremes/table.js';
import { storedCount, storedDoubles, storedSingles } from '../snapshot.js';
import { NO_NUMBERS, withRows } from '../vectors.js';
import type { RunSummary } from './summary.js';

/** When the sample has this many events, every other one is dropped, and half as many are taken from then on. */
const MOST_SAMPLED = 32;
/** The fleet relates all of a machine's sensors, at a cost that grows with their square. Later ones are left out. */
export const MOST_SENSORS = 256;
/** The fleet keeps means in single precision. One past this is no reading. */
const LARGEST = 1e30;

/** A sensor's first value, and the sum, number and last of its values less that. */
const [FIRST, SUM, COUNT, LAST] = [0, 1, 2, 3];
const BLANK = [NaN, 0, 0, 0];
const WIDTH = 4;

const EMPTY_BYTES = 1300;

const UNSAMPLED = new Float32Array(MOST_SAMPLED).fill(NaN);
const NO_SAMPLE: Float32Array = new Float32Array(0);

/** A sample may also be stored event by event, each row as wide as there were sensors by then. */
function bySensor(rows: Float32Array[]): Float32Array {
  const sample = withRows(NO_SAMPLE, rows.at(-1)?.length ?? 0, UNSAMPLED);
  rows.forEach((row, i) => row.forEach((value, j) => (sample[j * MOST_SAMPLED + i] = value)));
  return sample;
}

export const storedRunSchema = z.object({
  firstId: z.string(),
  /** Of `runs.field`. */
  label: z.string().nullable(),
  start: z.number(),
  end: z.number(),
  events: storedCount,
  sensors: z.array(z.string()),
  table: storedDoubles,
  /** Each sensor's sampled values, less its first, in `MOST_SAMPLED` places. */
  sample: z.union([storedSingles, z.array(storedSingles).transform(bySensor)]),
  stride: storedCount,
});
type StoredRun = z.infer<typeof storedRunSchema>;

/** Sums up the events of a run that is under way. */
export class OpenRun {
  // V8 keeps a field's number in place only if the field has never held anything else, so these begin as NaN.
  start = NaN;
  end = NaN;
  events = 0;
  /** An estimate, which the daemon asks for after every event. */
  bytes = EMPTY_BYTES;
  private sensors: string[] = [];
  private table = NO_NUMBERS;
  private sample = NO_SAMPLE;
  private stride = 1;
  /** A list of features that are the first sensors in order, and so need no layout. Most keys send no other. */
  private usualFeatures: readonly string[] | null = null;
  /** For other lists of features: the sensor of each, or -1 if there was no room for it. */
  private layouts: WeakMap<readonly string[], number[]> | null = null;

  constructor(
    readonly firstId: string,
    public label: string | null,
    time: number,
  ) {
    this.start = this.end = time;
  }

  static restore({ firstId, label, start, ...rest }: StoredRun): OpenRun {
    const copies = { sensors: [...rest.sensors], table: rest.table.slice(), sample: rest.sample.slice() };
    const run = new OpenRun(firstId, label, start);
    Object.assign(run, rest, copies);
    run.makeRoom();
    return run;
  }

  add(time: number, features: readonly string[], values: ArrayLike<number>): void {
    const layout = features === this.usualFeatures ? null : this.layoutOf(features);
    const { table } = this;
    for (let i = 0, count = features.length; i < count; i++) {
      const at = WIDTH * (layout === null ? i : layout[i]);
      const value = values[i];
      if (at < 0 || !Number.isFinite(value)) continue;
      if (table[at + COUNT]++ === 0) table[at + FIRST] = value;
      table[at + SUM] += table[at + LAST] = value - table[at + FIRST];
    }
    if (time > this.end) this.end = time;
    else if (time < this.start) this.start = time;
    if (this.events % this.stride === 0) this.takeSample(this.events / this.stride);
    this.events++;
  }

  summary(): Pick<RunSummary, 'start' | 'end' | 'events' | 'sensors' | 'means' | 'sample'> {
    const { table, sensors, start, end, events } = this;
    const offsetOf = (j: number) => table[j * WIDTH + SUM] / table[j * WIDTH + COUNT];
    const meanOf = (j: number) => table[j * WIDTH + FIRST] + offsetOf(j);
    const present = indices(sensors.length).filter((j) => Math.abs(meanOf(j)) <= LARGEST);
    present.sort((a, b) => (sensors[a] < sensors[b] ? -1 : 1));
    const rows = events > 1 ? Math.ceil(events / this.stride) : 0;
    const sample = new Float32Array(rows * present.length);
    present.forEach((j, k) => {
      const offset = offsetOf(j);
      for (let i = 0; i < rows; i++) sample[i * present.length + k] = this.sample[j * MOST_SAMPLED + i] - offset;
    });
    const means = Float64Array.from(present, meanOf);
    return { start, end, events, sensors: present.map((j) => sensors[j]), means, sample };
  }

  snapshot(): StoredRun {
    const { firstId, label, start, end, events, stride } = this;
    const copies = { sensors: [...this.sensors], table: this.table.slice(), sample: this.sample.slice() };
    return { firstId, label, start, end, events, stride, ...copies };
  }

  private layoutOf(features: readonly string[]): number[] {
    const cached = this.layouts?.get(features);
    if (cached) return cached;
    const { sensors } = this;
    const known = new Map(sensors.map((name, j) => [name, j]));
    const layout = features.map(
      (name) => known.get(name) ?? (sensors.length < MOST_SENSORS ? sensors.push(name) - 1 : -1),
    );
    this.makeRoom();
    if (!this.usualFeatures && layout.every((j, i) => j === i)) this.usualFeatures = features;
    else (this.layouts ??= new WeakMap()).set(features, layout);
    return layout;
  }

  private makeRoom(): void {
    const { length } = this.sensors;
    this.table = withRows(this.table, length, BLANK);
    this.sample = withRows(this.sample, length, UNSAMPLED);
    this.bytes = EMPTY_BYTES + this.table.byteLength + this.sample.byteLength + 24 * length;
  }

  /** A sensor that an event lacks keeps its last value. */
  private takeSample(place: number): void {
    const { table, sample } = this;
    for (let j = 0; j < this.sensors.length; j++)
      sample[j * MOST_SAMPLED + place] = table[j * WIDTH + COUNT] > 0 ? table[j * WIDTH + LAST] : NaN;
    if (place < MOST_SAMPLED - 1) return;
    for (let from = 0; from < sample.length; from += MOST_SAMPLED)
      for (let i = 1; i < MOST_SAMPLED / 2; i++) sample[from + i] = sample[from + 2 * i];
    this.stride *= 2;
  }
}
