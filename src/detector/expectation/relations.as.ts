import { narrowed } from '../kernel/doubles.as';
import { all, flushed, Lanes, ONE, sqrt, within, ZERO } from '../kernel/lanes.as';
import { numbers, triangle } from '../kernel/layout.as';
import { Doubles, Flags, Floats, quadsOf, Table, workspace } from '../kernel/tables.as';
import { size } from '../observation.as';
import { GROUP_SIZE, MOST_LEARNED, Per } from '../terms';
import { invert } from './invert.as';

const RIDGE_PER_SENSOR = 0.3;
/** Past this many events, single precision would lose what one more adds to the sums. */
const LONGEST_MEMORY: f64 = 262_144;

const given = workspace<f32>(GROUP_SIZE);
const pull = workspace<f32>(GROUP_SIZE);
/** The sensors that are left out, the column of each when it was, and the diagonal that is left. */
const removed = workspace<i32>(GROUP_SIZE);
const columns = workspace<f32>(GROUP_SIZE * GROUP_SIZE);
const diagonalLeft = workspace<f32>(GROUP_SIZE);
const rescaling = workspace<f32>(GROUP_SIZE);
const covariance = workspace<f64>(GROUP_SIZE * GROUP_SIZE);

/** Four rows of a matrix, for one quad of its columns. */
@unmanaged
class Tile {
  a: Lanes;
  b: Lanes;
  c: Lanes;
  d: Lanes;
}

/** How the sensors of each group move together: a Gaussian model that predicts each of them from the others. */
@unmanaged
export class Relations {
  /** For each group. */
  weights: Doubles = changetype<Doubles>(0);
  /** For each sensor: the sum of its values, and its place on the precision's diagonal. */
  sums: Floats = changetype<Floats>(0);
  private diagonal: Floats = changetype<Floats>(0);
  /** The lower triangle of each group by rows, each filled up to a quad, so that a new sensor only appends. */
  private products: Floats = changetype<Floats>(0);
  /** In tiles, row after row. */
  private precision: Floats = changetype<Floats>(0);

  /** @param ridge No sensor is taken to be predictable to better than this share of its variance. */
  constructor(private ridge: f64) {}

  bind(): void {
    this.weights = numbers<f64>('groupWeights', Per.group);
    this.sums = numbers<f32>('sums', Per.sensor);
    this.diagonal = numbers<f32>('diagonal', Per.sensor);
    this.products = numbers<f32>('products', Per.pair);
    this.precision = numbers<f32>('precision', Per.orderedPair);
  }

  /** A sensor's products with those of its group, up to itself. */
  productsOf(j: i32): Floats {
    return this.products.from((j / GROUP_SIZE) * triangle(GROUP_SIZE) + triangle(j % GROUP_SIZE));
  }

  /** The share of a sensor's variance that the others leave. */
  varianceOf(j: i32): f64 {
    return 1 / this.diagonal[j];
  }

  /** The sensor that counts most in the prediction of `j`, other than these two; -1 if none counts. */
  closestTo(j: i32, butNot: i32, nor: i32): i32 {
    const first = j - (j % GROUP_SIZE);
    let closest = -1;
    let most: f32 = 0;
    for (let k = 0; k < membersFrom(first); k++) {
      const weight = abs<f32>(this.precisionOf(j, first + k));
      if (weight <= most || first + k === j || first + k === butNot || first + k === nor) continue;
      most = weight;
      closest = first + k;
    }
    return closest;
  }

  /** How two sensors' misfits go together; 0 if they are of different groups. */
  misfitCorrelation(j: i32, k: i32): f64 {
    const first = j - (j % GROUP_SIZE);
    if (k < first || k >= first + GROUP_SIZE) return 0;
    return this.precisionOf(j, k) / Math.sqrt(this.diagonal[j] * this.diagonal[k]);
  }

  /** @param k An earlier sensor of the same group. */
  correlation(j: i32, k: i32): f64 {
    const own = this.productsOf(j);
    const other = this.productsOf(k);
    return own[k % GROUP_SIZE] / Math.sqrt(own[j % GROUP_SIZE] * other[k % GROUP_SIZE]);
  }

  /**
   * Copies `source` to `values`, with predictions for those that are set aside. For each of the rest, gives how far it is
   * from what the others predict, in standard deviations of that prediction, and that prediction itself.
   */
  predict(source: Floats, values: Floats, isAside: Flags, misfits: Floats, predicted: Floats): void {
    for (let at = 0; at < size; at += GROUP_SIZE)
      this.predictGroup(at, source.from(at), values.from(at), isAside.from(at), misfits.from(at), predicted.from(at));
  }

