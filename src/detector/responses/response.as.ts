/**
 * How one sensor follows another, its driver: along a curve, after a delay, and through a first-order lag. This is the
 * Hammerstein model of process control. It is fitted by least squares as a correction to the linear relation, so
 * whatever else the sensor depends on still counts.
 */
import { usualLevels } from '../expectation/gaussian.as';
import { invert } from '../expectation/invert.as';
import { abs, all, bounded, flushed, Lanes, max, ONE, total, ZERO } from '../kernel/lanes.as';
import { Floats, workspace } from '../kernel/tables.as';
import { MOST_LEARNED } from '../terms';

/** The curve is straight between evenly spaced knots. Each knot is one term of the fit, and there are four more. */
export const KNOTS = 12;
export const TERMS = 16;
/** The driver through a slower and a quicker lag, which make up for a rate that is a little off; and as it is now. */
const SLOWER = 12;
const QUICKER = 13;
const PRESENT = 14;
const LINEAR = 15;
/** A lag has settled once this little is left of where it was started. */
const SETTLED = 0.02;
/** That takes this many events over its rate. */
export const SETTLING = -Math.log(SETTLED);
/** A knot starts with the error of the linear relation, which is worth this many events. It remembers the last few hundred. */
const PRIOR_EVENTS = all(2);
const KNOT_MEMORY = all(256);
/** No sensor is taken to be predictable to better than this share of its variance. */
export const LEAST_VARIANCE = 0.001;
const RIDGE = 1e-4;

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
  delay: i32;
  inUse: bool;
  rate: f64;
  /** As readings, since levels change with each refit: the first knot, the space between two, and the target's 0 and 1. */
  firstKnot: f64;
  spacing: f64;
  origin: f64;
  unit: f64;
  /** The events that it has been taught, and their weight after forgetting. */
  taught: f64;
  weight: f64;
  /** Those of its trial that it could not predict. */
  idle: f64;
  /** The mean squared errors of its predictions, and of its rival's for the same events; and how many those were. */
  error: f64;
  rivalError: f64;
  compared: f64;

  /** A level of the target, in the response's own unit. */
  fromLevel(level: f64): f64 {
    return (usualLevels.centres[this.target] - this.origin + usualLevels.scales[this.target] * level) / this.unit;
  }

  get unitsInLevel(): f64 {
    return usualLevels.scales[this.target] / this.unit;
  }

  /** Moves a key's terms on, by the driver's level as it was a delay ago and as it is now. */
  advance(lag: Lag, terms: Floats, delayed: f64, present: f64): void {
    const place = this.placeOf(delayed);
    const onCurve = bounded(place, 0, KNOTS - 1);
    const isNew = lag.serial !== this.serial;
    const rate = isNew ? 1 : this.rate;
    for (let q = 0; 4 * q < KNOTS; q++) {
      const nearness = max(ZERO, ONE - abs(all(onCurve - 4 * q) - f32x4(0, 1, 2, 3)));
      terms.setQuad(q, flushed(terms.quad(q) + all(rate) * (nearness - terms.quad(q))));
    }
    terms[SLOWER] += ((isNew ? 1 : rate / 2) * (centred(onCurve) - terms[SLOWER])) as f32;
    terms[QUICKER] += (Math.min(1, 2 * rate) * (centred(onCurve) - terms[QUICKER])) as f32;
    terms[PRESENT] = centred(bounded(this.placeOf(present), -KNOTS, 2 * KNOTS)) as f32;
    lag.unsettled = isNew ? 1 : (Math.max(SETTLED / 2, lag.unsettled * (1 - rate)) as f32);
    lag.inRange = place === onCurve;
    lag.serial = this.serial;
  }

  private placeOf(level: f64): f64 {
    return (usualLevels.centres[this.driver] - this.firstKnot + usualLevels.scales[this.driver] * level) / this.spacing;
  }
}

/** The numbers of one response that come in rows, each with a place for every term or knot. */
@unmanaged
export class Fit {
  /** `TERMS` rows of the sums of the terms' products, and then the rows that the getters name. */
  static readonly NUMBERS: i32 = (TERMS + 4) * TERMS;

  /** What the terms add to the linear relation's prediction. All is in the response's own unit. */
  correction(terms: Floats, linear: f64): f64 {
    return dot(withLinear(terms, linear), this.coefficients, TERMS);
  }

  /** Of its error, at the knots where the driver is or has just been. */
  variance(terms: Floats): f64 {
    return dot(terms, this.variances, KNOTS) + LEAST_VARIANCE;
  }

  begin(linearVariance: f64): void {
    this.row(0).clear(Fit.NUMBERS);
    for (let q = 0; 4 * q < KNOTS; q++) this.variances.setQuad(q, all(linearVariance));
  }

  learn(terms: Floats, linear: f64, correction: f64, weight: f64): void {
    const given = withLinear(terms, linear);
    for (let a = 0; a < TERMS; a++) if (given[a] !== 0) add(this.row(a), given, weight * given[a]);
    add(this.moments, given, weight * correction);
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
    invert(inverse, TERMS, RIDGE);
    for (let a = 0; a < TERMS; a++) {
      let sum: f64 = 0;
      for (let b = 0; b < TERMS; b++) sum += inverse[a * TERMS + b] * this.moments[b];
      this.coefficients[a] = (sum / weight) as f32;
    }
    this.row(0).scale(((TERMS + 1) * TERMS) / 4, kept);
  }

  /** The sums of the terms' products with the corrections that were needed. */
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

/** The linear prediction depends on which sensors are set aside, so it is not kept with a key's terms. */
function withLinear(terms: Floats, linear: f64): Floats {
  for (let q = 0; 4 * q < TERMS; q++) allTerms.setQuad(q, terms.quad(q));
  allTerms[LINEAR] = bounded(linear, -MOST_LEARNED, MOST_LEARNED) as f32;
  return allTerms;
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
