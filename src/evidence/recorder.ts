import { z } from 'zod';
import type { Contributor, Incident, Result } from '../detector/messages.js';
import { Closeup, storedCloseupSchema, type Evidence } from './closeup.js';
import { CELL, PeakBuffer, cellsFor, storedBufferSchema, type Point } from './peak-buffer.js';

/** How many events a key keeps at all times, so that they are there when its trouble begins. */
const LEAD_UP = 48;

/** What the recorder asks of a stream, about the event that it has just observed. */
export interface Witness {
  /** Whether there is trouble that is not an incident yet. */
  readonly brewing: boolean;
  /** The sensors, in the order of `sample`. The array is replaced when they change. */
  readonly model: { readonly featureNames: readonly string[] };
  /** Writes each sensor's reading and expected value, side by side. */
  sample(cells: Float64Array, at: number): void;
}

/** Gets an incident's evidence when it closes, and again once the events after it are in. */
export type Filing = (incident: Incident, evidence: Evidence) => void;

export const storedRecorderSchema = z.object({
  rows: z.int().min(0),
  leadUp: storedBufferSchema,
  onset: storedCloseupSchema.nullable(),
  closeups: z.array(storedCloseupSchema),
});
export type StoredRecorder = z.infer<typeof storedRecorderSchema>;

/** All keys of one width fill the same cells, because a point is copied by whoever keeps it. */
const scratch: Float64Array[] = [];
const NO_POINT: Point = { features: [], cells: new Float64Array(cellsFor(0)) };

/** Records one key: its latest events, and a close-up of each incident. The same events give the same evidence. */
export class Recorder {
  leadUp = new PeakBuffer(LEAD_UP);
  private rows = 0;
  private point = NO_POINT;
  /** Trouble that may become an incident, and can go on for longer than the lead-up reaches. */
  private onset: Closeup | null = null;
  private closeups: Closeup[] = [];

  constructor(
    private readonly file: Filing,
    stored?: StoredRecorder,
  ) {
    if (!stored) return;
    this.rows = stored.rows;
    this.leadUp = PeakBuffer.restore(stored.leadUp);
    this.onset = stored.onset && Closeup.restore(stored.onset);
    this.closeups = stored.closeups.map((closeup) => Closeup.restore(closeup));
  }

  get bytes(): number {
    return this.closeups.reduce((sum, { bytes }) => sum + bytes, this.leadUp.bytes + (this.onset?.bytes ?? 0));
  }

  /** The sensors to blame so far for each open incident, by its id. Undefined if none is open. */
  get blamed(): [id: string, Contributor[]][] | undefined {
    const open = this.closeups.flatMap((closeup): [string, Contributor[]][] =>
      closeup.incident && !closeup.closed ? [[closeup.incident.id, closeup.blamed(closeup.incident)]] : [],
    );
    return open.length > 0 ? open : undefined;
  }

  /**
   * Call after each event, with all that came of it.
   * @returns Its point, which the next event of any key overwrites. Null if it was skipped.
   */
  record(witness: Witness, time: number | null, result: Result, incidents: readonly Incident[]): Point | null {
    const point = result.status === 'skipped' ? null : this.sample(witness, time, result);
    const { brewing } = witness;
    if (point) {
      this.leadUp.add(point);
      if (this.closeups.length > 0) this.extend(point, result, incidents);
      if (this.onset) this.onset.add(point);
      else if (brewing || incidents.length > 0) this.onset = new Closeup(this.leadUp.copy());
      this.onset?.weigh(point, result);
    }
    for (const incident of incidents) this.note(incident);
    if (!brewing) this.onset = null;
    return point;
  }

  /** Call with each message about an incident that no event brought, such as one that a command closed. */
  note(incident: Incident): void {
    // The lead-up stands still for as long as a silence lasts.
    if (incident.type === 'silence' && incident.state !== 'closed') return;
    let closeup = this.closeupOf(incident);
    if (!closeup) this.closeups.push((closeup = this.onset?.copy() ?? new Closeup(this.leadUp.copy())));
    closeup.note(incident);
    if (closeup.closed) this.file(incident, closeup.evidence(incident));
  }

  /** The evidence so far. Null for an incident that has closed and is no longer being recorded. */
  evidence(incident: Incident): Evidence | null {
    const closeup = this.closeupOf(incident) ?? (incident.state === 'closed' ? null : new Closeup(this.leadUp));
    return closeup && closeup.evidence(incident);
  }

  /** For the end of a recording, or a break in it: files what has closed as it is, and starts a new lead-up. */
  interrupt(): void {
    this.finish(({ closed }) => closed);
    this.leadUp = new PeakBuffer(LEAD_UP);
  }

  snapshot(): StoredRecorder {
    return {
      rows: this.rows,
      leadUp: this.leadUp.snapshot(),
      onset: this.onset?.snapshot() ?? null,
      closeups: this.closeups.map((closeup) => closeup.snapshot()),
    };
  }

  private sample(witness: Witness, time: number | null, { score }: Result): Point {
    const features = witness.model.featureNames;
    if (features !== this.point.features) {
      const cells = (scratch[features.length] ??= new Float64Array(cellsFor(features.length)));
      this.point = { features, cells };
    }
    const { cells } = this.point;
    cells[CELL.row] = ++this.rows;
    cells[CELL.time] = time ?? NaN;
    cells[CELL.score] = score ?? NaN;
    witness.sample(cells, CELL.sensors);
    return this.point;
  }

  private extend(point: Point, result: Result, incidents: readonly Incident[]): void {
    for (const closeup of this.closeups) {
      closeup.add(point);
      // An anomaly that ends an incident as recovered is the start of other trouble.
      const isOver = incidents.some(({ id, resolution }) => id === closeup.incident?.id && resolution === 'recovered');
      if (!closeup.closed && !isOver) closeup.weigh(point, result);
    }
    if (this.closeups.some(isComplete)) this.finish(isComplete);
  }

  private finish(isDone: (closeup: Closeup) => boolean): void {
    for (const closeup of this.closeups.filter(isDone)) {
      if (closeup.incident) this.file(closeup.incident, closeup.evidence(closeup.incident));
    }
    this.closeups = this.closeups.filter((closeup) => !isDone(closeup));
  }

  private closeupOf({ id }: Incident): Closeup | undefined {
    return this.closeups.find(({ incident }) => incident?.id === id);
  }
}

const isComplete = ({ complete }: Closeup): boolean => complete;
