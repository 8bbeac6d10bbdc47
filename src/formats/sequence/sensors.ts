import type { SequencingRules } from './rules.js';

type LastValue = [value: number, time: number];
export type StoredSensors = [name: string, last: LastValue][];

/** The sensors that a key is known to have, each with its last value. */
export class Sensors {
  /** In the order of their first readings. The same array until a sensor comes or goes. */
  names: readonly string[];
  private readonly last: Map<string, LastValue>;

  constructor(
    private readonly rules: SequencingRules,
    stored: StoredSensors = [],
  ) {
    this.last = new Map(stored);
    this.names = [...this.last.keys()];
  }

  /** Takes note of new sensors. To make room it forgets those past their hold that are not in use. False if it cannot. */
  meet(sensors: readonly string[], now: number, inUse: (sensor: string) => boolean): boolean {
    if (sensors.every((sensor) => this.last.has(sensor))) return true;
    const hasRoom = () => new Set([...this.last.keys(), ...sensors]).size <= this.rules.maxFeatures;
    if (!hasRoom()) {
      for (const [sensor, [, time]] of this.last) {
        if (now - time > this.rules.hold && !inUse(sensor)) this.last.delete(sensor);
      }
    }
    const fits = hasRoom();
    if (fits) for (const sensor of sensors) this.last.set(sensor, this.last.get(sensor) ?? [NaN, -Infinity]);
    this.names = [...this.last.keys()];
    return fits;
  }

  record(sensor: string, value: number, time: number): void {
    this.last.set(sensor, [value, time]);
  }

  recordIfNewest(sensor: string, value: number, time: number): void {
    if (time > this.last.get(sensor)![1]) this.record(sensor, value, time);
  }

  /** One for each name; NaN where the last value is too old to hold. */
  valuesAt(now: number): number[] {
    return Array.from(this.last.values(), ([value, time]) =>
      time <= now && now - time <= this.rules.hold ? value : NaN,
    );
  }

  snapshot(): StoredSensors {
    return [...this.last];
  }
}
