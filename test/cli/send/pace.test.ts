import { describe, expect, it } from 'vitest';
import { paced, schedule } from '../../../src/cli/send/pace.js';

const at = (time, more = {}) => ({ key: 'a', time, json: '{}', ...more });

describe('the schedule of sending', () => {
  it('follows event time, divided by the speed', () => {
    expect([at(5000), at(6000), at(9000)].map(schedule({ speed: 10 }))).toEqual([0, 100, 400]);
  });

  it('does not wait for a far-future time', () => {
    expect([at(0), at(1e12, { irregular: true }), at(10)].map(schedule({ speed: 1 }))).toEqual([0, 0, 10]);
  });

  it('spaces events evenly at a rate, with or without times', () => {
    expect([at(null), at(7), at(null)].map(schedule({ rate: 4 }))).toEqual([0, 250, 500]);
  });

  it('names the flags to use when a speed is asked of events with no time', () => {
    expect(() => schedule({ speed: 1 })(at(null))).toThrow('--rate');
  });
});

describe('pacing', () => {
  it('lets no event out early', async () => {
    const start = performance.now();
    const times = [];
    for await (const group of paced([[at(0), at(30)], [at(60)]], ({ time }) => time)) {
      expect(performance.now() - start).toBeGreaterThanOrEqual(group.at(-1).time);
      times.push(...group.map(({ time }) => time));
    }
    expect(times).toEqual([0, 30, 60]);
  });

  it('cuts an endless batch into groups', async () => {
    function* endless() {
      for (;;) yield at(0, { json: 'x'.repeat(1024) });
    }
    expect((await paced([endless()], () => 0).next()).value).toHaveLength(256);
  });
});
