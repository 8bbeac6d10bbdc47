import { Random } from '../../src/extremes/random.js';

const LEVELS = { flow: 30, temp: 80, volts: 230, speed: 1400 };

export const [SECOND, MINUTE, HOUR] = [1000, 60_000, 3_600_000];
export const names = (stem, count) => Array.from({ length: count }, (_, i) => `${stem}-${i}`);

/** Pumps that share a clock. It starts so that `rounds` of events, `step` apart, bring it to the present. */
export class Plant {
  time;
  private readonly random = new Random(1);

  constructor(
    rounds = 0,
    private readonly step = SECOND,
    now = Date.now(),
  ) {
    this.time = now - rounds * step;
  }

  /** An event from each key in each round. `fault` gives a key's shifts, in standard deviations, by sensor. */
  run(keys, rounds, fault = () => ({})) {
    return Array.from({ length: rounds }).flatMap(() => {
      this.time += this.step;
      return keys.map((key) => this.event(key, fault(key) || {}));
    });
  }

  private event(key, shifts) {
    const reading = ([name, level]) => [name, level * (1 + 0.01 * (this.random.normal() + (shifts[name] ?? 0)))];
    return { key, time: new Date(this.time).toISOString(), ...Object.fromEntries(Object.entries(LEVELS).map(reading)) };
  }
}

/** A gross fault on one key. */
export const broken =
  (key, shifts = { flow: -60 }) =>
  (each) =>
    each === key ? shifts : {};
