import { quote } from '../base/errors.js';
import { MessageDecoder } from '../formats/decoder.js';
import { BadDataError, type DecodedEvent, standInTime } from '../formats/event.js';
import { checkSize } from '../formats/messages/budget.js';
import { type Irregularity, Sequencer, sequencingRules } from '../formats/sequencer.js';
import type { InputSettings } from '../formats/settings.js';
import { decodedKeyName, keyName } from './message-key.js';
import type { Message, PayloadDecoder, PayloadPlace } from './ports/source.js';
import type { Retry } from './retry.js';

const MOST_WARNED_KEYS = 100;

/** Turns messages into events, and counts those that are out of the ordinary. */
export class Intake {
  private readonly decoder: MessageDecoder;
  private readonly rules: ReturnType<typeof sequencingRules>;
  /** The event in hand, unless it is part of a silent replay, which has been counted before. */
  private counted: DecodedEvent | undefined;
  private readonly crowdedKeys = new Set<string>();

  constructor(
    private readonly input: InputSettings,
    private readonly payloads: PayloadDecoder | undefined,
    private readonly count: (kind: string) => void,
    private readonly warn: (text: string) => void = () => {},
  ) {
    this.decoder = new MessageDecoder(input, { onWarning: warn });
    this.rules = sequencingRules(input, (kind) => this.note(kind));
  }

  /** A promise only when outside help is needed. Throws, or rejects with, `BadDataError`. */
  decode(id: string, message: Message, retry: Retry): DecodedEvent[] | Promise<DecodedEvent[]> {
    const { payloads } = this;
    const { key, value, timestamp, keyFormat, routed } = message;
    if (routed?.content instanceof BadDataError) throw routed.content;
    if (routed) return routed.content;
    if (payloads && value && (accepts(payloads, message, 'value') || accepts(payloads, message, 'key'))) {
      return this.decodeWith(payloads, id, message, retry);
    }
    return this.decoder.decode(value, { id, key: key && keyName(key, keyFormat), time: standInTime(timestamp) });
  }

  sequence(sequencer: Sequencer, event: DecodedEvent, silent: boolean): readonly DecodedEvent[] {
    this.counted = silent ? undefined : event;
    return sequencer.push(event);
  }

  countTombstone(): void {
    this.count('tombstone');
  }

  sequencer(stored?: unknown): Sequencer {
    return new Sequencer(this.rules, stored);
  }

  private note(kind: Irregularity): void {
    if (!this.counted) return;
    this.count(kind);
    const { key } = this.counted;
    if (kind !== 'too-many-sensors' || this.crowdedKeys.has(key) || this.crowdedKeys.size >= MOST_WARNED_KEYS) return;
    this.crowdedKeys.add(key);
    const advice = 'leave some out with input.exclude, or raise input.limits.features';
    this.warn(`the key ${quote(key)} has no room for more sensors, so readings of new ones are left out: ${advice}`);
  }

  private async decodeWith(payloads: PayloadDecoder, id: string, message: Message, retry: Retry) {
    checkSize(message.value!, this.input.limits);
    const unwrap = async (part: Part) =>
      accepts(payloads, message, part)
        ? retry('payloads', () => payloads.decode(message[part]!, placeOf(message, part), this.input.limits))
        : null;
    const [key, value] = [await unwrap('key'), await unwrap('value')];
    if (value && 'refusal' in value) throw new BadDataError(value.reason ?? 'malformed', value.refusal);
    const decoded = key && 'value' in key ? decodedKeyName(key.value) : undefined;
    const name = decoded === undefined ? message.key && keyName(message.key, message.keyFormat) : decoded;
    const origin = { id, key: name, time: standInTime(message.timestamp) };
    return value ? this.decoder.decodeValue(value.value, origin) : this.decoder.decode(message.value, origin);
  }
}

type Part = PayloadPlace['part'];

const placeOf = ({ headers, keyFormat }: Message, part: Part): PayloadPlace => ({ part, headers, keyFormat });

function accepts(payloads: PayloadDecoder, message: Message, part: Part): boolean {
  if (part === 'key' && (message.keyFormat ?? 'schema') !== 'schema') return false;
  const payload = message[part];
  return payload !== null && payloads.accepts(payload, placeOf(message, part));
}
