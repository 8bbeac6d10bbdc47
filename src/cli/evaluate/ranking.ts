/** What alerting from each score upwards would give. */
export interface OperatingPoint {
  score: number;
  precision: number;
  recall: number;
  falseAlarmRate: number;
}

/** One point for each distinct score of a labelled anomaly, highest first. Tied scores alert together. */
export function operatingPoints(anomalous: readonly number[], normal: readonly number[]): OperatingPoint[] {
  const [positives, negatives] = [anomalous, normal].map((scores) => Float64Array.from(scores).sort().reverse());
  const points: OperatingPoint[] = [];
  let falseAlarms = 0;
  positives.forEach((score, i) => {
    if (positives[i + 1] === score) return;
    while (negatives[falseAlarms] >= score) falseAlarms++;
    const hits = i + 1;
    const falseAlarmRate = falseAlarms / Math.max(1, negatives.length);
    points.push({ score, precision: hits / (hits + falseAlarms), recall: hits / positives.length, falseAlarmRate });
  });
  return points;
}

/** The precision at each point, weighed by the recall that it adds. Null when there is no anomaly to find. */
export function averagePrecision(points: readonly OperatingPoint[]): number | null {
  if (points.length === 0) return null;
  return points.reduce(
    (area, { precision, recall }, i) => area + precision * (recall - (points[i - 1]?.recall ?? 0)),
    0,
  );
}
