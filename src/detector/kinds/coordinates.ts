// Vectors here have two coordinates for each feature: 2j for feature j being high, and 2j + 1 for it being low.
import { largestOf } from '../../extremes/vectors.js';
import type { ClusterSummary } from '../messages.js';

/** Coordinates in ascending order. */
export type Face = number[];

export function sameFace(a: Face, b: Face): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/**
 * Of the values that reach `least`, the coordinates of the `most` largest, in ascending order.
 * @param coordinates That of each value, in ascending order too, unless it is the value's place.
 */
export function largestCoordinates(values: ArrayLike<number>, least: number, most: number, coordinates?: Face): Face {
  const places = largestOf(values, most, least);
  // Of just the right length, because an array that grew keeps spare room, and these are kept.
  const face = new Array<number>(places.length);
  for (const place of places) {
    let rank = 0;
    for (const other of places) rank += Number(other < place);
    face[rank] = coordinates ? coordinates[place] : place;
  }
  return face;
}

/** Sorted by name, so that the order in which a model met its features does not matter. */
export function describeFace(face: Face, names: readonly string[]): Pick<ClusterSummary, 'id' | 'features'> {
  const features = face.map((j) => ({
    feature: names[j >> 1],
    direction: j % 2 === 0 ? ('high' as const) : ('low' as const),
  }));
  features.sort((a, b) => Number(a.feature > b.feature) - Number(a.feature < b.feature));
  // With every other `+` escaped, the id splits in one way only, and a direction is what follows the last colon.
  const id = features.map(({ feature, direction }) => `${feature.replace(/[+\\]/g, '\\$&')}:${direction}`).join('+');
  return { id, features };
}

/** The coordinates that are in any of the faces. No other can tell them apart, which keeps a wide stream's fit small. */
export const columnsOf = (faces: readonly Face[]): number[] => [...new Set(faces.flat())].sort((a, b) => a - b);
