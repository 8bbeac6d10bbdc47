import type { DecodedEvent } from '../event.js';
import { KeyClock, type StoredClock } from './key-clock.js';
import type { SequencingRules } from './rules.js';

interface OpenRow {
  /** That of its first reading. */
  id: string;
  time: number | null;
  label: number;
  values: Map<string, number>;
}

type LastValue = [value: number, time: number];

export interface StoredAssembler {
  key: string;
  clock: StoredClock;
  lastTime: number;
  sensors: [name: string, last: LastValue][];
  rows: (Omit<OpenRow, 'values'> & { values: [sensor: string, value: number][] })[];
}

const BYTES_PER_VALUE = 80;
const timeOf = (row: { time: number | null }): number => row.time ?? 0;

/**
 * Gathers one key's readings into rows, which it gives out in order of time. A row is finished when it has every
 * sensor that the key is known to have, or when a reading comes that is more than `wait` later.
 */
export class Assembler {
  private readonly key: string;
  /** Follows the finished rows. */
  private readonly clock: KeyClock;
  /** That of the last reading that was taken. */
  private lastTime: number;
  private readonly sensors: Map<string, LastValue>;
  private features: string[];
  /** Oldest first. */
  private readonly rows: OpenRow[];

  constructor(
    private readonly rules: SequencingRules,
    stored: Pick<StoredAssembler, 'key'> & Partial<StoredAssembler>,
  ) {
    this.key = stored.key;
    this.clock = new KeyClock(rules, stored.clock);
    this.lastTime = stored.lastTime ?? NaN;
    this.sensors = new Map(stored.sensors);
    this.features = [...this.sensors.keys()];
    this.rows = (stored.rows ?? []).map((row) => ({ ...row, values: new Map(row.values) }));
  }

  get pending(): boolean {
    return this.rows.length > 0;
  }

  get bytes(): number {
    return BYTES_PER_VALUE * this.rows.reduce((sum, row) => sum + row.values.size + 2, this.sensors.size);
  }

  push(reading: DecodedEvent): DecodedEvent[] {
    if (reading.features.length === 0) return [];
    const { interval } = this.rules;
    const timed = reading.time !== null && (reading.ownTime || interval > 0);
    if (!timed) return this.pushUntimed(reading);

    const time = interval > 0 ? Math.floor(timeOf(reading) / interval) * interval : timeOf(reading);
    const stray = this.clock.strayness(time);
    if (stray && !this.clock.noteStray(time)) return [this.refuse(reading, stray)];
    const abandoned = stray ? this.restart() : [];
    this.clock.noteOnTime();
    if (this.clock.hasPassed(time) && !this.rows.some((row) => row.time === time))
      return [this.refuse(reading, 'late')];
    if (time < this.lastTime) this.rules.count('out-of-order');
    this.lastTime = time;
    if (!this.meet(reading)) return [...abandoned, { ...reading, skip: 'too many sensors' }];
    this.fill(this.rowAt(time, reading.id), reading);
    return [...abandoned, ...this.finishWhile((row) => this.isDue(row, time))];
  }

  flush(): DecodedEvent[] {
    return this.finishWhile(() => true);
  }

  snapshot(): StoredAssembler {
    const rows = this.rows.map((row) => ({ ...row, values: [...row.values] }));
    return { key: this.key, clock: this.clock.snapshot(), lastTime: this.lastTime, sensors: [...this.sensors], rows };
  }

  /** Without times, a row ends where one of its sensors reports again. */
  private pushUntimed(reading: DecodedEvent): DecodedEvent[] {
    const repeats = this.rows.some((row) => reading.features.some((sensor) => row.values.has(sensor)));
    const finished = repeats ? this.flush() : [];
    if (!this.meet(reading)) return [...finished, { ...reading, skip: 'too many sensors' }];
    this.fill(this.rows[0] ?? this.rowAt(reading.time, reading.id), reading);
    return [...finished, ...this.finishWhile((row) => this.isComplete(row))];
  }

