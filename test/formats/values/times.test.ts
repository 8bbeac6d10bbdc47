import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { TimeReader } from '../../../src/formats/values/times.js';
import { SEEDED, settingsWith } from '../helpers.js';

const reader = (input = {}, learns = false) => new TimeReader(settingsWith(input), learns);
const iso = (cell, input = {}, hint = null) => new Date(reader(input).read(cell, hint)).toISOString();

describe('reading a time', () => {
  it.each([
    '2026-03-19T22:14:33Z',
    '2026-03-19t22:14:33.000z',
    '2026-03-19 22:14:33',
    '2026/3/19 22:14:33',
    '2026-03-20T03:44:33+05:30',
    '2026-03-19T17:14:33-0500',
    '2026-03-19 23:14:33+01',
    '2026-03-19 22:14:33 UTC',
    '2026-03-19 22:14:33 +0000 UTC',
    '2026-03-19T23:14:33+01:00[Europe/Paris]',
    '2026-03-19T22:14:33,000999Z',
    '20260319T221433Z',
    '20260319221433',
    '19/03/2026 22:14:33',
    '3/19/2026 10:14:33 PM',
    '19.03.26 22:14:33',
    '19-Mar-2026 22:14:33',
    'March 19, 2026 10:14:33 pm',
    'Thu, 19 Mar 2026 22:14:33 GMT',
    '19/Mar/2026:22:14:33 +0000',
    1773958473,
    1773958473000,
    1773958473000000,
    1773958473000000000,
    '1773958473',
    '1773958473000000000',
    '1.773958473e9',
  ])('reads %j', (cell) => expect(iso(cell)).toBe('2026-03-19T22:14:33.000Z'));

  it.each([
    ['2026-03-19', '2026-03-19T00:00:00.000Z'],
    ['09.03.2026', '2026-03-09T00:00:00.000Z'],
    ['2026-03-19 12:05 AM', '2026-03-19T00:05:00.000Z'],
    ['2026-03-19 12:05 PM', '2026-03-19T12:05:00.000Z'],
    ['2026-03-19T24:00:00Z', '2026-03-20T00:00:00.000Z'],
    ['2016-12-31T23:59:60Z', '2017-01-01T00:00:00.000Z'],
    ['2026-03-19T22:14:33.5Z', '2026-03-19T22:14:33.500Z'],
    ['10:14:33', '1970-01-01T10:14:33.000Z'],
    ['10:14:33 +01:00', '1970-01-01T09:14:33.000Z'],
    [0.05, '1970-01-01T00:00:00.050Z'],
  ])('reads %j as %s', (cell, time) => expect(iso(cell)).toBe(time));

  it('reads every instant the same in ISO 8601 and in each epoch unit', () => {
    const same = fc.property(fc.integer({ min: 2e11, max: 4e12 }), (time) => {
      const cells = [new Date(time).toISOString(), time / 1000, time, time * 1000, `${time}000000`];
      expect(cells.map((cell) => reader().read(cell))).toEqual(cells.map(() => time));
    });
    fc.assert(same, SEEDED);
  });

  it.each([
    '2026-02-30T00:00:00Z',
    '2026-13-01',
    '2026-03-19T25:00:00Z',
    '2026-03-19 10:61',
    '2026-03-19 10:14 CET',
    '2026-03-19 13:00 AM',
    'soon',
    '31/31/2026',
    1e30,
    true,
  ])('refuses %j', (cell) => expect(() => reader().read(cell)).toThrow(/is not a time.*--time/));

  it('reads a time the same, whatever time it read before', () => {
    const parts = [
      ['2026-03-19T10:14:', '2026-03-19 10:14:', '2026-03-19T10:61:', '19.03.2026 23:59:'],
      ['05', '33.5', '33.25', '33.123999', '59.', '60', '61', '5', '3x', ''],
      ['', 'Z', '+01:00', ' PM', 'Zulu'],
    ];
    const text = fc.tuple(...parts.map((choices) => fc.constantFrom(...choices))).map((chosen) => chosen.join(''));
    const outcome = (times, cell) => {
      try {
        return times.read(cell);
      } catch (error) {
        return error.reason;
      }
    };
    const veteran = reader();
    const same = fc.property(text, (cell) => outcome(veteran, cell) === outcome(reader(), cell));
    fc.assert(same, { ...SEEDED, numRuns: 5000 });
  });

  it('takes an empty time as missing', () => {
    expect(['', 'NaT', null].map((cell) => reader().read(cell))).toEqual([null, null, null]);
  });

  it('does not guess the order of day and month', () => {
    expect(() => reader().read('01/02/2026')).toThrow(/--date-order/);
    expect(iso('01/02/2026', { dateOrder: 'dmy' })).toMatch(/^2026-02-01/);
    expect(iso('01/02/2026', { dateOrder: 'mdy' })).toMatch(/^2026-01-02/);
    expect(() => reader({ dateOrder: 'mdy' }).read('19/03/2026')).toThrow(/is not a time/);
  });

  it('learns that order within a file, but not from one message for the next', () => {
    const [file, topic] = [reader({}, true), reader()];
    for (const times of [file, topic]) times.read('31/01/2026');
    expect(file.read('01/02/2026')).toBe(Date.UTC(2026, 1, 1));
    expect(() => topic.read('01/02/2026')).toThrow(/--date-order/);
  });

  it('applies the configured zone only to times that state none', () => {
    const berlin = { timeZone: 'Europe/Berlin' };
    expect(iso('2026-01-15 12:00', berlin)).toBe('2026-01-15T11:00:00.000Z');
    expect(iso('2026-07-15 12:00', berlin)).toBe('2026-07-15T10:00:00.000Z');
    expect(iso('2026-07-15 12:00Z', berlin)).toBe('2026-07-15T12:00:00.000Z');
    expect(iso('2026-07-15 12:00', { timeZone: '-03:30' })).toBe('2026-07-15T15:30:00.000Z');
  });

  it('follows the changes of daylight saving time', () => {
    const at = (wall) => iso(wall, { timeZone: 'Europe/Berlin' }).slice(11, 16);
    expect(['01:59', '02:30', '03:00'].map((time) => at(`2026-03-29 ${time}`))).toEqual(['00:59', '01:30', '01:00']);
    expect(['02:30', '03:00'].map((time) => at(`2026-10-25 ${time}`))).toEqual(['00:30', '02:00']);
  });

  it('takes the unit from the settings, or else from the name of the field', () => {
    expect(reader().read(1500, 'ms')).toBe(1500);
    expect(reader({ timeUnit: 's' }).read(1500, 'ms')).toBe(1_500_000);
    expect(iso(20260319, {}, 'date')).toMatch(/^2026-03-19/);
  });

  it("reads a spreadsheet's days only when told to", () => {
    expect(() => reader().read(46100.5, 'date')).toThrow(/--time-unit excel/);
    expect(iso(46100.5, { timeUnit: 'excel' })).toBe('2026-03-19T12:00:00.000Z');
  });
});
