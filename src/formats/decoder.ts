import { isUtf8 } from 'node:buffer';
import { BadDataError, type DecodedEvent, located, type Origin } from './event.js';
import { LineSplitter } from './files/line-splitter.js';
import type { LayoutContext } from './layout.js';
import { changeIn, unwrappedKey, withoutSchema } from './messages/connect.js';
import { type Envelope, openEnvelope } from './messages/envelope.js';
import { binaryFormatOf, decodeBinary, MESSAGE_FORMATS } from './messages/formats.js';
import { isJsonLines, parseJson } from './messages/json.js';
import { endsInString, isCommentOrBlank, parseLine } from './messages/line-protocol.js';
import { isMetric, MetricReader } from './messages/metrics.js';
import { isObject, ObjectReader } from './messages/objects.js';
import { PointReader } from './messages/points.js';
import { keyFields } from './roles.js';
import type { InputSettings } from './settings.js';
import { TimeReader } from './values/times.js';

const INSIDE_CHANGE = /^(after|before|source)(\.|$)/i;

/**
 * Messages to events: JSON (an object, an array, lines or an envelope), line protocol, and the standards in
 * `messages/formats.ts`. What it gives depends on the message alone, so one decoder can serve every partition.
 * A message is taken whole, or refused whole with a `BadDataError`.
 */
export class MessageDecoder {
  private readonly context: LayoutContext;
  private readonly objects: ObjectReader;
  private readonly metrics: MetricReader;
  private readonly points: PointReader;
  /** For lists of named readings, which on one topic nearly always have the same fields. */
  private lastList: { fields: string; reader: ObjectReader } | undefined;
  /** False when the settings name fields by their place in Debezium's envelope. */
  private readonly opensChanges: boolean;

  constructor(
    private readonly settings: InputSettings,
    context: Partial<LayoutContext> = {},
  ) {
    this.context = { times: new TimeReader(settings), ...context, settings };
    this.objects = new ObjectReader(this.context);
    this.metrics = new MetricReader(this.context);
    this.points = new PointReader(settings);
    const { time, sensor, value, events, include, exclude } = settings;
    const named = [...keyFields(settings), time, sensor, value, events, ...include];
    this.opensChanges =
      !named.some((name) => INSIDE_CHANGE.test(name ?? '')) &&
      !exclude.some((name) => /^after\.|^before\b/i.test(name));
  }

  /** A tombstone, or an empty message, has no events. */
  decode(message: Uint8Array | null, origin: Origin): DecodedEvent[] {
    if (message === null) return [];
    const bytes = Buffer.isBuffer(message) ? message : Buffer.from(message);
    const { limits } = this.settings;
    if (bytes.length > limits.messageBytes) {
      const problem = `the message is over ${limits.messageBytes} bytes (input.limits.messageBytes)`;
      throw new BadDataError('too-large', problem);
    }
    const binary = binaryFormatOf(bytes);
    if (binary) return this.decodeValue(decodeBinary(binary, bytes), origin);

    const text = textOf(bytes);
    if (text[0] !== '{' && text[0] !== '[') return this.decodeLines(text, parseLine, origin, endsInString);
    let value: unknown;
    try {
      value = parseJson(text, limits);
    } catch (error) {
      if (!text.includes('\n') || !isJsonLines(text.split('\n', 2))) throw error;
      return this.decodeLines(text, (line) => parseJson(line, limits), origin);
    }
    return this.decodeValue(value, origin);
  }

  /** For a message that is already decoded, such as one in Avro. */
  decodeValue(value: unknown, origin: Origin): DecodedEvent[] {
    const events: DecodedEvent[] = [];
    this.collectMessage(value, origin, events);
    return numbered(events);
  }

