import { describe, expect, it } from 'vitest';
import { Endings } from '../../../src/daemon/partition/endings.js';

const [MINUTE, DAY] = [60, 86_400];

/** A key that sent once a second between two times, on a log that grows by 100 a second. */
const life = (first, last, skew = 0) => ({
  first: (first + skew) * 1000,
  last: (last + skew) * 1000,
  offset: last * 100,
  events: last - first + 1,
});
const lives = (count, lifeOf) => Array.from({ length: count }, (_, i) => lifeOf(i));
const flights = (count) => lives(count, (i) => life(i * MINUTE, i * MINUTE + 3600));

function explained(stopped, going = []) {
  const endings = new Endings(stopped, going);
  return stopped.filter((each) => endings.explain(each)).length;
}

describe('keys usually end', () => {
  it.each([
    ['one after another', flights(260)],
    ['in waves', lives(260, (i) => life(Math.floor(i / 20) * 601, Math.floor(i / 20) * 601 + 600))],
    ['at different times after a common start', lives(260, (i) => life(0, 600 + 10 * i))],
  ])('%s', (_, stopped) => expect(explained(stopped)).toBe(260));

  it('but not fifty at once, nor one that had lived for weeks', () => {
    const outage = lives(50, (i) => life(20_000 + i * MINUTE, 23_500));
    expect(explained([...flights(260), ...outage, life(-20 * DAY, 9000)])).toBe(260);
  });
});

describe('keys do not usually end', () => {
  it.each([
    ['after an outage', lives(30, () => life(0, DAY)), []],
    ['after an outage that spreads for minutes', lives(30, (i) => life(0, DAY + 10 * i)), []],
    ['after an outage of devices whose clocks disagree', lives(30, (i) => life(0, DAY, i * 5 * MINUTE)), []],
    ['after an outage and a newcomer', lives(30, () => life(0, DAY)), [life(DAY + 100, DAY + 200)]],
    ['when half a dozen break down in turn', lives(6, (i) => life(0, DAY + i * 3600)), []],
    [
      'in a fleet that replaces a machine every week',
      lives(40, (i) => life(0, i * 7 * DAY)),
      lives(100, (i) => life(i < 40 ? i * 7 * DAY + 1 : 0, 300 * DAY)),
    ],
  ])('%s', (_, stopped, going) => expect(explained(stopped, going)).toBe(0));
});
