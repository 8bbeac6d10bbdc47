/**
 * How one sensor follows another, its driver: along a curve, after a delay, and through a first-order lag. This is the
 * Hammerstein model of process control. It is fitted by least squares, together with two more sensors that count in
 * proportion, as the air's temperature does in a winding's.
 */
import { usualLevels } from '../expectation/gaussian.as';
import { invert } from '../expectation/invert.as';
import { abs, all, bounded, flushed, Lanes, max, ONE, total, ZERO } from '../kernel/lanes.as';
import { Floats, workspace } from '../kernel/tables.as';
import { MOST_LEARNED } from '../terms';

/** The curve is straight between evenly spaced knots. Each knot is one term of the fit, and there are four more. */
export const KNOTS = 12;
export const TERMS = 16;
/** The driver through a slower and a quicker lag, which make up for a rate that is a little off. */
const SLOWER = 12;
const QUICKER = 13;
/** The other sensors. */
const FIRST_OTHER = 14;
const SECOND_OTHER = 15;
/** A lag has settled once this little is left of where it was started. */
const SETTLED = 0.02;
/** That takes this many events over its rate. */
export const SETTLING = -Math.log(SETTLED);
/** A knot starts with the sensor's whole variance, which is worth this much of an event. It remembers the last few hundred. */
const PRIOR_EVENTS = all(0.25);
const KNOT_MEMORY = all(256);
/** Its errors are averaged over this many events, so that a rare state does not undo it. */
const ERROR_MEMORY: f64 = 2048;
/** No sensor is taken to be predictable to better than this share of its variance. */
export const LEAST_VARIANCE = 0.001;
/** On the size of each term, and on the difference between two knots, so that the curve goes on level where it has no data. */
const RIDGE = 1e-5;
const SMOOTHING = 1e-4;

/** One key's use of one response. Its terms are in a table beside it. */
@unmanaged
export class Lag {
  /** That of the response, whose place may have gone to another. */
  serial: f64;
  /** How much is left of where it was started. */
  unsettled: f32;
  /** Whether the driver is within the knots. */
  inRange: bool;

  get isReady(): bool {
    return this.inRange && this.unsettled < SETTLED;
  }
}

@unmanaged
export class Response {
  /** 0 for a place that is free. */
  serial: f64;
  target: i32;
  driver: i32;
  /** -1 if there is none. */
  firstOther: i32;
  secondOther: i32;
  delay: i32;
  inUse: bool;
  rate: f64;
  /** As readings, since levels change with each refit: the first knot, the space between two, and the target's 0 and 1. */
  firstKnot: f64;
  spacing: f64;
  origin: f64;
  unit: f64;
  firstOrigin: f64;
  firstUnit: f64;
  secondOrigin: f64;
  secondUnit: f64;
  /** The events that it has been taught, and their weight after forgetting. */
  taught: f64;
  weight: f64;
  /** The events that its trial takes, and those besides that it could not predict. */
  trial: f64;
  idle: f64;
  /** The mean squared errors of its predictions, and of its rival's for the same events; and how many those were. */
  error: f64;
  rivalError: f64;
  compared: f64;

  involves(j: i32): bool {
    return j === this.target || j === this.driver || j === this.firstOther || j === this.secondOther;
  }

  /** Takes the squares of both errors. */
  compare(own: f64, rival: f64, weight: f64): void {
    const rate = weight / Math.min(ERROR_MEMORY, (this.compared += weight));
    this.error += rate * (own - this.error);
    this.rivalError += rate * (rival - this.rivalError);
  }

  /** A level of the target, in the response's own unit. */
  fromLevel(level: f64): f64 {
    return measure(this.target, level, this.origin, this.unit);
  }

  toLevel(value: f64): f64 {
    return (value - this.fromLevel(0)) / this.unitsInLevel;
  }

  /** A key's terms, with those of the other sensors, which depend on what an examination has set aside. */
  allTerms(terms: Floats, levels: Floats): Floats {
    for (let q = 0; 4 * q < TERMS; q++) allTerms.setQuad(q, terms.quad(q));
    allTerms[FIRST_OTHER] = termOf(this.firstOther, levels, this.firstOrigin, this.firstUnit);
    allTerms[SECOND_OTHER] = termOf(this.secondOther, levels, this.secondOrigin, this.secondUnit);
    return allTerms;
  }

  get unitsInLevel(): f64 {
    return usualLevels.scales[this.target] / this.unit;
  }

