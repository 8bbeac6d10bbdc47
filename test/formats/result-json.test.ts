import { expect, it } from 'vitest';
import { Random } from '../../src/extremes/random.js';
import { resultToJson } from '../../src/formats/result-json.js';
import { altered, noise, scoreAll } from '../detector/support/streams.js';

const asJson = (results) => results.map((result) => JSON.stringify(result));

it.each([
  ['pump-7/a', true],
  ['pump-7/a', false],
  ['a "pump"\n ü', true],
  ['back\\slash', true],
])('writes every result of %j as JSON.stringify does (with times: %s)', (key, timed) => {
  const events = altered(noise({ events: 600 }), 0, Infinity, ({ time, s0 }, i) => ({
    key,
    time: timed ? time : undefined,
    s0: i === 500 ? 50 : s0,
  }));
  const results = scoreAll(events);
  expect(new Set(results.map(({ status, anomaly }) => `${status} ${anomaly}`)).size).toBe(3);
  expect(results.map(resultToJson)).toEqual(asJson(results));
});

it('and every figure, however many digits it has', () => {
  const random = new Random(1);
  const [plain] = scoreAll(noise({ events: 300 })).slice(-1);
  const drawn = Array.from({ length: 5000 }, () => +(10 ** (13 * random.uniform() - 8)).toFixed(random.integer(10)));
  const results = [0, 1e-6, 1e-7, 0.001, 999.999999, 1000.000001, 1e21, ...drawn].map((score) => ({ ...plain, score }));
  expect(results.map(resultToJson)).toEqual(asJson(results));
});
