import { expect, it } from 'vitest';
import { Throughput } from '../../../src/server/history/throughput.js';

it('counts events by whole second, and falls to zero when they stop', () => {
  const throughput = new Throughput();
  for (let time = 0; time < 200_000; time += 500) throughput.add(3, time);
  expect(throughput.read(199_900)).toEqual(Array(60).fill(6));
  expect(throughput.read(202_000).slice(-3)).toEqual([6, 0, 0]);
});
