import { z } from 'zod';
import { milliseconds } from '../duration.js';
import type { Reading } from '../messages.js';
import { rate } from '../sensors/gauges.js';
import type { DetectorSettings } from '../settings.js';
import { storedCount, storedDouble } from '../snapshot.js';
import { clamp } from '../vectors.js';
import { OpenRun, storedRunSchema } from './open-run.js';

/** With `runs.gap: auto`, a pause ends a run if it is this long, and this many times the run's mean gap. */
const SHORTEST_PAUSE = 600_000;
const USUAL_GAPS = 10;
/** The events that a run needs before its mean gap is known. */
const FEWEST_EVENTS = 8;
/** A rest is a pause after a run, of at least this part of the run's length. Anything shorter is an outage. */
const SHORTEST_REST = 1 / 4;
/** A machine usually rests once this many more of its latest runs have been followed by a rest than have not. */
const USUAL_RESTS = 2;
const MOST_RESTS = 4;

export const storedRunsSchema = z.object({
  open: storedRunSchema.nullable(),
  rests: storedCount,
  restFrom: storedDouble,
  heardAt: storedDouble,
  /** The last value and time of each counter. */
  counters: z.array(z.tuple([z.string(), z.tuple([storedDouble, z.number()])])),
});
type StoredRuns = z.infer<typeof storedRunsSchema>;

/** Cuts one key's events into runs. Events that have no time belong to none. */
export class RunRecorder {
  private open: OpenRun | null;
  private rests: number;
  /** After a run has ended: from when the next event shows that the machine rested. */
  private restFrom = NaN;
  /** The partition's clock at the key's last event. */
  private heardAt = NaN;
  private counters: Map<string, [value: number, time: number]> | undefined;
  private readonly longest: number;
  private readonly gap: number | null;
  private readonly allGauges: boolean;

  constructor(
    private readonly settings: DetectorSettings,
    stored?: StoredRuns,
  ) {
    const { every, gap } = settings.runs;
    this.longest = milliseconds(every);
    this.gap = gap === 'auto' ? null : milliseconds(gap);
    this.allGauges = Object.values(settings.features).every(({ kind }) => kind === 'gauge');
    this.open = stored?.open ? OpenRun.restore(stored.open) : null;
    this.rests = stored?.rests ?? 0;
    if (stored) ({ restFrom: this.restFrom, heardAt: this.heardAt } = stored);
    if (stored?.counters.length) this.counters = new Map(stored.counters);
  }

  /** Whether the machine usually stops sending between its runs. */
  get restsBetweenRuns(): boolean {
    return this.rests >= USUAL_RESTS;
  }

  /**
   * When the open run is over: at a time on the partition's clock, or after so many milliseconds without an event. Both
   * count from when the key was last heard, and not from its events' times, so that a late upload is not cut up.
   */
  get ending(): { due: number; after: number } | null {
    const { open, longest } = this;
    return open && { due: this.heardAt + longest, after: Math.min(this.pause(open), longest) };
  }

  /**
   * Returns the run that this event shows to have ended, if any.
   * @param clock The latest time of any event of the partition.
   */
  observe(reading: Reading, clock: number): OpenRun | null {
    const { id, time, features, tags } = reading;
    if (time === null) return null;
    const { field } = this.settings.runs;
    const label = field !== undefined && tags && Object.hasOwn(tags, field) ? tags[field] : null;
    const ended = this.open && this.isOver(this.open, time, label) ? this.end() : null;
    this.heardAt = clock;
    this.open ??= this.begin(id, label, time);
    this.open.label ??= label;
    this.open.add(time, features, this.allGauges ? reading.values : this.readingsOf(reading, time));
    return ended;
  }

  end(): OpenRun | null {
    const { open } = this;
    if (!open) return null;
    const { start, end, events } = open;
    const rest = Math.max(this.gap ?? pauseAfter(open), SHORTEST_REST * (end - start));
    this.restFrom = events > 1 ? end + rest : Infinity;
    this.open = null;
    return open;
  }

  snapshot(): StoredRuns {
    const { rests, restFrom, heardAt } = this;
    return { open: this.open?.snapshot() ?? null, rests, restFrom, heardAt, counters: [...(this.counters ?? [])] };
  }

  get bytes(): number {
    return 100 + (this.open?.bytes ?? 0);
  }

  private begin(id: string, label: string | null, time: number): OpenRun {
    if (!Number.isNaN(this.restFrom)) this.rests = clamp(this.rests + (time >= this.restFrom ? 1 : -1), 0, MOST_RESTS);
    return new OpenRun(id, label, time);
  }

  private isOver(run: OpenRun, time: number, label: string | null): boolean {
    if (label !== null && run.label !== null && label !== run.label) return true;
    return time - run.start >= this.longest || Math.abs(time - run.end) >= Math.min(this.pause(run), this.longest);
  }

  /** A run that has a name goes on until that changes. */
  private pause(run: OpenRun): number {
    return this.gap ?? (run.label === null ? pauseAfter(run) : Infinity);
  }

  /** A counter gives its rate. An angle has no mean that could be compared. */
  private readingsOf({ features, values }: Reading, time: number): number[] {
    const declarations = this.settings.features;
    return features.map((name, i) => {
      const kind = Object.hasOwn(declarations, name) ? declarations[name].kind : 'gauge';
      if (kind === 'gauge') return values[i];
      if (kind !== 'counter' || !Number.isFinite(values[i])) return NaN;
      const [value, at] = this.counters?.get(name) ?? [NaN, NaN];
      (this.counters ??= new Map()).set(name, [values[i], time]);
      return rate(values[i] - value, time - at);
    });
  }
}

const pauseAfter = ({ start, end, events }: OpenRun): number =>
  events < FEWEST_EVENTS ? Infinity : Math.max(SHORTEST_PAUSE, (USUAL_GAPS * (end - start)) / (events - 1));
