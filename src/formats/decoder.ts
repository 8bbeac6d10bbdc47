import { isUtf8 } from 'node:buffer';
import { BadDataError, type DecodedEvent, located, type Origin } from './event.js';
import { LineSplitter } from './files/line-splitter.js';
import { type LayoutContext, tooManyEvents } from './layout.js';
import { Budget, checkSize, COST } from './messages/budget.js';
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
const MOST_WARNINGS = 100;

type Parse = (line: string, budget: Budget) => unknown;

/** The reading of one message. */
interface Job {
  budget: Budget;
  events: DecodedEvent[];
  /** Its key without a wrapper, as that of a changed row or of any other. */
  keys?: Map<boolean, string | null>;
}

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
  private readonly warnings = new Set<string>();

  constructor(
    private readonly settings: InputSettings,
    context: Partial<LayoutContext> = {},
  ) {
    this.context = { times: new TimeReader(settings), ...context, settings };
    this.objects = new ObjectReader(this.context);
    this.metrics = new MetricReader(this.context);
    this.points = new PointReader(settings);
    const { time, sensor, value, events, include, exclude, tags = [] } = settings;
    const named = [...keyFields(settings), time, sensor, value, events, ...include, ...tags];
    this.opensChanges =
      !named.some((name) => INSIDE_CHANGE.test(name ?? '')) &&
      !exclude.some((name) => /^after\.|^before\b/i.test(name));
  }

  /** A tombstone, or an empty message, has no events. */
  decode(message: Uint8Array | null, origin: Origin): DecodedEvent[] {
    if (message === null) return [];
    const { limits } = this.settings;
    checkSize(message, limits);
    const bytes = Buffer.isBuffer(message) ? message : Buffer.from(message);
    const binary = binaryFormatOf(bytes);
    if (binary) return this.decodeValue(decodeBinary(binary, bytes, limits), origin);

    const text = textOf(bytes);
    if (text[0] !== '{' && text[0] !== '[') return this.decodeLines(text, parseLine, origin, endsInString);
    let value: unknown;
    try {
      value = parseJson(text, limits);
    } catch (error) {
      const isTooLarge = error instanceof BadDataError && error.reason === 'too-large';
      if (isTooLarge || !text.includes('\n') || !isJsonLines(text.split('\n', 2))) throw error;
      return this.decodeLines(text, (line) => parseJson(line, limits), origin);
    }
    return this.decodeValue(value, origin);
  }

  /** For a message that is already decoded, such as one in Avro. */
  decodeValue(value: unknown, origin: Origin): DecodedEvent[] {
    const job = this.newJob();
    this.collectMessage(value, origin, job);
    return numbered(job.events);
  }

  private newJob(): Job {
    return { budget: new Budget(this.settings.limits), events: [] };
  }

  private decodeLines(text: string, parse: Parse, origin: Origin, isOpen?: typeof endsInString) {
    const job = this.newJob();
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) job.budget.spend(COST.line);
    const splitter = new LineSplitter(isOpen);
    const lines = [...splitter.push(text), ...splitter.end()];
    for (const { line, text } of lines) {
      try {
        if (!isCommentOrBlank(text)) this.collectMessage(parse(text, job.budget), origin, job);
      } catch (error) {
        throw lines.length > 1 ? located(error, `line ${line}`) : error;
      }
    }
    return numbered(job.events);
  }

  private collectMessage(value: unknown, origin: Origin, job: Job): void {
    if (!Array.isArray(value)) this.collect(value, origin, job);
    else if (!this.collectStandard(value, origin, job)) this.collectAll(value, origin, job);
  }

  private collectAll(values: unknown[], origin: Origin, job: Job, around?: Envelope): void {
    const reader = this.readerOf(around);
    values.forEach((value, i) => {
      try {
        if (around) this.add(this.event(value, origin, job, reader, around.rest), job);
        else this.collect(value, origin, job);
      } catch (error) {
        throw located(error, `event ${i + 1}`);
      }
    });
  }

  private collect(message: unknown, sent: Origin, job: Job): void {
    const { limits } = this.settings;
    job.budget.spend(COST.record);
    const record = withoutSchema(message, job.budget);
    const change = this.opensChanges ? changeIn(record, limits, job.budget) : undefined;
    const value = change ? change.row : record;
    if (value === null && message !== null) return;
    const key = sent.key?.[0] === '{' ? this.keyIn(sent.key, change !== undefined, job) : sent.key;
    const origin = change || key !== sent.key ? { id: sent.id, key, time: change?.time ?? sent.time } : sent;

    if (this.collectStandard(value, origin, job)) return;
    const envelope = isObject(value) ? openEnvelope(value, this.settings, job.budget) : undefined;
    if (envelope) this.collectAll(envelope.events, origin, job, envelope);
    else this.add(this.event(value, origin, job, this.objects), job);
  }

  private keyIn(key: string, ofChange: boolean, job: Job): string | null {
    const known = (job.keys ??= new Map<boolean, string | null>());
    if (!known.has(ofChange)) known.set(ofChange, unwrappedKey(key, ofChange, this.settings.limits));
    return known.get(ofChange) ?? null;
  }

  /** False when the value follows no standard, or the settings say how to read it. */
  private collectStandard(value: unknown, origin: Origin, job: Job): boolean {
    if (this.settings.events ?? this.settings.sensor ?? this.settings.value) return false;
    const context = { origin, times: this.context.times, budget: job.budget, warn: this.warn };
    for (const format of MESSAGE_FORMATS) {
      const points = format.points(value, context);
      if (!points) continue;
      this.context.onStandard?.(format.name);
      for (const event of this.points.events(points, format, context)) this.add(event, job);
      return true;
    }
    return false;
  }

  private event(value: unknown, origin: Origin, { budget }: Job, reader: ObjectReader, rest?: object): DecodedEvent {
    if (!isObject(value)) throw new BadDataError('not-an-event', 'expected an object with numeric fields');
    return isMetric(value) ? this.metrics.event(value, origin, budget) : reader.event(value, origin, budget, rest);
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

  private add(event: DecodedEvent, { events }: Job): void {
    const { limits } = this.settings;
    if (events.push(event) > limits.eventsPerMessage) throw tooManyEvents(limits);
  }

  private readonly warn = (text: string): void => {
    if (this.warnings.has(text) || this.warnings.size >= MOST_WARNINGS) return;
    this.warnings.add(text);
    this.context.onWarning?.(text);
  };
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
  // Gateways often send a period of one sensor, and then the same period of the next.
  const areReadings = events.every(({ partial, ownTime }) => partial && ownTime);
  return areReadings ? events.sort((a, b) => a.time! - b.time!) : events;
}
