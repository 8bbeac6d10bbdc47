import { Random } from '../../../src/extremes/random.js';
import { Detector } from '../../../src/index.js';

export const START = Date.UTC(2026, 0, 1);

/** Sensors `s0`, `s1`, … of unit variance. `memory` is each one's autocorrelation. */
export function noise({ events, sensors = 4, memory = 0, seed = 1, every = 1000, draw = (random) => random.normal() }) {
  const random = new Random(seed);
  const levels = new Array(sensors).fill(0);
  return Array.from({ length: events }, (_, i) => {
    const event = { time: START + i * every };
    for (let j = 0; j < sensors; j++)
      event[`s${j}`] = levels[j] = memory * levels[j] + Math.sqrt(1 - memory ** 2) * draw(random);
    return event;
  });
}

/** A copy of the events, with the fields that `change` returns put into those from `from` up to `to`. */
export const altered = (events, from, to, change) =>
  events.map((event, i) => (i >= from && i < to ? { ...event, ...change(event, i) } : event));

export function scoreAll(events, options = {}) {
  const detector = new Detector(options);
  return events.map((event) => detector.score(event));
}

export const alertShare = (results, from = 0, to = results.length) =>
  results.slice(from, to).filter(({ anomaly }) => anomaly).length / (Math.min(to, results.length) - from);

export const blamed = (result) => result.contributors.map(({ feature }) => feature);

/** Independent rows and a smooth stream take different paths through the detector. */
export const MEMORIES = [
  ['independent rows', 0],
  ['a smooth stream', 0.9],
];