  /** A sensor that is set aside is learned as its prediction and that prediction's variance, as in EM. */
  learn(values: Floats, isAside: Flags, weight: f64): void {
    for (let first = 0; first < size; first += GROUP_SIZE) {
      const members = membersFrom(first);
      this.weights[first / GROUP_SIZE] += weight;
      for (let q = 0; 4 * q < members; q++)
        given.setQuad(q, flushed(within(values.from(first).quad(q), all(MOST_LEARNED))));
      const learned = given;
      let row = this.productsOf(first);
      for (let j = 0; j < members; row = row.from(4 * quadsOf(++j))) {
        const weighted = (weight as f32) * learned[j];
        this.sums[first + j] += weighted;
        for (let q = 0; 4 * q <= j; q++) row.setQuad(q, row.quad(q) + f32x4.splat(weighted) * learned.quad(q));
        if (isAside[first + j]) row[j] += (weight as f32) / this.diagonal[first + j];
      }
    }
  }

  /**
   * Refits, keeping at most `memory` events.
   * @param ratios By how much each sensor's scale has just grown.
   * @param persistence How many events are worth one independent value.
   */
  settle(ratios: Floats, memory: f64, persistence: f64): void {
    for (let first = 0; first < size; first += GROUP_SIZE) {
      const weight = this.weights[first / GROUP_SIZE];
      if (weight === 0) continue;
      const members = membersFrom(first);
      const sums = this.sums.from(first);
      const kept = Math.min(weight, Math.min(memory, LONGEST_MEMORY));
      for (let q = 0; 4 * q < members; q++) rescaling.setQuad(q, ONE);
      for (let j = 0; j < members; j++) {
        const row = this.productsOf(first + j);
        // What was predicted for an absent sensor must not grow without end as that sensor's scale shrinks.
        rescaling[j] = Math.max(ratios[first + j], Math.sqrt(Math.max(0, row[j]) / weight) / MOST_LEARNED) as f32;
        const factor = all(kept / weight / rescaling[j]);
        for (let q = 0; 4 * q <= j; q++) {
          const centred = row.quad(q) - all(sums[j] / weight) * sums.quad(q);
          row.setQuad(q, flushed((centred * factor) / rescaling.quad(q)));
        }
      }
      for (let j = 0; j < members; j++) sums[j] = 0;
      this.weights[first / GROUP_SIZE] = kept;
      this.fit(first, this.ridgeFor(members / weight, persistence));
    }
  }

  /** Makes room for the sensors from `j` on, which start unrelated to the others. */
  admit(j: i32): void {
    for (let first = j - (j % GROUP_SIZE); first < size; first += GROUP_SIZE) this.refit(first);
  }

  /** Makes a sensor unrelated to the others, as a new one is. Theirs with each other stay. */
  forget(j: i32): void {
    const member = j % GROUP_SIZE;
    const first = j - member;
    this.sums[j] = 0;
    for (let k = 0; k < membersFrom(first); k++) this.productsOf(first + max(k, member))[min(k, member)] = 0;
    this.refit(first);
  }

  forgetAll(): void {
    for (let j = 0; j < size; j++) {
      this.sums[j] = 0;
      this.weights[j / GROUP_SIZE] = 0;
      this.productsOf(j).clear((j % GROUP_SIZE) + 1);
    }
    this.admit(0);
  }

  /** Of two sensors of one group. */
  private precisionOf(j: i32, k: i32): f32 {
    const first = j - (j % GROUP_SIZE);
    const place = placeOf(j - first, (k - first) >> 2, quadsOf(membersFrom(first)));
    return this.precision[first * GROUP_SIZE + 4 * place + (k & 3)];
  }

  private refit(first: i32): void {
    this.fit(first, this.ridgeFor(membersFrom(first) / this.weights[first / GROUP_SIZE], 1));
  }

  private fit(first: i32, ridge: f64): void {
    const members = membersFrom(first);
    const width = 4 * quadsOf(members);
    const weight = Math.max(1, this.weights[first / GROUP_SIZE]);
    const sums = this.sums.from(first);
    for (let j = 0; j < width; j++) {
      const row = this.productsOf(first + j);
      for (let k = 0; k <= j; k++) covariance[j * width + k] = (row[k] - (sums[j] / weight) * sums[k]) / weight;
      covariance[j * width + j] = Math.max(1, covariance[j * width + j]) + ridge;
    }
    invert(covariance, width, ridge);
    const precision = this.precision.from(first * GROUP_SIZE);
    for (let j = 0; j < width; j++) {
      const row = covariance.from(j * width);
      for (let q = 0; 4 * q < width; q++)
        precision.setQuad(placeOf(j, q, width / 4), flushed(narrowed(row.firstPair(q), row.secondPair(q))));
      this.diagonal[first + j] = row[j] as f32;
    }
  }