  private decodeLines(text: string, parse: (line: string) => unknown, origin: Origin, isOpen?: typeof endsInString) {
    const splitter = new LineSplitter(isOpen);
    const lines = [...splitter.push(text), ...splitter.end()];
    const events: DecodedEvent[] = [];
    for (const { line, text } of lines) {
      try {
        if (!isCommentOrBlank(text)) this.collectMessage(parse(text), origin, events);
      } catch (error) {
        throw lines.length > 1 ? located(error, `line ${line}`) : error;
      }
    }
    return numbered(events);
  }

  private collectMessage(value: unknown, origin: Origin, events: DecodedEvent[]): void {
    if (!Array.isArray(value)) this.collect(value, origin, events);
    else if (!this.collectStandard(value, origin, events)) this.collectAll(value, origin, events);
  }

  private collectAll(values: unknown[], origin: Origin, events: DecodedEvent[], around?: Envelope): void {
    values.forEach((value, i) => {
      try {
        if (around) this.add(this.event(value, origin, around), events);
        else this.collect(value, origin, events);
      } catch (error) {
        throw located(error, `event ${i + 1}`);
      }
    });
  }

  private collect(message: unknown, sent: Origin, events: DecodedEvent[]): void {
    const { limits } = this.settings;
    const record = withoutSchema(message);
    const change = this.opensChanges ? changeIn(record, limits) : undefined;
    const value = change ? change.row : record;
    if (value === null && message !== null) return;
    const key = sent.key && unwrappedKey(sent.key, change !== undefined, limits);
    const origin = change || key !== sent.key ? { id: sent.id, key, time: change?.time ?? sent.time } : sent;

    if (this.collectStandard(value, origin, events)) return;
    const envelope = isObject(value) ? openEnvelope(value, this.settings) : undefined;
    if (envelope) this.collectAll(envelope.events, origin, events, envelope);
    else this.add(this.event(value, origin), events);
  }

  /** False when the value follows no standard, or the settings say how to read it. */
  private collectStandard(value: unknown, origin: Origin, events: DecodedEvent[]): boolean {
    if (this.settings.events ?? this.settings.sensor ?? this.settings.value) return false;
    for (const format of MESSAGE_FORMATS) {
      const points = format.points(value, origin, this.context.times);
      if (!points) continue;
      this.context.onStandard?.(format.name);
      for (const event of this.points.events(points, format, origin)) this.add(event, events);
      return true;
    }
    return false;
  }

  private event(value: unknown, origin: Origin, around?: Envelope): DecodedEvent {
    if (!isObject(value)) throw new BadDataError('not-an-event', 'expected an object with numeric fields');
    return isMetric(value)
      ? this.metrics.event(value, origin)
      : this.readerOf(around).event(value, origin, around?.rest);
  }

  private readerOf(envelope: Envelope | undefined): ObjectReader {
    if (!envelope?.reading) return this.objects;
    const fields = JSON.stringify(envelope.reading);
    if (this.lastList?.fields !== fields) {
      const found = { ...this.context.found, ...envelope.reading };
      this.lastList = { fields, reader: new ObjectReader({ ...this.context, found }) };
    }
    return this.lastList.reader;
  }

  private add(event: DecodedEvent, events: DecodedEvent[]): void {
    const most = this.settings.limits.eventsPerMessage;
    if (events.push(event) <= most) return;
    throw new BadDataError('too-many-events', `the message has over ${most} events (input.limits.eventsPerMessage)`);
  }
}

function textOf(bytes: Buffer): string {
  if (bytes[0] === 0) throw new BadDataError('malformed', 'the message is binary: it may need schemaRegistry.url');
  if (!isUtf8(bytes)) throw new BadDataError('malformed', 'the message is not UTF-8 text');
  // This drops a byte-order mark too.
  return bytes.toString().trim();
}

function numbered(events: DecodedEvent[]): DecodedEvent[] {
  if (events.length < 2) return events;
  events.forEach((event, i) => (event.id += `/${i}`));
  // Gateways often send a stretch of one sensor, and then the same stretch of the next.
  const areReadings = events.every(({ partial, ownTime }) => partial && ownTime);
  return areReadings ? events.sort((a, b) => a.time! - b.time!) : events;
}
