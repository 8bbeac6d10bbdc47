import { setImmediate as nextTurn } from 'node:timers/promises';
import { Commons } from '../../detector/commons.js';
import { MATURE } from '../../detector/newcomers/donors.js';
import type { DecodedEvent } from '../../formats/event.js';
import type { Sequencer } from '../../formats/sequencer.js';
import type { Message } from '../ports/source.js';
import type { SideEffect } from '../state/effects.js';
import { LiveKey, type Key } from '../state/key.js';
import type { CheckpointReader } from '../state/reader.js';
import { interpreting, type Card } from '../state/stored.js';
import { weightOfMessage } from './backlog.js';
import type { Holding } from './holding.js';
import type { RunKeeper } from './run-keeper.js';
import { SLICE, type Decoded, type Slice, type Stages } from './stages.js';

const KEYS_PER_LOAD = 64;
/** Commands and rebalances wait for a slice, and loading this many keys takes a few seconds. */
const MOST_KEYS = 10_000;

/** One row of a key, or an event that finished none. */
interface Task {
  offset: number;
  /** Of the event. */
  time: number | null;
  row: DecodedEvent | null;
  /** As they were at its place in the log. */
  commons: Commons;
  effects: SideEffect[];
}

/** One key's part of the slice. */
interface Lane {
  name: string;
  /** It runs ahead of the rest of the key's state. */
  sequencer: Sequencer;
  /** How many events the key will have scored once its tasks are done. */
  events: number;
  tasks: Task[];
}

/**
 * Scores a long slice key by key, so that a key which is only in the store is loaded once for all its events. The
 * output and the state are those of scoring in the order of the log:
 *
 * 1. Messages are decoded and sequenced in order, and each row is noted with what its key may see of the others.
 * 2. Each key's rows are scored together, while their effects on the partition are held.
 * 3. The effects happen, in order.
 *
 * Where one key changes what others see, it catches up first: when it offers its model, and when runs come due.
 */
export class ByKey {
  private readonly lanes = new Map<string, Lane>();
  /** In the order of the log. */
  private tasks: Task[] = [];
  private commons: Commons | null = null;
  private turnEnd = 0;
  /** For the keys in memory and the records of those that have left it, since no checkpoint can be cut meanwhile. */
  private readonly room: number;

  constructor(
    private readonly holding: Holding,
    private readonly stages: Stages,
    private readonly runs: RunKeeper,
    private readonly reader: CheckpointReader,
    private readonly slice: Slice,
  ) {
    this.room = holding.context.memory.roomForState(holding.state.bytes);
  }

  /** Scores `messages` from index `from`, which has been decoded as `first`. Returns the index that it got to. */
  async score(messages: readonly Message[], from: number, first: Decoded): Promise<number> {
    const { state } = this.holding;
    const { decoded, names } = await this.readAhead(messages, from, first);
    await this.openLanes([...names].flatMap((name) => state.keys.get(name) ?? []));
    let index = from;
    for (const content of decoded) {
      const message = messages[index++];
      for (const event of this.stages.admit(message, content, this.slice)) {
        const lane = this.lanes.get(event.key) ?? this.laneOf(await this.stages.welcome(event, this.slice));
        await this.sequence(lane, event, message.offset);
      }
      if (state.fleet.hasRunsDue) break;
    }
    await this.catchUp();
    return index;
  }

  /** As far as there is memory for the messages, and for the records of their keys. */
  private async readAhead(messages: readonly Message[], from: number, first: Decoded) {
    const { state, context } = this.holding;
    const fitting = this.room / state.keys.storedBytesEach;
    const mostKeys = Math.max(KEYS_PER_LOAD, Math.min(MOST_KEYS, fitting));
    // A joined batch is larger than its room by up to one fetch, which is not worth a round of loads of its own.
    let weightLeft = 2 * context.memory.roomForBacklog(state.bytes);
    const [decoded, names] = [[] as Decoded[], new Set<string>()];
    for (let index = from; index < messages.length && messages[index].offset < this.slice.limit; index++) {
      const content = index === from ? first : await this.stages.decode(messages[index]);
      decoded.push(content);
      if (Array.isArray(content)) for (const { key } of content) names.add(key);
      if (names.size >= mostKeys || (weightLeft -= weightOfMessage(messages[index])) <= 0) break;
      if (this.isTurnOver) await this.giveWay();
    }
    return { decoded, names };
  }