  /** Moves a key's terms on, by the driver's level as it was a delay ago. */
  advance(lag: Lag, terms: Floats, delayed: f64): void {
    const place = measure(this.driver, delayed, this.firstKnot, this.spacing);
    const onCurve = bounded(place, 0, KNOTS - 1);
    const isNew = lag.serial !== this.serial;
    const rate = isNew ? 1 : this.rate;
    for (let q = 0; 4 * q < KNOTS; q++) {
      const nearness = max(ZERO, ONE - abs(all(onCurve - 4 * q) - f32x4(0, 1, 2, 3)));
      terms.setQuad(q, flushed(terms.quad(q) + all(rate) * (nearness - terms.quad(q))));
    }
    terms[SLOWER] += ((isNew ? 1 : rate / 2) * (centred(onCurve) - terms[SLOWER])) as f32;
    terms[QUICKER] += (Math.min(1, 2 * rate) * (centred(onCurve) - terms[QUICKER])) as f32;
    lag.unsettled = isNew ? 1 : (Math.max(SETTLED / 2, lag.unsettled * (1 - rate)) as f32);
    lag.inRange = place === onCurve;
    lag.serial = this.serial;
  }
}

/** The numbers of one response that come in rows, each with a place for every term or knot. */
@unmanaged
export class Fit {
  /** `TERMS` rows of the sums of the terms' products, and then the rows that the getters name. */
  static readonly NUMBERS: i32 = (TERMS + 4) * TERMS;

  /** Like all here, in the response's own unit. */
  predict(terms: Floats): f64 {
    return dot(terms, this.coefficients, TERMS);
  }

  /** Of its error, at the knots where the driver is or has just been. */
  variance(terms: Floats): f64 {
    return dot(terms, this.variances, KNOTS) + LEAST_VARIANCE;
  }

  begin(): void {
    this.row(0).clear(Fit.NUMBERS);
    for (let q = 0; 4 * q < KNOTS; q++) this.variances.setQuad(q, ONE);
  }

  learn(terms: Floats, value: f64, weight: f64): void {
    for (let a = 0; a < TERMS; a++) if (terms[a] !== 0) add(this.row(a), terms, weight * terms[a]);
    add(this.moments, terms, weight * value);
  }

  learnError(terms: Floats, squared: f64): void {
    for (let q = 0; 4 * q < KNOTS; q++) {
      const visits = f32x4.pmin(KNOT_MEMORY, this.visits.quad(q) + terms.quad(q));
      const variance = this.variances.quad(q);
      this.visits.setQuad(q, visits);
      this.variances.setQuad(
        q,
        flushed(variance + ((all(squared) - variance) * terms.quad(q)) / (visits + PRIOR_EVENTS)),
      );
    }
  }

  /** Solves for the coefficients, then multiplies the weight of the past by `kept`. */
  settle(weight: f64, kept: f64): void {
    for (let a = 0; a < TERMS; a++)
      for (let b = 0; b <= a; b++) inverse[a * TERMS + b] = this.row(a)[b] / weight + (a === b ? RIDGE : 0);
    for (let knot = 1; knot < KNOTS; knot++) {
      inverse[knot * TERMS + knot] += SMOOTHING;
      inverse[(knot - 1) * TERMS + knot - 1] += SMOOTHING;
      inverse[knot * TERMS + knot - 1] -= SMOOTHING;
    }
    invert(inverse, TERMS, RIDGE);
    for (let a = 0; a < TERMS; a++) {
      let sum: f64 = 0;
      for (let b = 0; b < TERMS; b++) sum += inverse[a * TERMS + b] * this.moments[b];
      this.coefficients[a] = (sum / weight) as f32;
    }
    this.row(0).scale(((TERMS + 1) * TERMS) / 4, kept);
  }

  /** The sums of the terms' products with the target. */
  private get moments(): Floats {
    return this.row(TERMS);
  }

  private get coefficients(): Floats {
    return this.row(TERMS + 1);
  }

  private get variances(): Floats {
    return this.row(TERMS + 2);
  }

  private get visits(): Floats {
    return this.row(TERMS + 3);
  }

  private row(index: i32): Floats {
    return changetype<Floats>(this).from(index * TERMS);
  }
}

const inverse = workspace<f64>(TERMS * TERMS);
const allTerms = workspace<f32>(TERMS);

/** A sensor's level, from another origin and in another unit. */
function measure(j: i32, level: f64, origin: f64, unit: f64): f64 {
  return (usualLevels.centres[j] - origin + usualLevels.scales[j] * level) / unit;
}

function termOf(j: i32, levels: Floats, origin: f64, unit: f64): f32 {
  return j < 0 || unit === 0 ? 0 : (measure(j, bounded(levels[j], -MOST_LEARNED, MOST_LEARNED), origin, unit) as f32);
}

/** A place among the knots, from -1 to 1. */
function centred(place: f64): f64 {
  return (2 * place) / (KNOTS - 1) - 1;
}

function dot(a: Floats, b: Floats, length: i32): f64 {
  let sum: Lanes = ZERO;
  for (let q = 0; 4 * q < length; q++) sum += a.quad(q) * b.quad(q);
  return total(sum);
}

function add(sums: Floats, terms: Floats, factor: f64): void {
  for (let q = 0; 4 * q < TERMS; q++) sums.setQuad(q, sums.quad(q) + all(factor) * terms.quad(q));
}
