/** Machines that each need one of the detector's mechanisms. `fault` marks the rows that should alert. */
import { Random } from '../../../src/extremes/random.js';
import { MINUTE, START, watch, within } from './streams.js';

/** A unit Gaussian that keeps this much of its last value. */
export function wandering(random, memory) {
  let level = 0;
  return () => (level = memory * level + Math.sqrt(1 - memory ** 2) * random.normal());
}

export const rows = (count, make, every = MINUTE) =>
  Array.from({ length: count }, (_, i) => ({ time: START + i * every, ...make(i) }));

/** The share of healthy rows that alert from `from` on, the pages among them, and the same for the fault. */
export function judged(events, from, options = {}, commands = {}) {
  const seen = watch(
    events.map((event) => ({ ...event, fault: null })),
    options,
    commands,
  );
  const isNear = (i) => events.slice(Math.max(0, i - 100), i + 1).some(({ fault }) => fault);
  const alerts = (wanted) => {
    const chosen = seen.results.filter((_, i) => i >= from && wanted(i));
    return chosen.filter(({ anomaly }) => anomaly).length / chosen.length;
  };
  const pages = seen.pages(from).filter(({ basis }) => basis === 'events');
  return {
    ...seen,
    falseAlarms: alerts((i) => !isNear(i)),
    falsePages: pages.filter(({ at }) => !isNear(at)).length,
    recall: alerts((i) => events[i].fault),
    page: pages.find(({ at }) => isNear(at)),
  };
}

/** Its power rises with the square of the distance from 16 °C, in either direction. */
export function airConditioner(seed, faultAt) {
  const random = new Random(seed);
  const weather = wandering(random, 0.97);
  return rows(faultAt + 100, (i) => {
    const [outside, fault] = [15 + 8 * weather(), i >= faultAt];
    const power = 50 + (outside - 16) ** 2 / 2 + 1.5 * random.normal() + 35 * fault;
    return { outside: outside + 0.1 * random.normal(), power, fault };
  });
}

/** Its winding heats with the load, 25 rows behind it, on top of the air's temperature. */
export function motor(seed, faultAt) {
  const random = new Random(seed);
  let [load, rise] = [50, 30];
  return rows(faultAt + 150, (i) => {
    const [air, fault] = [20 + 4 * Math.sin(i / 200), i >= faultAt];
    if (random.uniform() < 1 / 40) load = 10 + 80 * random.uniform();
    rise += (0.6 * load + 14 * fault - rise) / 25;
    const noise = (size) => size * random.normal();
    return { load: load + noise(0.5), air: air + noise(0.1), winding: air + rise + noise(0.2), fault };
  });
}

/** What goes in comes out 20 rows later, 3 degrees cooler. */
export function pipe(seed, faultAt) {
  const random = new Random(seed);
  const source = wandering(random, 0.9);
  const fed = Array.from({ length: faultAt + 120 }, () => 50 + 5 * source());
  return rows(faultAt + 100, (i) => ({
    inlet: fed[i + 20] + 0.1 * random.normal(),
    outlet: fed[i] - 3 + 0.2 * random.normal() + 4 * (i >= faultAt),
    fault: i >= faultAt,
  }));
}

/** It runs for about 20 rows and rests for about 30. From row 3,000 on, `lengths` are those of running and resting. */
export function compressor(seed, lengths) {
  const random = new Random(seed);
  let [on, left, fault] = [false, 0, false];
  return rows(3300, (i) => {
    if (left-- <= 0) {
      on = !on;
      fault ||= i >= 3000 && on;
      left = fault ? lengths[Number(!on)] : (on ? 16 : 25) + random.integer(10);
    }
    return { current: on ? 9 + 0.15 * random.normal() : 0.1 + 0.01 * random.normal(), fault };
  });
}

/** A washer that says its programme, in which it takes `lag` rows to reach its power. */
export function washer(seed, words, lag, odd) {
  const random = new Random(seed);
  let [step, left, power] = [0, 40, 0];
  return rows(4400, (i) => {
    const change = odd(i, step);
    if (!change?.stalls && left-- <= 0) [step, left] = [(step + 1 + random.integer(3)) % 4, 30 + random.integer(30)];
    power += ([20, 600, 200, 400][change?.draws ?? step] - power) / lag;
    return { programme: words[change?.says ?? step], power: power + 5 * random.normal(), fault: Boolean(change) };
  });
}

/** Two vanes that follow the wind round and round, one of which then points 40 degrees off. */
export function vanes(seed, faultAt) {
  const random = new Random(seed);
  const compass = (degrees) => (((degrees + 2 * random.normal()) % 360) + 360) % 360;
  let wind = 350;
  return rows(faultAt + 100, (i) => {
    wind += 8 * random.normal();
    return { a: compass(wind), b: compass(wind + 90 + 40 * within(i, faultAt, 100)), fault: i >= faultAt };
  });
}
