/** The replies of Prometheus's `query_range` and `query`. An instance is a key. */
import { quote } from '../../errors.js';
import { BadDataError } from '../event.js';
import { epochTime } from '../values/times.js';
import type { MessageFormat, Point, Tag } from './format.js';
import { isObject } from './objects.js';
import { type Fields, fieldsOf, numberIn, objectsIn, textIn } from './shapes.js';

/** A reply does not give types, but these endings are kept for counters. */
const COUNTER = /_(total|bucket)$/;

export const prometheus: MessageFormat = {
  name: "Prometheus's reply",
  points(value) {
    if (!isObject(value)) return undefined;
    if (value.status === 'error' && typeof value.errorType === 'string' && typeof value.error === 'string') {
      throw new BadDataError('not-an-event', `Prometheus refused the query: ${quote(value.error)}`);
    }
    const { resultType, result } = fieldsOf(value.data);
    if (resultType !== 'matrix' && resultType !== 'vector') return undefined;
    const series = objectsIn(result, 'result');
    const hasOneJob = new Set(series.map(({ metric }) => fieldsOf(metric).job)).size === 1;
    return series.flatMap((one) => pointsOf(one, hasOneJob));
  },
};

function pointsOf({ metric, values, value }: Fields, hasOneJob: boolean): Point[] {
  const { __name__: metricName, ...rest } = fieldsOf(metric);
  const tags = Object.entries(rest).map(([name, text]): Tag => [name, textIn(text)]);
  const isSource = ([name]: Tag) => name === 'instance' || (name === 'job' && hasOneJob);
  // A function such as rate() drops the name.
  const name = textIn(metricName) || 'value';
  const series = {
    key: textIn(rest.instance),
    source: tags.filter(isSource),
    name,
    labels: tags.filter((tag) => !isSource(tag)),
    cumulative: COUNTER.test(name),
  };
  // A series of native histograms has neither.
  const pairs = values ?? (value === undefined ? [] : [value]);
  if (!Array.isArray(pairs) || !pairs.every(Array.isArray)) {
    throw new BadDataError('malformed', `the values of ${quote(name)} are not pairs of a time and a number`);
  }
  return pairs.map(([time, number]) => ({ ...series, time: epochTime(numberIn(time), 's'), value: numberIn(number) }));
}
