import { checkFaces } from '../simulate/faces.js';
import { checkTable, createTable, rowOf, type Table } from '../table.js';
import { sum } from '../vectors.js';
import { logGamma } from './gamma.js';

/**
 * One kind of extreme in the model of Chiapino, Clémençon, Feuillard and Sabourin (2019, §3.2). The features of its
 * face share a Pareto radius in Dirichlet proportions; every other feature is 1 plus exponential noise.
 */
export interface MixtureComponent {
  /** Column numbers (α). */
  face: number[];
  /** Its share of the extremes (π). */
  weight: number;
  /** The mean proportions, one for each feature of the face (m). */
  centre: number[];
  /** How closely the proportions keep to the centre (ν). It has no effect on a face of one feature. */
  concentration: number;
  /** The reciprocal of the mean noise (λ). */
  noiseRate: number;
}

/** A row on the Pareto scale, with what every component needs from it. */
export interface Point {
  values: Float64Array;
  logs: Float64Array;
  /** The sum of its values less 1 each: its noise, if it had no face. */
  excess: number;
}

/** A missing value counts as 1. One below 1 is kept, because the model can give a feature that small a share. */
export function pointOf(row: Float64Array): Point {
  const values = row.map((value) => (value > 0 && value < Infinity ? value : 1));
  return { values, logs: values.map(Math.log), excess: sum(values) - values.length };
}

export function radiusOn(face: readonly number[], { values }: Point): number {
  let radius = 0;
  for (const j of face) radius += values[j];
  return radius;
}

/** The total noise of a point outside a face, on which it has the given radius. */
export function noiseOff(face: readonly number[], point: Point, radius: number): number {
  return Math.max(0, point.excess - (radius - face.length));
}

/** The logarithm of a component's weight times its density (equation 15), as a function of the point. */
export function logJointOf({ face, weight, centre, concentration, noiseRate }: MixtureComponent): (p: Point) => number {
  const shapes = centre.map((share) => share * concentration);
  const constant = Math.log(weight) + logGamma(concentration) - sum(shapes.map(logGamma));
  const logRate = Math.log(noiseRate);
  return (point) => {
    const radius = radiusOn(face, point);
    const noise = (point.values.length - face.length) * logRate - noiseRate * noiseOff(face, point, radius);
    // The powers of the radius in the Pareto density, the Jacobian and the proportions add up to -(ν + 1).
    let logDensity = noise - (concentration + 1) * Math.log(radius);
    for (let i = 0; i < face.length; i++) logDensity += (shapes[i] - 1) * point.logs[face[i]];
    return constant + logDensity;
  };
}

/** Turns log joint densities into probabilities in place, and returns the logarithm of their sum. */
export function normalise(logJoints: Float64Array): number {
  let largest = -Infinity;
  for (const value of logJoints) largest = Math.max(largest, value);
  let total = 0;
  for (let k = 0; k < logJoints.length; k++) total += logJoints[k] = Math.exp(logJoints[k] - largest);
  for (let k = 0; k < logJoints.length; k++) logJoints[k] /= total;
  return largest + Math.log(total);
}

/** The E-step: each point's probability of coming from each component (γ), and the log-likelihood of them all. */
export function expectation(components: readonly MixtureComponent[], points: readonly Point[]) {
  const logJoints = components.map(logJointOf);
  const memberships = createTable(points.length, components.length);
  let logLikelihood = 0;
  points.forEach((point, i) => {
    const row = rowOf(memberships, i);
    for (let k = 0; k < row.length; k++) row[k] = logJoints[k](point);
    logLikelihood += normalise(row);
  });
  return { memberships, logLikelihood };
}

export function pointsOf(extremes: Table): Point[] {
  return Array.from({ length: extremes.rows }, (_, i) => pointOf(rowOf(extremes, i)));
}

/** For each row on the Pareto scale, its probability of coming from each component: one column a component. */
export function mixtureMemberships(components: readonly MixtureComponent[], extremes: Table): Table {
  checkTable(extremes);
  checkFaces(
    components.map(({ face }) => face),
    extremes.columns,
  );
  return expectation(components, pointsOf(extremes)).memberships;
}
