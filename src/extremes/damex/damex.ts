/**
 * DAMEX (Goix, Sabourin and Clémençon, 2016) counts the extreme rows in each face. It is the quickest estimator, and
 * the only one with an anomaly score. Where events vary in the features they touch, its faces splinter: use CLEF.
 * It costs one pass over the sample, and a few over the extreme rows.
 */
import { check, checkChoice, checkFraction, checkK } from '../check.js';
import { isSubset, tally, totalCount, weigh, type CountedGroup, type Group, type Members } from '../groups.js';
import { radiusOf, Tail, type TailSample } from '../sample.js';
import { rowOf } from '../table.js';
import { dropCoincidences, dropLight } from './cut.js';
import { faceOf, REGIONS, type Partition } from './faces.js';

export interface DamexOptions {
  /** How many of each column's largest values are extreme. By default √n, or fewer for a wide or cut-down sample. */
  k?: number;
  /** By default, the value that gathers the extreme rows most tightly into faces. */
  epsilon?: number;
  /** By default `rectangles`. */
  region?: Partition['region'];
  /** Keep the faces with at least this part of the mean mass (the paper's p), in place of the test for coincidence. */
  massThreshold?: number;
}

/** Plain data. A face's mass, the paper's M(α), is its count divided by k. */
export interface DamexModel extends Partition {
  k: number;
  faces: Group[];
  /** The mass of the whole extreme region, with the faces that were cut. */
  totalMass: number;
}

const EPSILONS = [0.7, 0.5, 0.3, 0.2, 0.1, 0.05];
const DEFAULT_MASS_THRESHOLD = 0.1;

export function fitDamex(sample: TailSample, options: DamexOptions = {}): DamexModel {
  const tail = Tail.of(sample);
  checkOptions(options, tail.n);
  const { k = tail.defaultK(), region = 'rectangles', massThreshold } = options;
  const threshold = tail.threshold(k);
  const rows = tail.extremeRows(k).map((row) => rowOf(tail.pareto, row));

  const epsilons = options.epsilon === undefined ? plausibleEpsilons(threshold, rows.length / k) : [options.epsilon];
  const { epsilon, faces } = epsilons
    .map((epsilon) => ({ epsilon, faces: tally(rows.map((row) => faceOf({ threshold, epsilon, region }, row))) }))
    .reduce((best, next) => (entropy(next.faces) < entropy(best.faces) ? next : best));

  const real = massThreshold === undefined ? dropCoincidences(faces, epsilon, tail.n) : faces;
  const kept = dropLight(real, massThreshold ?? DEFAULT_MASS_THRESHOLD);
  return { k, threshold, epsilon, region, faces: weigh(kept), totalMass: rows.length / k };
}

/**
 * The paper's score of a row on the Pareto scale: its face's mass over its radius. Smaller is stranger, and a face that
 * was not kept scores 0. The paper says nothing below the threshold: there a row gets the mass of all faces, which
 * puts it above every extreme row.
 */
export function damexScore(
  model: DamexModel,
  row: ArrayLike<number>,
): { extreme: boolean; radius: number; score: number } {
  const isOf = (face: Members, { members }: Group) => members.length === face.length && isSubset(face, members);
  return scoreByCounts(model, row, (face) => model.faces.find((known) => isOf(face, known))?.count ?? 0);
}

/** `damexScore`, for a model that keeps its faces in another form. */
export function scoreByCounts(
  model: Omit<DamexModel, 'faces'>,
  row: ArrayLike<number>,
  countOf: (face: Members) => number,
): ReturnType<typeof damexScore> {
  const radius = radiusOf(row);
  if (radius < model.threshold) return { extreme: false, radius, score: Math.max(1, model.totalMass) / radius };
  return { extreme: true, radius, score: countOf(faceOf(model, row)) / model.k / radius };
}

function checkOptions({ k, epsilon, region, massThreshold = 0 }: DamexOptions, n: number): void {
  checkK(k, n);
  checkFraction('epsilon', epsilon);
  checkChoice('region', region, REGIONS);
  check(Number.isFinite(massThreshold) && massThreshold >= 0, 'massThreshold must be 0 or more', massThreshold);
}

/**
 * A row meets about totalMass / (epsilon·threshold) unrelated large events by chance. Past one, faces merge into a
 * single face of all features, which is tight and says nothing.
 */
function plausibleEpsilons(threshold: number, totalMass: number): number[] {
  return EPSILONS.filter((epsilon, i) => i === 0 || epsilon * threshold >= Math.max(2, totalMass));
}

/** Too large an epsilon splinters true faces and too small a one adds bystanders. Both raise this. */
function entropy(faces: readonly CountedGroup[]): number {
  const total = totalCount(faces);
  // In order of count, so that rounding does not depend on the order of rows.
  const shares = Float64Array.from(faces, ({ count }) => count / total).sort();
  return shares.reduce((sum, share) => sum - share * Math.log(share), 0);
}
