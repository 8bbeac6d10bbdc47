export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const mean = (values) => sum(values) / values.length;

export function variance(values) {
  const centre = mean(values);
  return sum(values.map((value) => (value - centre) ** 2)) / (values.length - 1);
}

export function quantile(values, share) {
  return Float64Array.from(values).sort()[Math.min(values.length - 1, Math.floor(share * values.length))];
}

/** The areas under the ROC and precision-recall curves, where a higher score means a label of 1. Ties enter together. */
export function rankingQuality(scores, labels) {
  const order = [...scores.keys()].sort((a, b) => scores[b] - scores[a]);
  let [hits, misses, hitsBefore, missesBefore, roc, precision] = [0, 0, 0, 0, 0, 0];
  order.forEach((row, i) => {
    if (labels[row]) hits++;
    else misses++;
    if (scores[order[i + 1]] === scores[row]) return;
    roc += ((misses - missesBefore) * (hits + hitsBefore)) / 2;
    precision += ((hits - hitsBefore) * hits) / (hits + misses);
    [hitsBefore, missesBefore] = [hits, misses];
  });
  return { roc: roc / (hits * misses), averagePrecision: precision / hits };
}

/** The CPU time of this process, all threads together. */
export function cpuSeconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** The CPU seconds that `work` takes. */
export function timed(work) {
  const start = cpuSeconds();
  work();
  return cpuSeconds() - start;
}
