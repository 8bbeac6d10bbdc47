import { mean, rankingQuality, sum } from '../lib/measures.mjs';

export const percent = (share) => (Number.isNaN(share) ? '' : `${(100 * share).toFixed(1)}%`);

/** The mean over the runs that have a fault, row by row and with no point adjustment. An unscored row ranks last. */
export function averagePrecision(runs, scoreOf = (result) => result.score) {
  const precisionOf = ({ results, labels }) =>
    rankingQuality(
      results.map((result) => scoreOf(result) ?? -1e308),
      labels,
    ).averagePrecision;
  return mean(runs.filter(({ labels }) => labels.includes(true)).map(precisionOf));
}

/** Each peer's mean average precision on the streams, best first. */
export function rankPeers(streams) {
  const figures = streams.flatMap(({ peers }) => peers ?? []);
  return Object.keys(figures[0])
    .map((name) => ({ name, precision: mean(figures.map((figure) => figure[name])) }))
    .sort((a, b) => b.precision - a.precision);
}

export function alarms(runs) {
  let [hits, misses, falseAlarms, quiet] = [0, 0, 0, 0];
  const episodes = [];
  for (const { results, labels } of runs) {
    results.forEach(({ anomaly }, i) => {
      if (labels[i] && !labels[i - 1]) episodes.push(0);
      if (labels[i] && anomaly) episodes[episodes.length - 1] = 1;
      if (labels[i]) [hits, misses] = anomaly ? [hits + 1, misses] : [hits, misses + 1];
      else [falseAlarms, quiet] = anomaly ? [falseAlarms + 1, quiet] : [falseAlarms, quiet + 1];
    });
  }
  return {
    falseAlarms: falseAlarms / (falseAlarms + quiet),
    caught: sum(episodes) / episodes.length,
    f1: hits / (hits + (falseAlarms + misses) / 2),
  };
}