  /** A late reading has missed its row, but it is still the sensor's last value, and later rows wait for the sensor. */
  private refuse(reading: DecodedEvent, reason: 'late' | 'future'): DecodedEvent {
    this.rules.count(reason);
    if (reason === 'late' && this.meet(reading)) {
      reading.features.forEach((sensor, i) => {
        const isNewest = timeOf(reading) > this.sensors.get(sensor)![1];
        if (isNewest) this.sensors.set(sensor, [reading.values[i], timeOf(reading)]);
      });
    }
    return { ...reading, skip: reason };
  }

  /** The key's clock was changed: rows from before the change must not set it again. */
  private restart(): DecodedEvent[] {
    return this.rows.splice(0).map((row) => this.finish(row));
  }

  /** Takes note of new sensors, forgetting those that are past their hold if it needs room. False if there is none. */
  private meet({ features, time }: DecodedEvent): boolean {
    const { maxFeatures, hold } = this.rules;
    if (features.every((sensor) => this.sensors.has(sensor))) return true;
    const hasRoom = () => this.sensors.size + features.filter((name) => !this.sensors.has(name)).length <= maxFeatures;
    if (!hasRoom()) {
      for (const [sensor, [, lastTime]] of this.sensors) {
        const waiting = () => this.rows.some((row) => row.values.has(sensor));
        if (timeOf({ time }) - lastTime > hold && !waiting()) this.sensors.delete(sensor);
      }
    }
    const fits = hasRoom();
    if (fits) for (const sensor of features) this.sensors.set(sensor, this.sensors.get(sensor) ?? [NaN, -Infinity]);
    this.features = [...this.sensors.keys()];
    return fits;
  }

  private rowAt(time: number | null, id: string): OpenRow {
    const before = this.rows.findLastIndex((row) => timeOf(row) <= timeOf({ time }));

    if (this.rows[before]?.time === time) return this.rows[before];
    const row = { id, time, label: NaN, values: new Map<string, number>() };
    this.rows.splice(before + 1, 0, row);
    return row;
  }

  private fill(row: OpenRow, { features, values, label }: DecodedEvent): void {
    if (this.rules.interval === 0 && row.values.has(features[0])) this.rules.count('repeated');
    features.forEach((sensor, i) => row.values.set(sensor, values[i]));
    if (label > row.label || Number.isNaN(row.label)) row.label = label;
  }

  private isDue(row: OpenRow, now: number): boolean {
    const { interval, wait, maxOpenRows } = this.rules;
    if (now - timeOf(row) > wait + interval || this.rows.length > maxOpenRows) return true;
    // An interval takes each sensor's last reading, so it is not over until a later one has begun.
    return this.isComplete(row) && (interval === 0 || now > timeOf(row));
  }

  /** Until a first row is finished, nobody knows which sensors the key has. */
  private isComplete(row: OpenRow): boolean {
    return row.values.size === this.sensors.size && !Number.isNaN(this.clock.last);
  }

  private finishWhile(isFinished: (row: OpenRow) => boolean): DecodedEvent[] {
    const finished: DecodedEvent[] = [];
    while (this.rows.length > 0 && isFinished(this.rows[0])) {
      this.clock.advance(timeOf(this.rows[0]));
      finished.push(this.finish(this.rows.shift()!));
    }
    return finished;
  }

  private finish(row: OpenRow): DecodedEvent {
    const now = timeOf(row);
    for (const [sensor, value] of row.values) this.sensors.set(sensor, [value, now]);
    const values = Array.from(this.sensors.values(), ([value, time]) =>
      time <= now && now - time <= this.rules.hold ? value : NaN,
    );
    const { id, time, label } = row;
    const { key, features } = this;
    return { id, key, time, features, values, ownTime: time !== null, partial: false, label, skip: null };
  }
}
