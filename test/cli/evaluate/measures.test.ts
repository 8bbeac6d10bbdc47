import { describe, expect, it } from 'vitest';
import { Backtest } from '../../../src/cli/evaluate/backtest.js';
import { measure } from '../../../src/cli/evaluate/measures.js';
import { averagePrecision, operatingPoints } from '../../../src/cli/evaluate/ranking.js';

/** Each row is a key, a score, a label, and what happens to an incident. Rows are ten seconds apart. */
function measured(rows) {
  const backtest = new Backtest();
  rows.forEach(([key, score, label, state], i) => {
    const time = new Date(i * 10_000).toISOString();
    const result = {
      key,
      time,
      score,
      status: score === null ? 'warming' : 'scored',
      anomaly: score >= 3,
      cluster: null,
    };
    backtest.add(result, state ? [{ state }] : [], label);
  });
  return measure(backtest, operatingPoints(backtest.scores.anomalous, backtest.scores.normal), 3);
}

describe('average precision', () => {
  it('is the mean of the precisions at the anomalies', () => {
    expect(averagePrecision(operatingPoints([0.35, 0.8], [0.1, 0.4]))).toBeCloseTo((1 + 2 / 3) / 2);
  });

  it('is chance when every score is tied, and null without anomalies', () => {
    expect(averagePrecision(operatingPoints([1], [1, 1, 1]))).toBe(0.25);
    expect(averagePrecision(operatingPoints([], [1]))).toBeNull();
  });
});

describe('a backtest', () => {
  it('follows the episodes of interleaved keys apart, with their delays', () => {
    const measures = measured([
      ['a', 1, 1],
      ['b', 0, 0],
      ['a', 2, 1],
      ['b', 1, 1],
      ['a', 5, 1],
      ['a', 4, 0],
    ]);
    expect(measures.episodes).toMatchObject([
      { key: 'a', start: 0, events: 3, delay: 2, delaySeconds: 40, peakScore: 5 },
      { key: 'b', start: 1, events: 1, delay: null },
    ]);
    expect(measures).toMatchObject({ episodesCaught: 1, medianDelay: 2, falseAlarmRate: 0.5, recall: 0.25, f1: 1 / 3 });
  });

  it('leaves out events with no score or no label, without splitting an episode', () => {
    const measures = measured([
      ['a', null, 1],
      ['a', 4, 1],
      ['a', 9, NaN],
      ['a', 4, 1],
    ]);
    expect(measures).toMatchObject({ events: { measured: 2, warming: 1, unlabelled: 1 }, episodesTotal: 1 });
    expect(measures.falseAlarmRate).toBeNull();
  });

  it('calls an incident false when no labelled anomaly alerts while it is open', () => {
    const rows = [
      ['a', 4, 0, 'opened'],
      ['a', 0, 0, 'closed'],
      ['a', 4, 1],
      ['a', 4, 0, 'opened'],
      ['a', 4, 1],
    ];
    expect(measured(rows)).toMatchObject({ incidents: 2, falseIncidents: 1 });
  });
});
