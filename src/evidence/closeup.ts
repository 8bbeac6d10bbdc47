import { z } from 'zod';
import type { Contributor, Incident, Result } from '../detector/messages.js';
import { Blame, type Charge } from './blame.js';
import { joinSeries, type Series } from './series.js';
import { CELL, PeakBuffer, storedBufferSchema, type Point } from './peak-buffer.js';

/** The most points of the incident itself, and how many events are recorded once it has closed. */
const POINTS = { during: 400, after: 30 };
/** The anomalies and the blame that it holds. */
const NOTES_BYTES = 4000;

/** One event of a key. */
export interface Moment {
  /** Its place among the events of its key, from 1. */
  row: number;
  time: number | null;
  score: number | null;
}

/** What is kept of an incident: its key's scores and its blamed sensors, from before it began until after it ended. */
export interface Evidence extends Series {
  /** Its first and last anomalies or, if it is not made of anomalies, its first and last events. */
  first: Moment | null;
  last: Moment | null;
  /** Over the whole incident, largest share first. */
  blamed: Contributor[];
  /** Its first, highest scored and last, without repeats. */
  anomalies: Result[];
}

export interface Anomaly {
  moment: Moment;
  result: Result;
}

/** What the detector made, kept as it was. The record's checksum vouches for what is inside. */
const kept = <T>() => z.custom<T>((value) => typeof value === 'object' && value !== null);

export const storedCloseupSchema = z.object({
  incident: kept<Incident>().nullable(),
  named: z.array(z.string()),
  charges: z.array(kept<Charge>()),
  anomalies: kept<Record<'first' | 'peak' | 'last', Anomaly>>().nullable(),
  before: storedBufferSchema,
  during: storedBufferSchema,
  after: storedBufferSchema,
});
type Stored = z.infer<typeof storedCloseupSchema>;

/** Gathers the events around one incident. It holds every sensor, because the blame is known only at the end. */
export class Closeup {
  /** The latest message about it. Null while the trouble is not an incident yet. */
  incident: Incident | null = null;
  /** The features that any of its messages has blamed. */
  private named: string[] = [];
  private blame = new Blame();
  private anomalies: Stored['anomalies'] = null;
  private during = new PeakBuffer(POINTS.during, 'thin');
  private after = new PeakBuffer(POINTS.after);

  /** `before` ends with the event at which the trouble began, and must not change any more. */
  constructor(private readonly before: PeakBuffer) {}

  static restore({ before, during, after, charges, ...notes }: Stored): Closeup {
    const buffers = { during: PeakBuffer.restore(during), after: PeakBuffer.restore(after) };
    return Object.assign(new Closeup(PeakBuffer.restore(before)), notes, buffers, { blame: new Blame(charges) });
  }

  get closed(): boolean {
    return this.incident?.state === 'closed';
  }

  get complete(): boolean {
    return this.after.length >= POINTS.after;
  }

  get bytes(): number {
    return NOTES_BYTES + this.before.bytes + this.during.bytes + this.after.bytes;
  }

  add(point: Point): void {
    (this.closed ? this.after : this.during).add(point);
  }

  /** Counts an event's blame. */
  weigh(point: Point, result: Result): void {
    if (!result.anomaly) return;
    this.blame.add(result);
    const last = { moment: momentOf(point), result };
    const { first, peak } = this.anomalies ?? { first: last, peak: last };
    this.anomalies = { first, peak: (result.score ?? 0) > (peak.result.score ?? 0) ? last : peak, last };
  }

  note(incident: Incident): void {
    this.incident = incident;
    this.named = [...new Set([...this.named, ...incident.contributors.map(({ feature }) => feature)])];
    const [first] = incident.contributors;
    // A limit can be broken at any score.
    if (first && incident.basis === 'rule') this.during.keepExtremesOf(first.feature, first.direction);
  }

  blamed(incident: Incident): Contributor[] {
    return isOfAnomalies(incident) && this.anomalies ? this.blame.sensors : incident.contributors;
  }

  /** @param incident As it stands now, which may be ahead of its latest message. */
  evidence(incident: Incident): Evidence {
    const { before, during, after } = this;
    const anomalies = isOfAnomalies(incident) ? this.anomalies : null;
    const blamed = this.blamed(incident);
    const features = new Set([...[...blamed, ...incident.contributors].map(({ feature }) => feature), ...this.named]);
    const newestOf = (buffer: PeakBuffer) => (buffer.length > 0 ? momentOf(buffer.at(-1)) : null);
    return {
      ...joinSeries([before, during, after].map((buffer) => buffer.read([...features]))),
      first: anomalies?.first.moment ?? newestOf(before),
      last: anomalies?.last.moment ?? newestOf(during) ?? newestOf(before),
      blamed,
      anomalies: [...new Map(Object.values(anomalies ?? {}).map(({ result }) => [result.id, result])).values()],
    };
  }

  copy(): Closeup {
    const blame = new Blame(this.blame.snapshot());
    return Object.assign(new Closeup(this.before), { blame, anomalies: this.anomalies, during: this.during.copy() });
  }

  snapshot(): Stored {
    const { incident, named, anomalies } = this;
    const [before, during, after] = [this.before, this.during, this.after].map((buffer) => buffer.snapshot());
    return { incident, named, charges: this.blame.snapshot(), anomalies, before, during, after };
  }
}

const isOfAnomalies = ({ type, basis = 'events' }: Incident): boolean => type === 'anomaly' && basis === 'events';

function momentOf({ cells }: Point): Moment {
  const known = (value: number) => (Number.isNaN(value) ? null : value);
  return { row: cells[CELL.row], time: known(cells[CELL.time]), score: known(cells[CELL.score]) };
}
