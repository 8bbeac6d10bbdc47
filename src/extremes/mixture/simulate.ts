import { checkCount } from '../check.js';
import type { Random } from '../random.js';
import { checkFaces } from '../simulate/faces.js';
import { createTable, indices, rowOf, type Table } from '../table.js';
import { drawWeighted, sum } from '../vectors.js';
import { AngularSpace, withSingletons } from './angular.js';
import type { MixtureComponent } from './component.js';

export interface RandomMixtureOptions {
  columns: number;
  /** A column in none of them gets a component of its own. */
  faces: readonly number[][];
  /** Default 20. */
  concentration?: number;
  /** Default 1. */
  noiseRate?: number;
}

/** Components with random masses that meet the moment constraint, as in Chiapino et al. (2019, §6.1). */
export function randomMixture(random: Random, options: RandomMixtureOptions): MixtureComponent[] {
  const { columns, concentration = 20, noiseRate = 1 } = options;
  checkFaces(options.faces, columns);
  const faces = withSingletons(options.faces, columns);
  const space = new AngularSpace(faces, true);
  const drawn = faces.map((face) => ({ face, weight: 1, centre: face.map(() => random.uniform()), concentration }));
  return space.decode(space.encode(drawn)).map((angular) => ({ ...angular, concentration, noiseRate }));
}

/** Draws extremes whose radius is above `threshold` (r₀), with the number of the component that each came from. */
export function simulateMixture(
  random: Random,
  components: readonly MixtureComponent[],
  { rows, columns, threshold = 100 }: { rows: number; columns: number; threshold?: number },
): { extremes: Table; labels: number[] } {
  checkCount('rows', rows, 0);
  checkFaces(
    components.map(({ face }) => face),
    columns,
  );
  const extremes = createTable(rows, columns);
  const weights = components.map(({ weight }) => weight);
  const labels = indices(rows).map((i) => {
    const label = drawWeighted(random, weights);
    const { face, centre, concentration, noiseRate } = components[label];
    const row = rowOf(extremes, i);
    for (let j = 0; j < columns; j++) row[j] = 1 + random.exponential() / noiseRate;
    const parts = centre.map((share) => random.gamma(share * concentration));
    const scale = threshold / random.uniform() / sum(parts);
    face.forEach((j, place) => (row[j] = scale * parts[place]));
    return label;
  });
  return { extremes, labels };
}