  /** Few events for the number of sensors would show relations that are not there, and more so if values persist. */
  private ridgeFor(sensorsAnEvent: f64, persistence: f64): f64 {
    if (sensorsAnEvent === Infinity) return 0;
    const crowding = persistence * sensorsAnEvent;
    return this.ridge + RIDGE_PER_SENSOR * sensorsAnEvent + Math.min(1, crowding * crowding);
  }

  private predictGroup(
    first: i32,
    source: Floats,
    values: Floats,
    isAside: Flags,
    misfits: Floats,
    predicted: Floats,
  ): void {
    const members = membersFrom(first);
    const quads = quadsOf(members);
    const precision = this.precision.from(first * GROUP_SIZE);
    const diagonal = this.diagonal.from(first);
    let count = 0;
    for (let q = 0; q < quads; q++) {
      given.setQuad(q, ~isAside.mask(q) & flushed(source.quad(q)));
      pull.setQuad(q, ZERO);
      diagonalLeft.setQuad(q, diagonal.quad(q));
      if (!v128.any_true(isAside.quad(q))) continue;
      for (let j = 4 * q; j < min(members, 4 * q + 4); j++) if (isAside[j]) removed[count++] = j;
    }
    multiply(precision, quads);
    // Gaussian elimination of the sensors that are left out: forwards, and then back for their own values.
    for (let a = 0; a < count; a++) eliminate(precision, quads, a);
    for (let a = count - 1; a >= 0; a--) {
      const column = columns.from(a * GROUP_SIZE);
      for (let b = a + 1; b < count; b++)
        given[removed[a]] -= (column[removed[b]] / column[removed[a]]) * given[removed[b]];
    }
    for (let q = 0; q < quads; q++) {
      const present = ~isAside.mask(q);
      values.setQuad(q, given.quad(q));
      // In the usual unit: a sensor whose twin is left out has little relation left to be judged by.
      misfits.setQuad(q, present & (pull.quad(q) / sqrt(diagonal.quad(q))));
      predicted.setQuad(q, given.quad(q) - (present & (pull.quad(q) / diagonalLeft.quad(q))));
    }
  }
}

function membersFrom(first: i32): i32 {
  return min(GROUP_SIZE, size - first);
}

/** `pull` += `matrix` × `given`. The matrix is symmetric, so its rows serve as its columns. */
function multiply(matrix: Floats, quads: i32): void {
  const tiles = changetype<Table<Tile>>(matrix);
  const sums = pull;
  for (let j = 0, place = 0; j < quads; j++) {
    const a = given.spread(4 * j);
    const b = given.spread(4 * j + 1);
    const c = given.spread(4 * j + 2);
    const d = given.spread(4 * j + 3);
    for (let q = 0; q < quads; q++) {
      const tile = tiles[place++];
      sums.setQuad(q, sums.quad(q) + (a * tile.a + b * tile.b + (c * tile.c + d * tile.d)));
    }
  }
}

/** Where a row's quad lies in a matrix of tiles, in quads. */
function placeOf(row: i32, q: i32, quads: i32): i32 {
  return 4 * ((row >> 2) * quads + q) + (row & 3);
}

/** Takes a sensor out of the matrix that is left after the first `after` were. */
function eliminate(precision: Floats, quads: i32, after: i32): void {
  const sensor = removed[after];
  const column = columns.from(after * GROUP_SIZE);
  for (let q = 0; q < quads; q++) column.setQuad(q, precision.quad(placeOf(sensor, q, quads)));
  for (let a = 0; a < after; a++) {
    const earlier = columns.from(a * GROUP_SIZE);
    // Sensors that came and went are related to none, and may be many.
    if (earlier[sensor] === 0) continue;
    const factor = flushed(all(earlier[sensor] / earlier[removed[a]]));
    for (let q = 0; q < quads; q++) column.setQuad(q, column.quad(q) - factor * earlier.quad(q));
  }
  const inverse = ONE / all(column[sensor]);
  const shift = all((given[sensor] = -pull[sensor] / column[sensor]));
  for (let q = 0; q < quads; q++) {
    pull.setQuad(q, pull.quad(q) + shift * column.quad(q));
    diagonalLeft.setQuad(q, diagonalLeft.quad(q) - column.quad(q) * column.quad(q) * inverse);
  }
}
