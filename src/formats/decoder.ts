import { isUtf8 } from 'node:buffer';
import { BadDataError, type DecodedEvent, located, type Origin } from './event.js';
import type { LayoutContext } from './layout.js';
import { openEnvelope, withoutSchema } from './messages/envelope.js';
import { isJsonLines, parseJson } from './messages/json.js';
import { isCommentOrBlank, parseLine } from './messages/line-protocol.js';
import { isMetric, MetricReader } from './messages/metrics.js';
import { isObject, ObjectReader } from './messages/objects.js';
import type { InputSettings } from './settings.js';
import { TimeReader } from './values/times.js';

/**
 * Messages to events: JSON (an object, an array, lines or an envelope), Telegraf's JSON, and line protocol.
 * What it gives depends on the message alone, so one decoder can serve every partition.
 * A message is taken whole, or refused whole with a `BadDataError`.
 */
export class MessageDecoder {
  private readonly objects: ObjectReader;
  private readonly metrics: MetricReader;

  constructor(
    private readonly settings: InputSettings,
    context: Partial<LayoutContext> = {},
  ) {
    const shared = { times: new TimeReader(settings), ...context, settings };
    this.objects = new ObjectReader(shared);
    this.metrics = new MetricReader(shared);
  }

  /** A tombstone, or an empty message, has no events. */
  decode(bytes: Uint8Array | null, origin: Origin): DecodedEvent[] {
    if (bytes === null) return [];
    const text = this.text(Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes));
    if (text[0] !== '{' && text[0] !== '[') return this.decodeLines(text.split('\n'), parseLine, origin);
    let value: unknown;
    try {
      value = parseJson(text);
    } catch (error) {
      const lines = text.split('\n');
      if (lines.length === 1 || !isJsonLines(lines)) throw error;
      return this.decodeLines(lines, parseJson, origin);
    }
    return this.decodeValue(value, origin);
  }

  /** For a message that is already decoded, such as one in Avro. */
  decodeValue(value: unknown, origin: Origin): DecodedEvent[] {
    const events: DecodedEvent[] = [];
    if (Array.isArray(value)) this.collectAll(value, origin, events);
    else this.collect(withoutSchema(value), origin, events);
    return numbered(events);
  }

  private text(bytes: Buffer): string {
    const { messageBytes } = this.settings.limits;
    if (bytes.length > messageBytes) {
      throw new BadDataError('too-large', `the message is over ${messageBytes} bytes (input.limits.messageBytes)`);
    }
    if (bytes[0] === 0) throw new BadDataError('malformed', 'the message is binary: it may need schemaRegistry.url');
    if (!isUtf8(bytes)) throw new BadDataError('malformed', 'the message is not UTF-8 text');
    // This drops a byte-order mark too.
    return bytes.toString().trim();
  }

  private decodeLines(lines: string[], parse: (line: string) => unknown, origin: Origin): DecodedEvent[] {
    const events: DecodedEvent[] = [];
    lines.forEach((line, i) => {
      if (isCommentOrBlank(line)) return;
      try {
        for (const value of [parse(line)].flat()) this.collect(value, origin, events);
      } catch (error) {
        throw lines.length > 1 ? located(error, `line ${i + 1}`) : error;
      }
    });
    return numbered(events);
  }

  private collectAll(values: unknown[], origin: Origin, events: DecodedEvent[], inherited?: object): void {
    values.forEach((value, i) => {
      try {
        this.collect(value, origin, events, inherited);
      } catch (error) {
        throw located(error, `event ${i + 1}`);
      }
    });
  }

  private collect(value: unknown, origin: Origin, events: DecodedEvent[], inherited?: object): void {
    if (!isObject(value)) throw new BadDataError('not-an-event', 'expected an object with numeric fields');
    const most = this.settings.limits.eventsPerMessage;
    if (events.length >= most) {
      throw new BadDataError('too-many-events', `the message has over ${most} events (input.limits.eventsPerMessage)`);
    }
    const envelope = inherited ? undefined : openEnvelope(value, this.settings);
    if (envelope) this.collectAll(envelope.events, origin, events, envelope.rest);
    else
      events.push(isMetric(value) ? this.metrics.event(value, origin) : this.objects.event(value, origin, inherited));
  }
}

function numbered(events: DecodedEvent[]): DecodedEvent[] {
  if (events.length < 2) return events;
  events.forEach((event, i) => (event.id += `/${i}`));
  // Gateways often send a stretch of one sensor, and then the same stretch of the next.
  const areReadings = events.every(({ partial, ownTime }) => partial && ownTime);
  return areReadings ? events.sort((a, b) => a.time! - b.time!) : events;
}
