// A fleet of short flights: every other flight is for training, up to its fault, and the rest are scored whole.
import { InlineDetector } from '../../dist/detector/inline-detector.js';
import { mean } from '../lib/measures.mjs';
import { eachFamily, run } from './streams.mjs';
import { alarms, averagePrecision, percent } from './tally.mjs';

const EAGER = { alert: { rate: 0.02 } };

function trained(flights, options, start) {
  const detector = new InlineDetector({ ...options, model: { scope: 'shared' } }, start);
  for (const { readings, labels } of flights) readings.forEach((reading, i) => labels[i] || detector.observe(reading));
  return detector;
}

export const flights = {
  header: ['A new flight starts from', 'Rows scored', 'Average precision', 'False alarms', 'Faults caught'],
  *rows() {
    const all = new Map(eachFamily('streams.json', ({ family }) => family === 'alfa')).get('alfa');
    if (!all) return;
    const [earlier, later] = [0, 1].map((half) => all.filter((_, i) => i % 2 === half));
    const reference = trained(earlier, {}, { train: Number.MAX_SAFE_INTEGER }).reference();
    const [running, eager] = [{}, EAGER].map((options) => trained(earlier, options));
    const starts = {
      'Nothing: its own warm-up': () => new InlineDetector(),
      'A reference model from `fit`': () => new InlineDetector({}, { reference }),
      'The same, at an `alert.rate` of 0.02': () => new InlineDetector(EAGER, { reference }),
      'The model of scope `shared`': () => running,
      'That too at 0.02': () => eager,
    };
    for (const [name, start] of Object.entries(starts)) {
      const runs = later.map((flight) => run(flight, { train: 0, detector: start() }));
      const scored = mean(runs.flatMap(({ results }) => results.map(({ status }) => status === 'scored')));
      const { falseAlarms, caught } = alarms(runs);
      yield [name, percent(scored), averagePrecision(runs).toFixed(3), percent(falseAlarms), percent(caught)];
    }
  },
};
