import type { Random } from '../random.js';
import { argMax, drawWeighted } from '../vectors.js';

type Points = readonly (readonly number[])[];

const RESTARTS = 10;
const MAX_ITERATIONS = 100;

/** A cluster number for each point: the best of a few runs of Lloyd's algorithm from k-means++ seeds. */
export function kMeans(points: Points, count: number, random: Random): number[] {
  if (points.length === 0) return [];
  const runs = Array.from({ length: RESTARTS }, () => settle(points, seeds(points, count, random)));
  return runs[argMax(runs.map(({ spread }) => -spread))].labels;
}

function seeds(points: Points, count: number, random: Random): Points {
  const centres = [points[random.integer(points.length)]];
  let distances = points.map((point) => squaredDistance(point, centres[0]));
  while (centres.length < count && distances.some((distance) => distance > 0)) {
    const centre = points[drawWeighted(random, distances)];
    distances = distances.map((distance, i) => Math.min(distance, squaredDistance(points[i], centre)));
    centres.push(centre);
  }
  return centres;
}

function settle(points: Points, centres: Points): { labels: number[]; spread: number } {
  let spread = Infinity;
  for (let iteration = 0; ; iteration++) {
    const labels = points.map((point) => argMax(centres.map((centre) => -squaredDistance(point, centre))));
    const before = spread;
    spread = points.reduce((total, point, i) => total + squaredDistance(point, centres[labels[i]]), 0);
    if (spread >= before || iteration === MAX_ITERATIONS) return { labels, spread };
    centres = centres.map((centre, label) => meanOf(points.filter((_, i) => labels[i] === label)) ?? centre);
  }
}

function meanOf(points: Points): number[] | undefined {
  return points.at(0)?.map((_, j) => points.reduce((total, point) => total + point[j], 0) / points.length);
}

function squaredDistance(a: readonly number[], b: readonly number[]): number {
  let total = 0;
  for (let j = 0; j < a.length; j++) total += (a[j] - b[j]) ** 2;
  return total;
}
