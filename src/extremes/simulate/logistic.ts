import { check, checkCount } from '../check.js';
import type { Members } from '../groups.js';
import type { Random } from '../random.js';
import { createTable, rowOf, type Table } from '../table.js';
import { checkFaces } from './faces.js';

export interface LogisticOptions {
  rows: number;
  columns: number;
  /** The groups that are extreme together. A column in none of them is independent. */
  faces: readonly Members[];
  /** Near 0 a face's members move as one, and at 1 they are independent. By default 0.1. */
  dependence?: number;
  /** In each row, each face draws in one other column at random. */
  noisy?: boolean;
}

/** Tawn's asymmetric logistic model with unit Fréchet margins, in which a column is shared evenly among its faces. */
export function simulateLogistic(random: Random, options: LogisticOptions): Table {
  const { rows, columns, faces, dependence = 0.1, noisy = false } = options;
  checkCount('rows', rows, 0);
  checkCount('columns', columns);
  checkFaces(faces, columns);
  checkDependence(dependence);
  const table = createTable(rows, columns);
  const shares = new Uint32Array(columns);
  for (let i = 0; i < rows; i++) {
    const row = rowOf(table, i).fill(-Infinity);
    const include = (column: number, logValue: number): void => {
      row[column] = Math.max(row[column], logValue);
      shares[column]++;
    };
    shares.fill(0);
    for (const face of faces) {
      const shock = logShock(random, dependence);
      for (const column of face) include(column, logMember(random, shock, dependence));
      if (noisy && face.length < columns)
        include(outsider(random, face, columns), logMember(random, shock, dependence));
    }
    for (let j = 0; j < columns; j++) row[j] = shares[j] > 0 ? Math.exp(row[j]) / shares[j] : 1 / random.exponential();
  }
  return table;
}

export function checkDependence(dependence: number): void {
  check(dependence > 0 && dependence <= 1, 'dependence must be above 0 and at most 1', dependence);
}

/** What a face's members share: `dependence` times the logarithm of a positive stable variable (Stephenson, 2003). */
export function logShock(random: Random, dependence: number): number {
  if (dependence === 1) return 0;
  const angle = Math.PI * random.uniform();
  return (
    (1 - dependence) * Math.log(Math.sin((1 - dependence) * angle) / random.exponential()) +
    dependence * Math.log(Math.sin(dependence * angle)) -
    Math.log(Math.sin(angle))
  );
}

/** The logarithm of one member's unit Fréchet value. */
export function logMember(random: Random, shock: number, dependence: number): number {
  return shock - dependence * Math.log(random.exponential());
}

function outsider(random: Random, face: Members, columns: number): number {
  for (;;) {
    const column = random.integer(columns);
    if (!face.includes(column)) return column;
  }
}
