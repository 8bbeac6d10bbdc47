import { expect, it } from 'vitest';
import { readingsOf } from '../../src/notify/wording.js';

it.each([
  ['level', 'temp read 83 (expected 79)'],
  ['mode', 'temp read 83 (expected 79 in this operating mode)'],
  ['cycle', 'temp read 83 (expected 79 at this point in its cycle)'],
  ['frozen', 'temp all but stopped moving (read 83)'],
  ['noise', 'temp turned noisy (read 83)'],
  ['missing', 'temp stopped reporting (last read 83)'],
])('a notice puts the view %s in words', (view, words) => {
  expect(readingsOf({ contributors: [{ feature: 'temp', direction: 'high', value: 83, expected: 79, view }] })).toBe(
    words,
  );
});
