import type { Incident, StreamSummary } from '../../detector/messages.js';
import type { Stream } from '../../detector/stream.js';
import type { Recorder } from '../../evidence/recorder.js';
import type { Sequencer } from '../../formats/sequencer.js';
import type { Draft } from './draft.js';
import type { KeptModel } from './kept-model.js';
import { RECORD, type Card, type StoredKey } from './stored.js';

/** A key whose state is in memory. One whose state is only in the store is just its `Card`. */
export class LiveKey {
  /** Its size when last measured. */
  bytes = 0;
  /** `owed`: it belongs in the checkpoint that is being gathered, so must be captured before it changes. */
  status: 'saved' | 'changed' | 'owed' = 'saved';
  readonly serial: number;
  readonly name: string;
  lastSeen: number;
  firstTime: number | null;
  lastOffset: number;
  /** The offsets between its last two messages. 0 until it has had two, or one since it was loaded. */
  lastGap = 0;
  ended: boolean;
  /** When it was first heard. Null once it has been to the store. */
  readonly firstSeen: number | null;

  constructor(
    card: Pick<Card, 'serial' | 'name' | 'lastSeen'> & Partial<Card>,
    public sequencer: Sequencer,
    public stream: Stream,
    readonly recorder: Recorder,
    public kept: KeptModel,
  ) {
    this.serial = card.serial;
    this.name = card.name;
    this.lastSeen = card.lastSeen;
    this.firstTime = card.firstTime ?? null;
    this.lastOffset = card.lastOffset ?? 0;
    this.ended = card.ended ?? false;
    this.firstSeen = card.summary ? null : card.lastSeen;
  }

  /** Notes an event with this time, which came at this offset and was read `now`. */
  hear(time: number | null, offset: number, now: number): void {
    if (this.firstTime !== null && offset > this.lastOffset) this.lastGap = offset - this.lastOffset;
    this.firstTime ??= time ?? now;
    this.lastOffset = offset;
    this.lastSeen = now;
    this.ended = false;
  }

  /** False when it shares its class's. */
  get ownsModel(): boolean {
    return this.kept.owner === this.serial;
  }

  get summary(): StreamSummary {
    return this.stream.summary();
  }

  get blamed(): Card['blamed'] {
    return this.recorder.blamed;
  }

  get silentAfter(): number | null {
    return this.stream.silentAfter;
  }

  get overdueAfter(): number {
    return this.stream.overdueAfter;
  }

  get runEnd(): Stream['runEnd'] {
    return this.stream.runEnd;
  }

  get records(): string[] {
    return [RECORD.card(this.serial), RECORD.key(this.serial), ...(this.ownsModel ? this.kept.records : [])];
  }

  /** Measures it again, and returns by how much it has grown. */
  measure(): number {
    const before = this.bytes;
    const model = this.ownsModel ? this.kept.model.bytes : 0;
    this.bytes = this.sequencer.bytes + this.stream.bytes + this.recorder.bytes + model;
    return this.bytes - before;
  }

  card(): Card {
    const { serial, name, lastSeen, silentAfter, overdueAfter, firstTime, lastOffset, ended, runEnd, blamed } = this;
    const card = { serial, name, lastSeen, silentAfter, overdueAfter, firstTime, lastOffset, ended, runEnd };
    return { ...card, summary: this.summary, ...(blamed && { blamed }) };
  }

  capture(draft: Draft): void {
    const stored: StoredKey = {
      sequencer: this.sequencer.snapshot(),
      stream: this.stream.snapshot(),
      recorder: this.recorder.snapshot(),
      parts: this.ownsModel ? this.kept.capture(draft) : null,
    };
    draft.add(RECORD.key(this.serial), stored);
    draft.add(RECORD.card(this.serial), this.card());
    this.status = 'saved';
  }
}

export type Key = LiveKey | Card;

export const openIncidentsOf = ({ summary: { incident, otherIncidents = [] } }: Key): Incident[] =>
  incident ? [incident, ...otherIncidents] : [];

/** A key's time on the stream: its first and last event times, and where in the log it was last heard. */
export interface Life {
  first: number;
  last: number;
  offset: number;
  events: number;
}

/** The daemon's clock stands in for events that have no time. */
export function lifeOf({ summary: { lastTime, events }, firstTime, lastSeen, lastOffset = 0 }: Key): Life {
  return {
    first: firstTime ?? 0,
    last: lastTime === null ? lastSeen : Date.parse(lastTime),
    offset: lastOffset,
    events,
  };
}
