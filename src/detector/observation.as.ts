// The event in hand. There is one for all profiles, and observation.ts shows it to the rest of the detector.
import { all, choose, Lanes, Mask, ZERO } from './kernel/lanes.as';
import { Doubles, Flags, Floats, Numbers, quadsOf, workspace } from './kernel/tables.as';
import { Symptom, MOST_FEATURES, STATISTICS, VIEWS } from './terms';

/** How many sensors the bound profile has, and the quads that they fill. */
export let size = 0;
export let quads = 0;

/** Counters are rates, and angles are unwrapped. NaN is missing. */
export const readings = workspace<f64>();
/** The key's accepted changes, which are taken off the readings. Only written for a key that has some. */
export const offsets = workspace<f64>();
/** Whether nothing may be learned from the reading, since it breaks a rule. */
export const withheld = workspace<i32>();
/** The change from the key's previous reading. */
export const steps = workspace<f64>();
/** The reading, and the part of its step that was not foreseen, in the sensor's standard deviations of each. */
export const levels = workspace<f32>();
export const surprises = workspace<f32>();
/** How far the level lies outside what the calendar expects. NaN if it expects nothing. */
export const unseasonal = workspace<f32>();
/** How far the reading is from its recent course, in standard deviations of its steps. */
export const jumps = workspace<f32>();
/** A `Symptom` for each sensor, and the score that it deserves. */
export const symptoms = workspace<i32>();
export const symptomScores = workspace<f32>();
/** False only if there is none. */
export let hasSymptoms = false;
/** Whether it has a level, excused or not. */
export const measured = workspace<i32>();
/** Missing or excused. The others predict it, and nothing is learned from it. */
export const absent = workspace<i32>();
/** Whether it may be blamed, has a step, and mostly repeats itself. */
export const suspect = workspace<i32>();
export const stepped = workspace<i32>();
export const holding = workspace<i32>();

export function resize(sensors: i32): void {
  size = sensors;
  quads = quadsOf(sensors);
}

/** Clears what is only written for the few sensors that have it, and the lanes that fill up the last quad. */
export function beginEvent(): void {
  hasSymptoms = false;
  for (let j = size; j < 4 * quads; j++) readings[j] = NaN;
  for (let q = 0; q < quads; q++) {
    jumps.setQuad(q, ZERO);
    unseasonal.setQuad(q, all(NaN));
    symptoms.setQuad(q, ZERO);
    withheld.setQuad(q, ZERO);
  }
}

export function report(q: i32, found: Mask, symptom: Symptom, scores: Lanes): void {
  hasSymptoms = true;
  symptoms.setQuad(q, choose(found, i32x4.splat(symptom), symptoms.quad(q)));
  symptomScores.setQuad(q, choose(found, scores, symptomScores.quad(q)));
}

/** Lanes for each `View` of one quad. */
export type Views = Numbers<Lanes>;

/** The event in hand as it looks with some of its sensors set aside. One event may be examined several times. */
@unmanaged
export class Examination {
  isAside: Flags = workspace<i32>();
  /** The levels, with those that are set aside replaced by their predictions. */
  levels: Floats = workspace<f32>();
  /** The level that the other sensors predict for each, and how far it is from that, in standard deviations of it. */
  predicted: Floats = workspace<f32>();
  misfits: Floats = workspace<f32>();
  /** The evidence against each sensor. */
  evidence: Floats = workspace<f32>();
  /** For each sensor, its farthest view over the most that it could reach in good health. 0 if none is far. */
  exceedance: Floats = workspace<f32>();
  /** By `Statistic`. */
  statistics: Doubles = workspace<f64>(STATISTICS);
  /** By quad, and then by `View`. */
  views: Floats = workspace<f32>(VIEWS * MOST_FEATURES);
  evidenceByView: Floats = workspace<f32>(VIEWS * MOST_FEATURES);
  /** As `levels` and `misfits`, for the surprises. */
  surprises: Floats = workspace<f32>();
  changes: Floats = workspace<f32>();
  /** For a sensor that has a response: what the linear relation predicts. */
  linear: Floats = workspace<f32>();
  /** The slow drift in full, of which its view shows only a part. */
  slowDrifts: Floats = workspace<f32>();
  /** The machine's likeliest mode. */
  mode: i32 = 0;
  /** The largest of `exceedance`. */
  mostExceedance: f64 = 0;

  viewsOf(q: i32): Views {
    return changetype<Views>(this.views.from(4 * VIEWS * q));
  }

  evidenceOf(q: i32): Views {
    return changetype<Views>(this.evidenceByView.from(4 * VIEWS * q));
  }
}

/** With all the sensors that are present, and with some more set aside. */
export const whole = new Examination();
export const cleared = new Examination();

/** Takes a sensor out of the event in hand, as if it had given no reading. */
export function withdraw(j: i32): void {
  measured[j] = 0;
  absent[j] = withheld[j] = whole.isAside[j] = 1;
}

/** Starts an examination again, with just the absent sensors set aside. */
export function begin(examination: Examination): void {
  for (let q = 0; q < quads; q++) examination.isAside.setQuad(q, absent.quad(q));
}
