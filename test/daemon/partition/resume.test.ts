import { describe, expect, it } from 'vitest';
import { MOST_UNCOMMITTED, planResumption } from '../../../src/daemon/partition/resume.js';

const LOG = { start: 100, end: 900, committed: 600, initial: 100, identity: 'a', partitions: 3 };
const at = (offset, rest) => ({ offset, identity: 'a', partitions: 3, ...rest });

describe('a partition resumes', () => {
  it.each([
    ['at its checkpoint, silently up to the commit', at(400), {}, [400, 600, 900], []],
    ['at a checkpoint that is ahead of the commit', at(700), {}, [700, 700, 900], []],
    ['at its checkpoint when the commit has expired', at(400), { committed: null }, [400, 400, 900], []],
    ['with a bounded horizon', at(400), { end: 1e9 }, [400, 600, 600 + MOST_UNCOMMITTED], []],
    ['where a new group starts', 'none', { committed: null }, [100, 100, 100], []],
    ['at the commit after a reset', 'reset', {}, [600, 600, 900], []],
    ['by learning again when its checkpoint is gone', 'none', {}, [100, 600, 900], ['checkpoint-missing']],
    [
      'without learning again if it began at the end',
      'none',
      { initial: 900 },
      [600, 600, 900],
      ['checkpoint-missing'],
    ],
    ['past events that were deleted', at(40), {}, [100, 600, 900], ['offset-gap']],
    ['at the start of a recreated topic', at(400), { identity: 'b' }, [100, 100, 900], ['topic-recreated']],
    ['at the start of a short log with no identity', at(950), { identity: null }, [100, 100, 900], ['topic-recreated']],
    ['at the end of a truncated log', at(950), { committed: 960 }, [900, 900, 900], ['log-truncated']],
    ['with a notice of added partitions', at(400), { partitions: 6 }, [400, 600, 900], ['partitions-added']],
  ])('%s', (_, place, log, offsets, codes) => {
    const { from, publishFrom, horizon, notices } = planResumption('telemetry/0', place, { ...LOG, ...log });
    expect([from, publishFrom, horizon]).toEqual(offsets);
    expect(notices.map(({ code }) => code)).toEqual(codes);
  });
});
