/** The replies of Prometheus's `query_range` and `query`. An instance is a key. */
import { quote } from '../../base/errors.js';
import { BadDataError } from '../event.js';
import { epochTime } from '../values/times.js';
import { type Budget, COST, costOfTags } from './budget.js';
import type { MessageFormat, Point, Tag } from './format.js';
import { isObject } from './objects.js';
import { type Fields, fieldsOf, numberIn, objectsIn, textIn } from './shapes.js';

/** A reply does not give types, but these endings are kept for counters. */
const COUNTER = /_(total|bucket)$/;
const WARNINGS = { most: 10, longest: 500 };

export const prometheus: MessageFormat = {
  name: "Prometheus's reply",
  points(value, { budget, warn }) {
    if (!isObject(value)) return undefined;
    if (value.status === 'error' && typeof value.errorType === 'string' && typeof value.error === 'string') {
      throw new BadDataError('not-an-event', `Prometheus refused the query: ${quote(value.error)}`);
    }
    const { resultType, result } = fieldsOf(value.data);
    if (resultType !== 'matrix' && resultType !== 'vector') return undefined;
    for (const text of Array.isArray(value.warnings) ? value.warnings.slice(0, WARNINGS.most) : []) {
      warn(`Prometheus warns ${JSON.stringify(textIn(text).slice(0, WARNINGS.longest))}`);
    }
    const series = objectsIn(result, 'result');
    budget.spend(series.length * COST.feature);
    const hasOneJob = new Set(series.map(({ metric }) => fieldsOf(metric).job)).size === 1;
    const points: Point[] = [];
    for (const one of series) addPoints(one, hasOneJob, budget, points);
    return points;
  },
};

function addPoints({ metric, values, value }: Fields, hasOneJob: boolean, budget: Budget, points: Point[]): void {
  const labels = fieldsOf(metric);
  const names = Object.keys(labels).filter((name) => name !== '__name__');
  budget.spend(costOfTags(names.length));
  const tags = names.map((name): Tag => [name, textIn(labels[name])]);
  const isSource = ([name]: Tag) => name === 'instance' || (name === 'job' && hasOneJob);
  // A function such as rate() drops the name.
  const name = textIn(labels.__name__) || 'value';
  const series = {
    source: { key: textIn(labels.instance), tags: tags.filter(isSource) },
    name,
    labels: tags.filter((tag) => !isSource(tag)),
    cumulative: COUNTER.test(name),
  };
  // A series of native histograms has neither.
  const pairs = values ?? (value === undefined ? [] : [value]);
  if (!Array.isArray(pairs) || !pairs.every(Array.isArray)) {
    throw new BadDataError('malformed', `the values of ${quote(name)} are not pairs of a time and a number`);
  }
  budget.spend(pairs.length * COST.record);
  for (const [time, number] of pairs)
    points.push({ series, time: epochTime(numberIn(time), 's'), value: numberIn(number) });
}
