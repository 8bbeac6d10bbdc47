import { Random } from '../random.js';
import type { Graph } from './graph.js';

interface Plane {
  x: Float64Array;
  y: Float64Array;
}

/** The pull towards the middle, which keeps unconnected groups from drifting apart for ever. */
const GRAVITY = 1.5;
const FIRST_STEP = 0.2;

/**
 * Places the nodes in the unit square, similar ones close together, by the forces of Fruchterman and Reingold (1991).
 * It is the paper's layout, which d3-force does not offer. Each iteration costs the square of the number of nodes.
 */
export function forceLayout(graph: Graph, { seed = 1, iterations = 100 } = {}): { x: number; y: number }[] {
  const random = new Random(seed);
  const scatter = () => Float64Array.from({ length: graph.nodes }, () => random.uniform() - 0.5);
  const places = { x: scatter(), y: scatter() };
  const spacing = 1 / Math.sqrt(graph.nodes);
  for (let i = 0; i < iterations; i++) {
    const forces = { x: places.x.map((x) => -GRAVITY * x), y: places.y.map((y) => -GRAVITY * y) };
    repel(places, forces, spacing);
    attract(places, forces, spacing, graph);
    move(places, forces, FIRST_STEP * (1 - i / iterations) ** 2);
  }
  return fitToSquare(places);
}

function repel({ x, y }: Plane, forces: Plane, spacing: number): void {
  for (let a = 0; a < x.length; a++) {
    for (let b = a + 1; b < x.length; b++) {
      const dx = x[a] - x[b];
      const dy = y[a] - y[b];
      const strength = (spacing * spacing) / (dx * dx + dy * dy + Number.EPSILON);
      pushApart(forces, a, b, dx * strength, dy * strength);
    }
  }
}

function attract({ x, y }: Plane, forces: Plane, spacing: number, { edges }: Graph): void {
  for (const { source, target, weight } of edges) {
    const dx = x[source] - x[target];
    const dy = y[source] - y[target];
    const strength = (-weight * Math.sqrt(dx * dx + dy * dy)) / spacing;
    pushApart(forces, source, target, dx * strength, dy * strength);
  }
}

function pushApart({ x, y }: Plane, a: number, b: number, dx: number, dy: number): void {
  x[a] += dx;
  y[a] += dy;
  x[b] -= dx;
  y[b] -= dy;
}

function move({ x, y }: Plane, forces: Plane, longest: number): void {
  for (let a = 0; a < x.length; a++) {
    const scale = longest / Math.max(longest, Math.hypot(forces.x[a], forces.y[a]));
    x[a] += forces.x[a] * scale;
    y[a] += forces.y[a] * scale;
  }
}

/** Centres and scales, keeping the proportions. */
function fitToSquare({ x, y }: Plane): { x: number; y: number }[] {
  const [across, down] = [x, y].map((values) => {
    const sorted = values.toSorted();
    const [low, high] = [sorted[0], sorted[sorted.length - 1]];
    return { middle: (low + high) / 2, length: high - low };
  });
  const side = Math.max(across.length, down.length) || 1;
  const place = (offset: number) => Math.min(1, Math.max(0, 0.5 + offset / side));
  return Array.from(x, (_, a) => ({ x: place(x[a] - across.middle), y: place(y[a] - down.middle) }));
}
