import { expect, it } from 'vitest';
import { evaluationPage } from '../../../src/server/reports/pages.js';

const dataOf = (html) => JSON.parse(/<script id="report"[^>]*>(.*?)<\/script>/s.exec(html)[1]);
const evaluation = (changes) => ({ source: 'a.csv', notes: [], timelines: [], ...changes });

it('thins a long timeline without losing a spike or a one-event episode', () => {
  const scores = new Float64Array(1_500_000).fill(1).fill(NaN, 0, 1500);
  const labels = new Uint8Array(scores.length);
  [scores[777_777], labels[555_555]] = [42, 1];
  const [thinned] = dataOf(evaluationPage(evaluation({ timelines: [{ key: 'k', scores, labels }] }))).timelines;
  expect([thinned.stride, thinned.scores.length, ...thinned.scores.slice(0, 2)]).toEqual([1000, 1500, null, 1]);
  expect([thinned.scores.indexOf(42), thinned.labelled.indexOf(true)]).toEqual([777, 555]);
});

it('says so when it leaves keys out', () => {
  const timelines = Array.from({ length: 60 }, (_, key) => ({ key, scores: [1], labels: [0] }));
  expect(dataOf(evaluationPage(evaluation({ timelines }))).notes).toEqual([expect.stringContaining('50 of 60')]);
});

it('keeps text that would end its script', () => {
  const source = '</script><!--<script>$&';
  expect(dataOf(evaluationPage(evaluation({ source }))).source).toBe(source);
});
