import { milliseconds } from '../../detector/duration.js';
import type { Output } from '../ports/sink.js';
import { lifeOf, type Key, type Life, type LiveKey } from '../state/key.js';
import { Endings } from './endings.js';
import type { Holding } from './holding.js';
import type { Listening } from './progress.js';
import type { Scorer } from './scorer.js';

const KEYS_PER_SWEEP = 1000;
/** After a restart or an outage, a key gets this long to be heard before it can be forgotten. */
const FAIR_WAIT = 600_000;
/** A fault stays open until its key has been quiet for this many times as long as makes it overdue. */
const FAULT_PATIENCE = 3;

/** `silence` opens one. The others close what is open, with that resolution. */
type Fate = 'forgotten' | 'rekeyed' | 'ended' | 'silence' | 'silent';

/** Decides what becomes of keys that have stopped sending. */
export class QuietKeys {
  /** How many keys were on time at the last sweep. */
  sending: number;
  private listening: Listening = { since: 0, until: 0 };
  private readonly keptFor: number;
  private endings: { known: Endings; current: boolean } | null = null;

  constructor(
    private readonly holding: Holding,
    private readonly scorer: Scorer,
  ) {
    const { forgetAfter } = holding.context.settings.state;
    this.keptFor = forgetAfter === 'never' ? Infinity : milliseconds(forgetAfter);
    this.sending = holding.state.keys.size;
  }

  /** Returns how many keys it changed. */
  async sweep(listening: Listening, output: Output): Promise<number> {
    this.listening = listening;
    if (this.endings) this.endings.current = false;
    const due: Key[] = [];
    let sending = 0;
    for (const key of this.holding.state.keys.values()) {
      if (!this.seemsStopped(key)) sending++;
      if (due.length < KEYS_PER_SWEEP && this.fateOf(key)) due.push(key);
    }
    this.sending = sending;
    for (const key of await this.scorer.load(due)) {
      await this.scorer.flush(key, output);
      this.settle(key, output);
    }
    return due.length;
  }

  private settle(key: LiveKey, output: Output): void {
    const { scorer } = this;
    const fate = this.fateOf(key);
    if (fate === 'forgotten') scorer.forget(key, 'reset', output);
    else if (fate === 'silence') scorer.apply(key, { type: 'silence' }, output);
    else if (fate) {
      scorer.abandon(key, fate, output);
      key.ended = fate !== 'silent';
    }
  }

  private fateOf(key: Key): Fate | null {
    const [quiet, limit] = [this.quietFor(key), overdueAfter(key)];
    if (this.listening.until - key.lastSeen > this.keptFor && quiet > Math.min(this.keptFor, FAIR_WAIT)) {
      return 'forgotten';
    }
    if (quiet <= limit || key.ended) return null;
    if (this.holding.state.lineage.predatesKeying(key)) return 'rekeyed';
    if (key.silentAfter !== null) return this.currentEndings(key)?.explain(lifeOf(key)) ? 'ended' : 'silence';
    const { incident } = key.summary;
    if (!incident) return null;
    // The first few keys to end were taken for silent, before there was a pattern to see.
    if (this.endings?.known.explain(lifeOf(key))) return 'ended';
    return incident.type === 'anomaly' && quiet > FAULT_PATIENCE * limit ? 'silent' : null;
  }

  /** Null when a duration is set, because that asks for every silence. */
  private currentEndings({ summary }: Key): Endings | null {
    const { state, context } = this.holding;
    if (context.classes.named(summary.class).incidents.silentAfter !== 'auto') return null;
    if (!this.endings?.current) {
      const [stopped, going]: Life[][] = [[], []];
      for (const key of state.keys.values()) (this.seemsStopped(key) ? stopped : going).push(lifeOf(key));
      this.endings = { known: new Endings(stopped, going), current: true };
    }
    return this.endings.known;
  }

  /** Well before it is overdue, so that the first key of many to be judged is seen among the others. */
  private seemsStopped(key: Key): boolean {
    return key.ended === true || this.quietFor(key) > overdueAfter(key) / 4;
  }

  private quietFor({ lastSeen }: Key): number {
    return this.listening.until - Math.max(lastSeen, this.listening.since);
  }
}

/** A card from an earlier release may not say. Its key is then loaded, which does. */
const overdueAfter = (key: Key): number => key.overdueAfter ?? key.silentAfter ?? 0;
