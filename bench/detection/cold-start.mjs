// What the person on call gets: no history, default settings, and a page for every incident that opens.
import { InlineDetector } from '../../dist/detector/inline-detector.js';
import { mean, sum } from '../lib/measures.mjs';
import { episodesIn, surroundings } from './episodes.mjs';
import { eachFamily, run } from './streams.mjs';
import { averagePrecision, percent, rankPeers } from './tally.mjs';

export const coldStart = {
  header: [
    'Family',
    'Normal rows flagged',
    'Inside an incident',
    'False pages in 10,000',
    'Faults paged',
    'Page F1',
    "Random Cut Forest's",
    'Precision over the best peer',
  ],
  *rows() {
    const figures = [];
    for (const [family, streams] of eachFamily('oncall.json', ({ frozen }) => !frozen)) {
      const runs = streams.map((stream) => run(stream, { detector: new InlineDetector() }));
      const counts = runs.map(countPages);
      const total = (name, of = counts) => sum(of.map((count) => count[name]));
      const f1 = (of) => (2 * total('paged', of)) / (total('faults') + total('pages', of));
      const ranked = runs.filter(({ stream }) => stream.peers);
      const forests = streams.flatMap(({ forest }) => forest ?? []);
      const row = {
        inside: total('inside') / total('normal'),
        f1: total('faults') ? f1(counts) : NaN,
        forest: total('faults') && forests.length ? f1(forests) : NaN,
        precision: ranked.length ? averagePrecision(ranked) / rankPeers(streams)[0].precision : NaN,
      };
      figures.push(row);
      yield [
        family,
        percent(total('flagged') / total('normal')),
        percent(row.inside),
        ((10_000 * total('falsePages')) / total('normal')).toFixed(1),
        total('faults') ? `${total('paged')} of ${total('faults')}` : '',
        ...[row.f1, row.forest, row.precision].map(ratio),
      ];
    }
    const meanOf = (name) => mean(figures.map((row) => row[name]).filter(Number.isFinite));
    if (figures.length)
      yield ['Mean', '', percent(meanOf('inside')), '', '', ...['f1', 'forest', 'precision'].map(meanOf).map(ratio)];
  },
};

const ratio = (value) => (Number.isFinite(value) ? value.toFixed(2) : '');

function countPages({ stream, results, pages, open }) {
  const faults = episodesIn(stream);
  const nearFault = (row) => faults.some((fault) => surroundings(fault, row));
  const normal = [...results.keys()].filter((i) => !nearFault(stream.train + i));
  return {
    normal: normal.length,
    flagged: normal.filter((i) => results[i].anomaly).length,
    inside: normal.filter((i) => open[i]).length,
    pages: pages.length,
    falsePages: pages.filter((row) => !nearFault(row)).length,
    faults: faults.length,
    paged: faults.filter((fault) => pages.some((row) => surroundings(fault, row))).length,
  };
}
