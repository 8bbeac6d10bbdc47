import { expect, it } from 'vitest';
import { resultToJson } from '../../src/formats/result-json.js';
import { altered, noise, scoreAll } from '../detector/support/streams.js';

it.each([true, false])('writes every result as JSON.stringify does (with times: %s)', (timed) => {
  const events = altered(noise({ events: 600 }), 0, Infinity, ({ time, s0 }, i) => ({
    key: 'a "pump"\n\\ ü',
    time: timed ? time : undefined,
    s0: i === 500 ? 50 : s0,
  }));
  const results = scoreAll(events);
  expect(new Set(results.map(({ status, anomaly }) => `${status} ${anomaly}`)).size).toBe(3);
  expect(results.map(resultToJson)).toEqual(results.map((result) => JSON.stringify(result)));
});
