import { mean, variance } from '../lib/measures.mjs';
import { eachFamily, run } from './streams.mjs';
import { alarms, averagePrecision, percent, rankPeers } from './tally.mjs';

export const recorded = {
  header: [
    'Family',
    'Average precision',
    'Best peer',
    'Random Cut Forest',
    'Over the best',
    'False alarms',
    'Episodes caught',
    'F1',
    'Right sensor (z-score)',
  ],
  *rows() {
    for (const [family, streams] of eachFamily('streams.json')) {
      const runs = streams.map((stream) => run(stream));
      const precision = averagePrecision(runs);
      const peers = rankPeers(streams);
      const { falseAlarms, caught, f1 } = alarms(runs);
      const blames = runs.flatMap(checkBlame);
      const right = (by) => percent(mean(blames.map((blame) => blame[by])));
      yield [
        family,
        precision.toFixed(3),
        `${peers[0].precision.toFixed(3)}, ${peers[0].name}`,
        peers.find(({ name }) => name === 'random-cut-forest').precision.toFixed(3),
        (precision / peers[0].precision).toFixed(2),
        percent(falseAlarms),
        percent(caught),
        f1.toFixed(2),
        blames.length > 0 ? `${right('ours')} (${right('zScore')})` : '',
      ];
    }
  },
};

/** For each alerted row of an anomaly with known causes: is the first contributor one, and is the largest z-score? */
function checkBlame({ stream: { readings, train, causes }, results }) {
  if (causes.length === 0) return [];
  const { features } = readings[0];
  const scales = features.map((_, j) => {
    const column = readings.slice(0, train).map(({ values }) => values[j]);
    return { centre: mean(column), spread: Math.sqrt(variance(column)) || 1 };
  });
  return causes.flatMap(({ start, end, blamed }) =>
    results.slice(start, end).flatMap(({ anomaly, contributors }, i) => {
      if (!anomaly) return [];
      const z = readings[train + start + i].values.map(
        (value, j) => Math.abs(value - scales[j].centre) / scales[j].spread,
      );
      return {
        ours: blamed.includes(contributors[0].feature),
        zScore: blamed.includes(features[z.indexOf(Math.max(...z))]),
      };
    }),
  );
}
