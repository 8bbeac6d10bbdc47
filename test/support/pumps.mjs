import { Random } from '../../dist/extremes/random.js';

const LEVELS = [30, 80, 5, 1400];
const FEATURES = ['flow', 'temp', 'pressure', 'speed'];

/** Names that would do harm, or get lost, if they were ever taken for markup, a path, a label or a property. */
export const HOSTILE = {
  keys: ['<img src=x onerror="alert(1)">', '__proto__', '..', 'a/b?c=%zz#d&e+f', 'line\n"two"\\', 'é'.repeat(120)],
  features: ['</script><script>alert(1)</script>', '__proto__', 'a+b:low', 'w'.repeat(120)],
};

/** A pump with four noisy sensors and one event a second. Each call gives its next events. */
export function pump(key, features = FEATURES) {
  const random = new Random(1);
  let time = Date.UTC(2026, 0, 1);
  const next = (shifts) =>
    Object.fromEntries([
      ['key', key],
      ['time', new Date((time += 1000)).toISOString()],
      ...features.map((name, index) => [name, LEVELS[index] * (1 + 0.01 * (random.normal() + (shifts[index] ?? 0)))]),
    ]);
  const events = (count, shifts = []) => Array.from({ length: count }, () => next(shifts));
  return {
    /** By default, enough to warm up. */
    healthy: (count = 400) => events(count),
    /** The first sensor is far too low and the second far too high. */
    faulty: (count = 10) => events(count, [-40, 40]),
  };
}

/** A pump that warms up and then has an incident. */
export function troubled(key, features) {
  const { healthy, faulty } = pump(key, features);
  return [...healthy(), ...faulty()];
}
