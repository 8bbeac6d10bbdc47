/** Each sensor's deviation on three timescales, in units of its standard deviation. */
export interface Deviations {
  /** Of the reading from the centre. */
  readonly level: Float64Array;
  /** Of the reading from the recent past. */
  readonly change: Float64Array;
  /** Of the slow average from the centre. */
  readonly drift: Float64Array;
}

export const TIMESCALES = ['level', 'change', 'drift'] as const;

/** The six ways in which a sensor is seen: on each timescale, on its own and given the other sensors. */
export const SIGHTS = [false, true].flatMap((given) => TIMESCALES.map((timescale) => ({ timescale, given })));
export type Sight = (typeof SIGHTS)[number];
/** The place in `SIGHTS` of a sensor's level on its own. */
export const LEVEL = 0;

/** One event, as the profile sees it, by feature index. The buffers are reused from event to event. */
export class Observation {
  /** After counters, angles and accepted changes have been undone. NaN is missing. */
  readonly readings: Float64Array;
  /** The change from the key's previous reading, NaN if there was none. */
  readonly steps: Float64Array;
  readonly own: Deviations;
  /** What is left of them once the other sensors have had their say. */
  readonly given: Deviations;
  /** The same vectors, in the order of `SIGHTS`. */
  readonly sights: readonly Float64Array[];
  /** 1 for a sensor whose deviations are its own, 0 for one that is predicted from the rest. */
  readonly present: Uint8Array;
  /** 1 for a sensor that may be blamed. */
  readonly suspect: Uint8Array;
  /** The evidence against each sensor, against all of them, and against the one with the most. */
  readonly evidence: Float64Array;
  total = 0;
  strongest = 0;
  /** NaN if the event has none. */
  time = NaN;
  private readonly buffer: ArrayBuffer;

  constructor(readonly size: number) {
    const doubles = 9;
    this.buffer = new ArrayBuffer((8 * doubles + 2) * size);
    const vector = (place: number) => new Float64Array(this.buffer, 8 * size * place, size);
    const deviations = (from: number) => ({ level: vector(from), change: vector(from + 1), drift: vector(from + 2) });
    this.own = deviations(0);
    this.given = deviations(3);
    this.sights = SIGHTS.map(({ timescale, given }) => (given ? this.given : this.own)[timescale]);
    this.readings = vector(6);
    this.steps = vector(7);
    this.evidence = vector(8);
    this.present = new Uint8Array(this.buffer, 8 * doubles * size, size);
    this.suspect = new Uint8Array(this.buffer, (8 * doubles + 1) * size, size);
  }

  copy(): Observation {
    const copy = new Observation(this.size);
    new Uint8Array(copy.buffer).set(new Uint8Array(this.buffer));
    return copy;
  }
}
