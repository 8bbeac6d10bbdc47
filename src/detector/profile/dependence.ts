import { z } from 'zod';
import { clamp } from '../vectors.js';
import type { Sensor } from './sensor.js';

/** The sensors' mean persistence, beyond chance, at which a stream starts to count as ordered, and fully does. */
const ORDER_FROM = 0.03;
const ORDER_FULL = 0.18;
/** The slow average alone draws an excess out to about this many events. */
export const SHORTEST_EPISODE = 16;
const LONGEST_MEMORY = 200;
/** Of a slow swing, only the crest is extreme. */
const EXTREME_SHARE = 0.25;

export const storedDependenceSchema = z.object({
  /** From 0 for independent rows to 1 for a stream in time order. */
  order: z.number().min(0).max(1),
  /** How many events in a row tend to be unusual together. */
  episodeLength: z.number().min(1),
});
/** How much each event of a stream says about the next. */
export type Dependence = Readonly<z.infer<typeof storedDependenceSchema>>;

export function measureDependence(sensors: readonly Sensor[]): Dependence {
  const varying = sensors.filter(({ scale, weight }) => scale > 0 && weight > 0);
  const mean = (of: (sensor: Sensor) => number) =>
    varying.reduce((sum, sensor) => sum + of(sensor) / varying.length, 0);
  const persistence = mean((sensor) => sensor.persistence);
  const chance = mean(({ weight }) => 1 / Math.sqrt(weight));
  const order = clamp((persistence - chance - ORDER_FROM) / (ORDER_FULL - ORDER_FROM), 0, 1);
  const memory = 1 / Math.max(1 - persistence, 1 / LONGEST_MEMORY);
  return { order, episodeLength: Math.max(1, order * SHORTEST_EPISODE + memory * EXTREME_SHARE) };
}
