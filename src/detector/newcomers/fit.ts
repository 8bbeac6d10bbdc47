/** Whether a model that was learned elsewhere is one of this machine. */
import { listed, quote } from '../../base/errors.js';
import { dot } from '../../extremes/vectors.js';
import type { Reading } from '../messages.js';
import { createModel, methodOf } from '../methods.js';
import type { Assessor, Model } from '../model.js';
import { runRefit } from '../refit.js';
import type { DetectorSettings } from '../settings.js';
import type { Snapshot } from '../snapshot.js';
import { UNUSUAL } from '../terms.js';
import type { Donor } from './donors.js';

/** A sensor that moves less than this part of what the model is used to could do anything unnoticed. */
const TOO_QUIET = 1 / 10;
/** A machine that idles is that quiet too, but keeps the usual noise in some sensors. */
const NEARLY_ALL = 0.8;
const FEWEST_STEPS = 12;
/** A sister's model is refused if it finds more than this share of a newcomer's first events unusual. */
const MOST_UNUSUAL = 1 / 4;

export const NOTHING_SHARED = 'it knows none of its features';

/**
 * Why the model does not fit a key's first events, or null if it does. A fault upsets a few sensors, so it takes most
 * of them to be out of place: far outside their normal bands, or far too quiet.
 */
export function misfitOf(model: Model, events: readonly Reading[]): string | null {
  const readings = new Map<string, number[]>();
  for (const { features, values } of events) {
    for (const [i, name] of features.entries())
      if (Number.isFinite(values[i])) readings.set(name, [...(readings.get(name) ?? []), values[i]]);
  }
  const known = model.summary().features.filter(({ name, band }) => band && readings.has(name));
  if (known.length === 0) return readings.size > 0 ? NOTHING_SHARED : null;

  const { features: declarations } = model.settings;
  const gauges = known.filter(({ name }) => !Object.hasOwn(declarations, name) || declarations[name].kind === 'gauge');
  const [outside, quiet]: string[][] = [[], []];
  let moving = 0;
  for (const { name, band } of gauges) {
    const values = readings.get(name)!;
    const { low, high } = band!;
    if (values.every((value) => value < low - (high - low) || value > high + (high - low))) outside.push(name);
    const steps = values.slice(1).flatMap((value, i) => value - values[i] || []);
    if (steps.length < FEWEST_STEPS) continue;
    moving++;
    if (Math.sqrt(dot(steps, steps) / steps.length) < TOO_QUIET * model.usualStep(name)) quiet.push(name);
  }
  // One sensor that is out of place may as well be a fault, and in a single event so may most of them.
  const share = events.length > 1 ? 1 / 2 : NEARLY_ALL;
  if (outside.length > Math.max(1, share * gauges.length)) return `${listed(outside)} are far outside its normal bands`;
  return quiet.length > NEARLY_ALL * moving ? `it is used to far more movement in ${listed(quiet)}` : null;
}

export const misfitWarning = (key: string, misfit: string): string =>
  `the reference model does not fit the key ${quote(key)}, which warms up by itself: ${misfit}`;

/** The model that finds these events most ordinary, of those that fit them at all. */
export function bestDonor(donors: readonly Donor[], settings: DetectorSettings, events: readonly Reading[]) {
  let best: { reference: Snapshot; total: number } | undefined;
  for (const donor of donors) {
    const reference = new Map(donor.model);
    if (methodOf(reference) !== settings.model.method) continue;
    const model = createModel(settings, { reference });
    const assessor = model.assessor(events[0].key);
    const scores = misfitOf(model, events) === null ? replay(model, assessor, events, false) : [Infinity];
    assessor.shelve();
    model.shelve();
    const total = scores.reduce((sum, score) => sum + score, 0);
    const isOrdinary = scores.filter((score) => score >= UNUSUAL).length <= MOST_UNUSUAL * scores.length;
    if (isOrdinary && total < (best?.total ?? Infinity)) best = { reference, total };
  }
  return best?.reference;
}

/** Shows a model some events again, and returns their scores. */
export function replay(model: Model, assessor: Assessor, events: readonly Reading[], learning: boolean): number[] {
  return events.map((event, i) => {
    if (model.blocked && model.pendingRefit) model.settleRefit(runRefit(model.pendingRefit));
    const gap = i > 0 ? Math.max(0, (event.time ?? NaN) - (events[i - 1].time ?? NaN)) : NaN;
    const circumstances = { gap, afterBreak: false, inHistory: false, sinceAnomaly: Infinity, inTrouble: false };
    return assessor.assess(event, { ...circumstances, learning }).score ?? 0;
  });
}