  private async openLanes(keys: readonly Key[]): Promise<void> {
    const { intake } = this.holding.context;
    const cards: Card[] = [];
    for (const key of keys) {
      if (key instanceof LiveKey) this.laneOf(key);
      else cards.push(key);
    }
    for (const some of inLoads(cards)) {
      const stored = await this.reader.sequencers(some.map(({ serial }) => serial));
      for (const [index, card] of some.entries()) {
        const sequencer = interpreting(`the key of serial ${card.serial}`, () => intake.sequencer(stored[index]));
        this.addLane(card, sequencer);
      }
    }
  }

  private laneOf(key: LiveKey): Lane {
    this.holding.state.keys.touch(key);
    return this.addLane(key, key.sequencer);
  }

  private addLane({ name, summary }: Key, sequencer: Sequencer): Lane {
    const lane = { name, sequencer, events: summary.events, tasks: [] };
    this.lanes.set(name, lane);
    return lane;
  }

  private async sequence(lane: Lane, event: DecodedEvent, offset: number): Promise<void> {
    const { state, context } = this.holding;
    const { commons } = state.fleet;
    const rows = context.intake.sequence(lane.sequencer, event, this.slice.silent);
    for (const row of rows.length > 0 ? rows : [null]) {
      const isScored = row?.skip === null;
      if (isScored && commons.advance(row.time)) {
        await this.catchUp();
        await this.runs.endDue(this.slice.output);
      }
      const mayOffer = isScored && ++lane.events % MATURE === 0;
      const task = { offset, time: event.time, row, commons: mayOffer ? commons : this.copyOf(commons), effects: [] };
      this.tasks.push(task);
      lane.tasks.push(task);
      if (mayOffer) await this.run([lane]);
    }
    if (this.isTurnOver) await this.giveWay();
  }

  private copyOf({ now, clock, donors }: Commons): Commons {
    if (this.commons?.now === now && this.commons.donors.all === donors.all) return this.commons;
    return (this.commons = new Commons(this.holding.context.classes.shortestRun, clock, donors.all));
  }

  /** Does every task so far. The keys in memory go first, so that they can then make room for the others. */
  private async catchUp(): Promise<void> {
    const { keys, notifiable } = this.holding.state;
    const due = [...this.lanes.values()].filter(({ tasks }) => tasks.length > 0);
    const isLive = ({ name }: Lane) => keys.get(name) instanceof LiveKey;
    for (const lanes of [due.filter(isLive), ...inLoads(due.filter((lane) => !isLive(lane)))]) await this.run(lanes);
    for (const { time, effects } of this.tasks) {
      notifiable.noteTime(time);
      for (const effect of effects) effect();
    }
    this.tasks = [];
  }

  private async run(lanes: readonly Lane[]): Promise<void> {
    const { stages, slice } = this;
    const { state } = this.holding;
    const known = lanes.map(({ name }) => state.keys.get(name)!);
    for (const [index, key] of (await state.keys.load(known, this.reader)).entries()) {
      state.keys.touch(key);
      key.sequencer = lanes[index].sequencer;
      for (const { offset, time, row, commons, effects } of lanes[index].tasks.splice(0)) {
        key.hear(time, offset, slice.now);
        if (!row) continue;
        state.effects.held = effects;
        if (row.tags) stages.followClass(key, row);
        if (key.kept.model.blocked) await stages.unblock(key.kept.model);
        stages.observe(key, row, offset, slice.output, commons);
        state.effects.held = null;
        if (this.isTurnOver) await this.giveWay();
      }
    }
    this.makeRoom();
  }

  private makeRoom(): void {
    const [{ keys }, { memory }] = [this.holding.state, this.holding.context];
    keys.evict(Math.max(memory.excess(keys.bytes), keys.bytes + keys.unsaved.bytes - this.room));
  }

  private get isTurnOver(): boolean {
    return this.holding.context.clock.monotonic() > this.turnEnd;
  }

  private async giveWay(): Promise<void> {
    const { context, lifetime } = this.holding;
    await nextTurn();
    lifetime.working.throwIfAborted();
    this.turnEnd = context.clock.monotonic() + SLICE;
  }
}

const inLoads = <T>(items: readonly T[]): T[][] =>
  Array.from({ length: Math.ceil(items.length / KEYS_PER_LOAD) }, (_, load) =>
    items.slice(load * KEYS_PER_LOAD, (load + 1) * KEYS_PER_LOAD),
  );
