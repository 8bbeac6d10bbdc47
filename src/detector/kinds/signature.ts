import { isSubset } from '../../extremes/groups.js';
import { numbersFrom } from '../vectors.js';
import { largestCoordinates, sameFace, type Face } from './coordinates.js';

/** How the blame is spread over the sensors, whatever its size. */
export interface Evidence {
  /** For each coordinate, from 0 to 1, which the most blamed one has. */
  strengths: Float64Array;
  /** The strength that some calm sensor reaches by chance. */
  chance: number;
  /** Set if it will not be added to, as a record's is not. A kind must then explain every sensor of its face. */
  exact?: boolean;
}

/** The most blamed coordinates of some anomalies, with their mean strengths. Never changed, so it can be shared. */
export interface Signature {
  readonly coordinates: number[];
  readonly strengths: number[];
}

/** The most sensors in a cluster id. */
const LARGEST_FACE = 6;
const LARGEST_SIGNATURE = 16;
/** The strength that puts a sensor in the face. */
export const IN_FACE = 1 / 3;
const IN_SIGNATURE = 0.1;
/** The factor by which a sensor must pass another, or the bar, to change a face that is in use. */
const INCUMBENCY = 1.4;

export function signatureOf({ strengths, chance }: Evidence): Signature {
  const coordinates = largestCoordinates(strengths, Math.max(chance, IN_SIGNATURE), LARGEST_SIGNATURE);
  return { coordinates, strengths: numbersFrom(coordinates, (j) => strengths[j]) };
}

/** The evidence against the sensors of a face, and against the most blamed of the others, as far as a face has room. */
export function episodeOf(face: Face, { strengths, chance }: Evidence): Signature {
  const claims = strengths.slice();
  for (const j of face) claims[j] = Infinity;
  const coordinates = largestCoordinates(claims, Math.max(chance, IN_SIGNATURE), Math.max(LARGEST_FACE, face.length));
  return { coordinates: sharedWith(face, coordinates), strengths: numbersFrom(coordinates, (j) => strengths[j]) };
}

/** Most episodes have just the sensors of their face, and need no list of their own. */
export const sharedWith = (face: Face, own: Face): Face => (sameFace(face, own) ? face : own);

export function strengthAt({ coordinates, strengths }: Signature, coordinate: number): number {
  const place = coordinates.indexOf(coordinate);
  return place < 0 ? 0 : strengths[place];
}

/** The sensors that name a signature. Given the face in use, it changes only for a clear difference. */
export function faceOf({ coordinates, strengths }: Signature, current?: Face): Face {
  const favour = (j: number) => (!current ? 1 : current.includes(j) ? INCUMBENCY : 1 / INCUMBENCY);
  const claims = numbersFrom(coordinates, (j, place) => strengths[place] * favour(j));
  return largestCoordinates(claims, IN_FACE * Math.max(...strengths), LARGEST_FACE, coordinates);
}

/** The mean of `count` anomalies, from the mean of the earlier ones and the last one's evidence and own signature. */
export function averaged(mean: Signature, evidence: Evidence, own: Signature, count: number): Signature {
  const strength = (j: number) => strengthAt(mean, j) * (1 - 1 / count) + evidence.strengths[j] / count;
  const claims = new Array<number>(evidence.strengths.length).fill(NaN);
  for (const j of mean.coordinates) claims[j] = strength(j);
  // A sensor that joins late starts low, so what the last anomaly blames is kept however weak its mean.
  for (const j of own.coordinates) claims[j] = strength(j) + IN_SIGNATURE;
  const coordinates = largestCoordinates(claims, IN_SIGNATURE, LARGEST_SIGNATURE);
  return { coordinates, strengths: numbersFrom(coordinates, strength) };
}

/**
 * The cosine between a signature and an anomaly, from 0 to 1. Weak evidence counts for the signature's sensors, where it
 * is expected, but elsewhere only what stands out from chance counts against it.
 */
export function resemblance(signature: Signature, evidence: Evidence, own: Signature): number {
  const { coordinates, strengths } = signature;
  let product = 0;
  for (let place = 0; place < coordinates.length; place++)
    product += strengths[place] * evidence.strengths[coordinates[place]];
  if (product === 0) return 0;
  if (evidence.exact && !isSubset(faceOf(own), coordinates)) return 0;
  let squares = 0;
  let expected = 0;
  for (let place = 0; place < coordinates.length; place++) {
    squares += evidence.strengths[coordinates[place]] ** 2;
    expected += strengths[place] ** 2;
  }
  // A full signature had to leave sensors out, which may be as strong as its weakest.
  const allowed = coordinates.length === LARGEST_SIGNATURE ? Math.min(...strengths) : 0;
  for (let place = 0; place < own.coordinates.length; place++) {
    if (!coordinates.includes(own.coordinates[place])) squares += Math.max(0, own.strengths[place] - allowed) ** 2;
  }
  return Math.min(1, product / Math.sqrt(squares * expected));
}

export const signatureBytes = ({ coordinates }: Signature): number => 136 + 16 * coordinates.length;
