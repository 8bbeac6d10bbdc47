// Vectors here have two coordinates for each feature: 2j for feature j being high, and 2j + 1 for it being low.
import type { ClusterSummary } from '../messages.js';

/** Coordinates in ascending order. */
export type Face = number[];

export const sameFace = (a: Face, b: Face): boolean => a.length === b.length && a.every((member, i) => member === b[i]);

/** Of the coordinates that reach `least`, the `most` largest, in ascending order. */
export function largestCoordinates(values: ArrayLike<number>, least: number, most: number): Face {
  const large = [];
  for (let j = 0; j < values.length; j++) if (values[j] >= least) large.push(j);
  // A copy, because an array that grew keeps spare room, and these are kept.
  if (large.length <= most) return large.slice();
  return large
    .sort((a, b) => values[b] - values[a])
    .slice(0, most)
    .sort((a, b) => a - b);
}

/** Sorted by name, so that the order in which a model met its features does not matter. */
export function describeFace(face: Face, names: readonly string[]): Pick<ClusterSummary, 'id' | 'features'> {
  const features = face
    .map((j) => ({ feature: names[j >> 1], direction: j % 2 === 0 ? ('high' as const) : ('low' as const) }))
    .sort((a, b) => Number(a.feature > b.feature) - Number(a.feature < b.feature));
  // With every other `+` escaped, the id splits in one way only, and a direction is what follows the last colon.
  const id = features.map(({ feature, direction }) => `${feature.replace(/[+\\]/g, '\\$&')}:${direction}`).join('+');
  return { id, features };
}

/** The coordinates that are in any of the faces. No other can tell them apart, which keeps a wide stream's fit small. */
export const columnsOf = (faces: readonly Face[]): number[] => [...new Set(faces.flat())].sort((a, b) => a - b);
