import { MessageDecoder } from '../formats/decoder.js';
import { BadDataError, type DecodedEvent } from '../formats/event.js';
import { Sequencer, sequencingRules } from '../formats/sequencer.js';
import type { InputSettings } from '../formats/settings.js';
import type { Message, PayloadDecoder } from './ports/source.js';
import type { Retry } from './retry.js';

/** Turns messages into events, and counts those that are out of the ordinary. */
export class Intake {
  private readonly decoder: MessageDecoder;
  private readonly rules: ReturnType<typeof sequencingRules>;
  private counting = true;

  constructor(
    input: InputSettings,
    private readonly payloads: PayloadDecoder | undefined,
    private readonly count: (kind: string) => void,
  ) {
    this.decoder = new MessageDecoder(input);
    this.rules = sequencingRules(input, (kind) => this.counting && count(kind));
  }

  /** A promise only when outside help is needed. Throws, or rejects with, `BadDataError`. */
  decode(id: string, message: Message, retry: Retry): DecodedEvent[] | Promise<DecodedEvent[]> {
    const { payloads } = this;
    const { key, value, timestamp } = message;
    if (payloads && value && (payloads.accepts(value) || (key && payloads.accepts(key)))) {
      return this.decodeWith(payloads, id, { ...message, value }, retry);
    }
    return this.decoder.decode(value, { id, key: key && key.toString(), time: timestamp });
  }

  /** A silent replay has been counted before. */
  sequence(sequencer: Sequencer, event: DecodedEvent, silent: boolean): readonly DecodedEvent[] {
    this.counting = !silent;
    return sequencer.push(event);
  }

  countTombstone(): void {
    this.count('tombstone');
  }

  sequencer(stored?: unknown): Sequencer {
    return new Sequencer(this.rules, stored);
  }

  private async decodeWith(payloads: PayloadDecoder, id: string, message: Message & { value: Buffer }, retry: Retry) {
    const unwrap = async (bytes: Buffer | null) =>
      bytes && payloads.accepts(bytes) ? retry('payloads', () => payloads.decode(bytes)) : null;
    const [key, value] = [await unwrap(message.key), await unwrap(message.value)];
    if (value && 'refusal' in value) throw new BadDataError('malformed', value.refusal);
    const name = key && 'value' in key ? keyText(key.value) : message.key?.toString();
    const origin = { id, key: name, time: message.timestamp };
    return value ? this.decoder.decodeValue(value.value, origin) : this.decoder.decode(message.value, origin);
  }
}

/** A key with a schema is usually a string, or a record that wraps one. */
function keyText(key: unknown): string | null {
  if (key === null || typeof key === 'string') return key;
  const fields = typeof key === 'object' ? Object.values(key) : [];
  return fields.length === 1 ? keyText(fields[0]) : JSON.stringify(key);
}
