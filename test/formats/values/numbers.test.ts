import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { NumberReader } from '../../../src/formats/values/numbers.js';
import { SEEDED, settingsWith } from '../helpers.js';

const read = (cell, input = {}) => new NumberReader(settingsWith(input)).read(cell);

describe('reading a number', () => {
  it('gives the same double as Number for any decimal', () => {
    const decimal = fc.stringMatching(/^-?\d{1,12}(\.\d{1,12})?(e-?\d{1,2})?$/);
    const same = fc.property(decimal, (text) => {
      expect(read(text)).toBe(Number(text));
      expect(read(text.replace('.', ','), { decimal: 'comma' })).toBe(Number(text));
    });
    fc.assert(same, { ...SEEDED, numRuns: 2000 });
  });

  it.each([
    [' +1.5 ', 1.5],
    ['.5', 0.5],
    ['5.', 5],
    ['1E3', 1000],
    ['−2', -2],
    ['31,9', 31.9],
    ['0,123', 0.123],
    ['1,234.5', 1234.5],
    ['1.234,5', 1234.5],
    ['1 234,5', 1234.5],
    ["1'234.5", 1234.5],
    ['1.234', 1.234],
    ['TRUE', 1],
    ['false', 0],
    ['On', 1],
    [true, 1],
    [false, 0],
  ])('reads %j as %d', (cell, value) => expect(read(cell)).toBe(value));

  it.each(['', ' ', 'NA', 'n/a', 'NaN', 'NULL', 'None', '-inf', 'Infinity', '1e999', '#DIV/0!', '-', null, Infinity])(
    'takes %j as missing',
    (cell) => expect(read(cell)).toBeNaN(),
  );

  it.each(['0x10', '1.2.3', '12 kg', '1-2', 'e5', '1,23,4', '1_000'])('takes %j as text', (cell) => {
    expect(read(cell)).toBeUndefined();
  });

  it('takes sentinels as missing, however they are spelled', () => {
    const input = { missing: [-999, '9999', 'ERR'] };
    expect([-999, '-999.0', '-999,00', 9999, 'err', -998].map((cell) => read(cell, input))).toEqual([
      NaN,
      NaN,
      NaN,
      NaN,
      NaN,
      -998,
    ]);
  });

  it('does not guess what 1,234 is', () => {
    expect(() => read('1,234')).toThrow(/could be 1234 or 1\.234.*--decimal/);
    expect(read('1,234', { decimal: 'point' })).toBe(1234);
    expect(read('1,234', { decimal: 'comma' })).toBe(1.234);
  });
});
