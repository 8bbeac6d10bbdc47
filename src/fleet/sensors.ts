import { z } from 'zod';
import { MOST_SENSORS } from '../detector/runs/open-run.js';
import type { RunSummary } from '../detector/runs/summary.js';
import { featureSchema, type DetectorSettings, type FeatureSettings } from '../detector/settings.js';
import { storedCount } from '../detector/snapshot.js';
import { blankRow, type Row } from './statistics.js';

const UNDECLARED = featureSchema.parse({});
/** A sensor is a clock or an odometer once it has risen this often, in most steps, and fallen in hardly any. */
const FEWEST_RISES = 16;
const MOST_FALLS = 0.05;

export const storedSensorsSchema = z.array(
  z.object({ name: z.string(), steps: storedCount, rises: storedCount, falls: storedCount }),
);
type StoredSensors = z.infer<typeof storedSensorsSchema>;

/** Gives each sensor of a class a lasting index, and notices those that only count up. */
export class Sensors {
  readonly names: string[];
  private readonly tallies: StoredSensors;
  private readonly indices: Map<string, number>;

  constructor(stored: StoredSensors = []) {
    this.tallies = stored.map((tally) => ({ ...tally }));
    this.names = stored.map(({ name }) => name);
    this.indices = new Map(this.names.map((name, j) => [name, j]));
  }

  indicesOf(names: readonly string[]): number[] {
    return names.flatMap((name) => this.indices.get(name) ?? []);
  }

  /** Puts values in the order of the class, making room for new sensors. They may be several rows, end to end. */
  arrange(names: readonly string[], values: Row): number[][] {
    const places = names.map((name) => this.indices.get(name) ?? this.add(name));
    const rows: number[][] = [];
    for (let from = 0; from < values.length; from += places.length) {
      const row = blankRow(this.names.length);
      for (let k = 0; k < places.length; k++) if (places[k] >= 0) row[places[k]] = values[from + k];
      rows.push(row);
    }
    return rows;
  }

  meansOf({ sensors, means }: RunSummary): number[] {
    return this.arrange(sensors, means)[0];
  }

  /** Notes one step of a machine, within a run or from one to the next. */
  tally(before: Row, after: Row): void {
    for (let j = 0; j < Math.min(before.length, after.length); j++) {
      const tally = this.tallies[j];
      const step = Math.fround(after[j]) - before[j];
      tally.steps += +!Number.isNaN(step);
      tally.rises += +(step > 0);
      tally.falls += +(step < 0);
    }
  }

  /** Undefined for a sensor that only counts up, whose rise is no wear. */
  declared(declarations: DetectorSettings['features']): (FeatureSettings | undefined)[] {
    return this.tallies.map(({ name, steps, rises, falls }) => {
      if (Object.hasOwn(declarations, name)) return declarations[name];
      return rises >= FEWEST_RISES && 2 * rises > steps && falls <= MOST_FALLS * rises ? undefined : UNDECLARED;
    });
  }

  snapshot(): StoredSensors {
    return this.tallies.map((tally) => ({ ...tally }));
  }

  private add(name: string): number {
    if (this.names.length >= MOST_SENSORS) return -1;
    this.tallies.push({ name, steps: 0, rises: 0, falls: 0 });
    this.indices.set(name, this.names.length);
    return this.names.push(name) - 1;
  }
}
