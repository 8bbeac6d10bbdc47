/** Sparkplug B, in Protobuf or as gateways write it in JSON. An edge node, or a device of one, is a key. */
import { BadDataError } from '../event.js';
import { wrapped } from '../values/numbers.js';
import type { Clock } from '../values/times.js';
import type { MessageFormat, Point } from './format.js';
import { isObject } from './objects.js';
import { protobufDecoder } from './protobuf.js';
import { type Fields, fieldsOf, numberIn, objectsIn, textIn } from './shapes.js';

/** The part of the specification's Payload that is read. */
const SCHEMA = `
  message Root { optional uint64 timestamp = 1; repeated Metric metrics = 2; optional string uuid = 4; }
  message Metric {
    optional string name = 1; optional uint64 alias = 2; optional uint64 timestamp = 3; optional uint32 datatype = 4;
    optional bool isNull = 7; optional uint32 intValue = 10; optional uint64 longValue = 11;
    optional float floatValue = 12; optional double doubleValue = 13; optional bool booleanValue = 14;
    optional Template templateValue = 18;
  }
  message Template { repeated Metric metrics = 2; optional bool isDefinition = 5; }`;

/** The types that are numbers, by their codes from 1. */
const NUMERIC = 'int8 int16 int32 int64 uint8 uint16 uint32 uint64 float double boolean'.split(' ');
const BITS = new Map(Object.entries({ int8: -8, int16: -16, int32: -32, uint32: 32 }));
const PAYLOAD_FIELDS = new Set(['timestamp', 'metrics', 'seq', 'uuid', 'body']);
const TOPIC = /^spBv1\.0\/([^/]+)\/[ND](BIRTH|DATA|DEATH|CMD)\/(.+)$/s;
const HOUSEKEEPING = /^(bdSeq$|(Node Control|Device Control|Properties)\/)/;
const COMPRESSED = 'SPBV1.0_COMPRESSED';
const [TIMESTAMP_TAG, METRIC_TAG] = [0x08, 0x12];
const DEEPEST_TEMPLATE = 16;

export const sparkplug: MessageFormat = {
  name: 'Sparkplug B',
  listsReadings: true,
  points(value, origin, times) {
    if (!isObject(value)) return undefined;
    const payload = typeof value.topic === 'string' && isObject(value.payload) ? value.payload : value;
    if (payload.uuid === COMPRESSED) throw new BadDataError('malformed', 'compressed Sparkplug payloads are not read');
    if (!Array.isArray(payload.metrics)) return undefined;
    const [, group, type, device] = TOPIC.exec(textIn(value.topic ?? origin.key)) ?? [];
    if (!type && !isPayload(payload)) return undefined;
    if (type === 'CMD' || type === 'DEATH') return [];
    // Without the type of the message, so that a birth and its data have one key.
    const key = type ? `${group}/${device}` : '';
    return pointsOf(payload.metrics, { key, time: times.read(payload.timestamp) }, times, []);
  },
  binary: {
    recognises: (bytes) => bytes[0] === TIMESTAMP_TAG || bytes[0] === METRIC_TAG,
    decode: (bytes) => ({ metrics: [], seq: 0, ...(decodePayload(bytes) as Fields) }),
  },
};

const decodePayload = protobufDecoder(SCHEMA);

function isPayload(payload: Fields): boolean {
  const metrics = payload.metrics as unknown[];
  const isMetric = (metric: unknown) => isObject(metric) && ('alias' in metric || 'name' in metric) && !metric.fields;
  const isMarked = (metric: unknown) => ['alias', 'datatype', 'dataType'].some((name) => name in fieldsOf(metric));
  return (
    Object.keys(payload).every((name) => PAYLOAD_FIELDS.has(name)) &&
    metrics.every(isMetric) &&
    ('seq' in payload || metrics.some(isMarked))
  );
}

function pointsOf(metrics: unknown, around: Pick<Point, 'key' | 'time'>, times: Clock, path: string[]): Point[] {
  if (path.length > DEEPEST_TEMPLATE) {
    throw new BadDataError('too-deep', `its templates are nested more than ${DEEPEST_TEMPLATE} deep`);
  }
  return objectsIn(metrics, 'metrics').flatMap((metric): Point[] => {
    const alias = textIn(metric.alias) && `alias:${textIn(metric.alias)}`;
    const own = textIn(metric.name);
    const name = [...path, own || alias].join('/');
    const point = { key: around.key, time: times.read(metric.timestamp) ?? around.time };
    const template = fieldsOf(metric.templateValue ?? metric.template_value ?? metric.value);
    if (template.isDefinition ?? template.is_definition) return [];
    if (template.metrics) {
      const declares = own && alias ? [{ ...point, name, value: undefined, declares: { handle: alias, name } }] : [];
      return [...declares, ...pointsOf(template.metrics, point, times, [name])];
    }

    const type = typeOf(metric);
    const isReading = (type === undefined || NUMERIC.includes(type)) && !HOUSEKEEPING.test(name);
    const bits = BITS.get(type ?? '');
    // Only a birth need give a metric's name and type. Data may have just its alias.
    const declares =
      own && (alias || bits) ? { handle: alias || name, name: isReading ? name : null, bits } : undefined;
    return [{ ...point, name, value: isReading ? valueOf(metric, type) : undefined, declares }];
  });
}

function typeOf({ datatype, dataType, type }: Fields): string | undefined {
  const written = textIn(datatype ?? dataType ?? type).toLowerCase();
  if (written === '' || written === '0') return undefined;
  return NUMERIC[Number(written) - 1] ?? written;
}

/** Signed integers travel in unsigned fields. With no type to go by, a huge one is far likelier to be negative. */
function valueOf(metric: Fields, type: string | undefined): number | undefined {
  const field = (kind: string) => metric[`${kind}Value`] ?? metric[`${kind}_value`];
  if (metric.isNull ?? metric.is_null ?? metric.value === null) return NaN;
  if (field('int') !== undefined) return wrapped(numberIn(field('int')), BITS.get(type ?? 'int32'));
  const long = textIn(field('long'));
  if (/^\d{19,20}$/.test(long) && type !== 'uint64') return Number(BigInt.asIntN(64, BigInt(long)));
  const value = field('long') ?? field('float') ?? field('double') ?? field('boolean') ?? metric.value;
  const isText = typeof value === 'string' && type === undefined && Number.isNaN(Number(value));
  return value === undefined || typeof value === 'object' || isText ? undefined : numberIn(value);
}
