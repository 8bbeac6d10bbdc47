import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { skipped } from '../../src/detector/results.js';
import { CSV_HEADER, resultToCsv } from '../../src/formats/result-csv.js';

const parsed = (result) => parse(`${CSV_HEADER}\n${resultToCsv(result)}`, { columns: true })[0];
const withKey = (key) => skipped({ id: 'row/1', key, time: null }, 'late');

describe('a result in CSV', () => {
  it('has its cluster and its contributors', () => {
    const contributors = [
      { feature: 'temp', direction: 'high', share: 0.61 },
      { feature: 'flow', direction: 'low', share: 0.39 },
    ];
    const cluster = { id: 'flow:low+temp:high', probability: 0.97, known: true };
    expect(parsed({ ...withKey('a'), score: 5.2, anomaly: true, cluster, contributors })).toMatchObject({
      time: '',
      score: '5.2',
      anomaly: 'true',
      cluster: 'flow:low+temp:high',
      contributors: 'temp:high 61%, flow:low 39%',
    });
  });

  it('keeps quotes, commas and line breaks inside their cell', () => {
    expect(parsed(withKey('a,"b"\nc-d')).key).toBe('a,"b"\nc-d');
  });

  it('writes control characters so that a terminal shows them and does not obey them', () => {
    expect(parsed(withKey('a\u001b[2J\0\u009b')).key).toBe('a\\u001b[2J\\u0000\\u009b');
  });

  it.each([
    ['=1+1', "'=1+1"],
    ['+1', "'+1"],
    ['-1', "'-1"],
    ['@a', "'@a"],
    [' =1', "' =1"],
    ['a;=1', "a;'=1"],
    ['a\n=1', "a\n'=1"],
  ])('makes text of the formula %j', (key, written) => expect(parsed(withKey(key)).key).toBe(written));
});
