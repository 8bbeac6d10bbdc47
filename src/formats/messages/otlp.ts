/** OpenTelemetry's metrics, as OTLP exports them. A resource is a key. */
import { epochTime } from '../values/times.js';
import type { MessageFormat, Point, Tag } from './format.js';
import { isObject } from './objects.js';
import { protobufDecoder } from './protobuf.js';
import { seriesKey } from './series.js';
import { type Fields, fieldsOf, numberIn, objectsIn, textIn } from './shapes.js';

/** The part of opentelemetry.proto.metrics.v1 that is read. The three kinds of distribution start alike. */
const SCHEMA = `
  message Root { repeated ResourceMetrics resourceMetrics = 1; }
  message ResourceMetrics { optional Resource resource = 1; repeated ScopeMetrics scopeMetrics = 2; }
  message Resource { repeated Attribute attributes = 1; }
  message Attribute { optional string key = 1; optional Value value = 2; }
  message Value {
    optional string stringValue = 1; optional bool boolValue = 2;
    optional int64 intValue = 3; optional double doubleValue = 4;
  }
  message ScopeMetrics { repeated Metric metrics = 2; }
  message Metric {
    optional string name = 1; optional Numbers gauge = 5; optional Numbers sum = 7; optional Histogram histogram = 9;
    optional Exponential exponentialHistogram = 10; optional Summary summary = 11;
  }
  message Numbers {
    repeated NumberPoint dataPoints = 1; optional int32 aggregationTemporality = 2; optional bool isMonotonic = 3;
  }
  message NumberPoint {
    repeated Attribute attributes = 7; optional fixed64 timeUnixNano = 3; optional uint32 flags = 8;
    optional double asDouble = 4; optional sfixed64 asInt = 6;
  }
  ${distribution('Histogram', 9, 10)} ${distribution('Exponential', 1, 10)} ${distribution('Summary', 7, 8)}`;

function distribution(name: string, attributes: number, flags: number): string {
  return `
    message ${name} { repeated ${name}Point dataPoints = 1; optional int32 aggregationTemporality = 2; }
    message ${name}Point {
      repeated Attribute attributes = ${attributes}; optional fixed64 timeUnixNano = 3; optional uint32 flags = ${flags};
      optional fixed64 count = 4; optional double sum = 5;
    }`;
}

const KINDS = ['gauge', 'sum', 'histogram', 'exponentialHistogram', 'summary'];
const DELTA: unknown[] = [1, 'AGGREGATION_TEMPORALITY_DELTA'];
const NO_RECORDED_VALUE = 1;
/** These describe a resource, and may change while it stays the same one. */
const DESCRIPTIVE =
  /^(telemetry|os|process\.(runtime|command\w*|owner)|host\.(arch|cpu|image|ip|mac|type)|container\.image)(\.|$)|\.version$/;
const [RESOURCE_METRICS_TAG, SCOPE_METRICS_TAG] = [0x0a, 0x12];

export const otlp: MessageFormat = {
  name: 'OTLP metrics',
  points(value) {
    if (!isObject(value) || !Array.isArray(value.resourceMetrics)) return undefined;
    return objectsIn(value.resourceMetrics, 'resourceMetrics').flatMap(({ resource, scopeMetrics }) => {
      const source = tagsOf(fieldsOf(resource).attributes).filter(([name]) => !DESCRIPTIVE.test(name));
      const key = source.length === 1 ? source[0][1] : seriesKey([], source);
      return objectsIn(scopeMetrics, 'scopeMetrics')
        .flatMap(({ metrics }) => objectsIn(metrics, 'metrics'))
        .flatMap((metric) => pointsOf(metric, { key, source }));
    });
  },
  binary: {
    // The first tag is also a line feed, but no text has the second.
    recognises: (bytes) => bytes[0] === RESOURCE_METRICS_TAG && bytes.includes(SCOPE_METRICS_TAG),
    decode: protobufDecoder(SCHEMA),
  },
};

function pointsOf(metric: Fields, resource: Pick<Point, 'key' | 'source'>): Point[] {
  const kind = KINDS.find((name) => isObject(metric[name]));
  if (kind === undefined) return [];
  const { dataPoints, aggregationTemporality, isMonotonic } = fieldsOf(metric[kind]);
  const isNumber = kind === 'gauge' || kind === 'sum';
  const cumulative = (!isNumber || isMonotonic === true) && !DELTA.includes(aggregationTemporality);
  return objectsIn(dataPoints, 'dataPoints').flatMap((point) => {
    const time = epochTime(numberIn(point.timeUnixNano) || NaN, 'ns');
    const common = { ...resource, labels: tagsOf(point.attributes), time, cumulative };
    const reading = (suffix: string, value: unknown): Point => ({
      ...common,
      name: textIn(metric.name) + suffix,
      value: numberIn(point.flags) & NO_RECORDED_VALUE ? NaN : numberIn(value),
    });
    if (isNumber) return [reading('', point.asDouble ?? point.asInt)];
    return [reading('.count', point.count ?? 0), reading('.sum', point.sum ?? (kind === 'summary' ? 0 : null))];
  });
}

/** Lists, maps and bytes name nothing, and are left out. */
function tagsOf(attributes: unknown): Tag[] {
  return objectsIn(attributes, 'attributes')
    .map(({ key, value }): Tag => {
      const { stringValue, boolValue, intValue, doubleValue } = fieldsOf(value);
      return [textIn(key), textIn(stringValue ?? boolValue ?? intValue ?? doubleValue)];
    })
    .filter(([, text]) => text !== '');
}
