/**
 * Each sensor is seen in six ways, all in units of its standard deviation: on three timescales, and on each of them
 * both on its own and given the other sensors. A vector of sights holds the six of one sensor, then of the next.
 */
export const LEVEL = 0;
/** The distance from the recent past. */
export const CHANGE = 1;
/** The slow average. */
export const DRIFT = 2;
export const TIMESCALES = [LEVEL, CHANGE, DRIFT];
/** Added to a timescale. */
export const GIVEN_OTHERS = 3;
export const SIGHTS = 6;

/** One event, as the profile sees it. The buffers are reused from event to event. */
export class Observation {
  /** By feature index, after counters, angles and accepted changes have been undone. NaN is missing. */
  readonly readings: Float64Array;
  /** The change from the key's previous reading, NaN if there was none. */
  readonly steps: Float64Array;
  readonly sights: Float64Array;
  /** 1 for a sensor whose sights are its own, 0 for one that is predicted from the rest. */
  readonly present: Uint8Array;
  /** 1 for a sensor that may be blamed. */
  readonly suspect: Uint8Array;

  constructor(readonly size: number) {
    this.readings = new Float64Array(size);
    this.steps = new Float64Array(size);
    this.sights = new Float64Array(size * SIGHTS);
    this.present = new Uint8Array(size);
    this.suspect = new Uint8Array(size);
  }

  copy(): Observation {
    const copy = new Observation(this.size);
    for (const buffer of ['readings', 'steps', 'sights', 'present', 'suspect'] as const) copy[buffer].set(this[buffer]);
    return copy;
  }
}
