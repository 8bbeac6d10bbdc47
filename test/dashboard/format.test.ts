import { expect, it } from 'vitest';
import { quantities } from '../../src/dashboard/format.js';

it.each([
  [[101_325.4, 0.123456, 2e-7, 0], '101,325 0.1235 2.00e-7 0'],
  [[50.0012, 50.0034], '50.0012 50.0034'],
  [[5, 5], '5 5'],
])('writes the readings %j briefly, and tells them apart', (values, expected) => {
  expect(quantities(values).join(' ')).toBe(expected);
});
