import { expect, test } from 'vitest';
import { Random } from '../../src/extremes/random.js';
import { Detector } from '../../src/index.js';

const SIZES = [0, 5e-324, 1e-270, 1e-9, 1, 1e9, 1e200, 1.7e308];
const KINDS = ['gauge', 'counter', 'angle'];

/** A sensor that now and then changes its size, its level, and whether it is noisy, still or absent. */
function erratic(random) {
  const pick = (items) => items[random.integer(items.length)];
  let [size, level, mode] = [1, 0, 'noisy'];
  return () => {
    if (random.uniform() < 0.004)
      [size, level, mode] = [pick(SIZES), pick(SIZES) * pick([1, -1]), pick(['noisy', 'noisy', 'still', 'absent'])];
    if (random.uniform() < 0.005) return pick(SIZES) * pick([1, -1]);
    return { noisy: level + size * (random.uniform() - 0.5), still: level, absent: null }[mode];
  };
}

const finite = (value) =>
  typeof value === 'number'
    ? Number.isFinite(value)
    : Object.values(Object(typeof value === 'string' ? 0 : value)).every(finite);

test.each(Array.from({ length: 20 }, (_, seed) => seed))(
  'no run of extreme values spoils a result or a snapshot (seed %i)',
  (seed) => {
    const random = new Random(seed);
    const options = { model: { acceptAfter: 50 }, features: { a: { kind: KINDS[seed % 3] } } };
    const sensors = ['a', 'b', 'c'].map((name) => [name, erratic(random)]);
    let detector = new Detector(options);
    for (let i = 0; i < 3000; i++) {
      const result = detector.score({
        time: 1.7e12 + 600_000 * i,
        ...Object.fromEntries(sensors.map(([name, read]) => [name, read()])),
      });
      if (!finite(result)) expect.fail(`event ${i} gave ${JSON.stringify(result)}`);
      if (i % 250 === 249) detector = Detector.restore(detector.save(), options);
    }
    expect(detector.summary('default').events).toBe(3000);
  },
);
