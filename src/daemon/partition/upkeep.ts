import { milliseconds } from '../../detector/duration.js';
import { emptyOutput } from '../output.js';
import type { Output } from '../ports/sink.js';
import type { Key, LiveKey } from '../state/key.js';
import type { Checkpointer } from './checkpointer.js';
import type { Holding } from './holding.js';
import type { Scorer } from './scorer.js';

/** A sweep holds up events, so it gets at most a tenth of the time, and a bounded number of keys. */
const REST_FACTOR = 9;
const KEYS_PER_SWEEP = 1000;
/** A sweep that waited out an outage must not put off the next one for hours. */
const LONGEST_REST = 60_000;
/** After a restart or an outage, a key gets this long to be heard before it can be forgotten. */
const FAIR_WAIT = 600_000;

/** What is done to a partition by the clock, between messages. */
export class Upkeep {
  refitDue = false;
  private lastRefit = 0;
  private nextSweep = 0;
  /** A key is not blamed for a time when the daemon might not have heard it. */
  private listeningSince = Date.now();

  constructor(
    private readonly holding: Holding,
    private readonly scorer: Scorer,
    private readonly checkpointer: Checkpointer,
  ) {}

  noteOutages(): void {
    const { context, log } = this.holding;
    const deaf = context.problems
      .list()
      .some(({ blocking, partition }) => blocking && (partition ?? log.id) === log.id);
    if (deaf) this.listeningSince = Date.now();
  }

  /** Moves idle keys to the store, if memory is short. */
  async relieveMemory(): Promise<void> {
    const { state, context } = this.holding;
    if (context.memory.excess(state.keys.bytes) <= 0) return;
    await this.checkpointer.save();
    state.keys.evict(context.memory.excess(state.keys.bytes));
  }

  /** Scheduled refits, silences and expiry. Everything sent before the time `heardUntil` has been scored. */
  async sweep(heardUntil: number): Promise<void> {
    const [{ state }, started] = [this.holding, performance.now()];
    if (this.checkpointer.busy || started < this.nextSweep) return;
    const output = emptyOutput(state.place.offset);
    const changed = await state.mutate(
      async () => this.refitActive(output) + (await this.visitQuiet(heardUntil, output)),
    );
    if (changed > 0) await this.checkpointer.saveThenPublish(output);
    this.nextSweep = performance.now() + Math.min(LONGEST_REST, REST_FACTOR * (performance.now() - started));
  }

  private refitActive(output: Output): number {
    if (!this.refitDue) return 0;
    const { keys, shared } = this.holding.state;
    const active = [...keys.live].filter(({ lastSeen }) => lastSeen >= this.lastRefit);
    for (const key of shared ? active.slice(0, 1) : active) this.scorer.apply(key, { type: 'refit' }, output);
    [this.refitDue, this.lastRefit] = [false, Date.now()];
    return active.length;
  }

  private async visitQuiet(heardUntil: number, output: Output): Promise<number> {
    const { state, context } = this.holding;
    const { forgetAfter } = context.settings.state;
    const keptFor = forgetAfter === 'never' ? Infinity : milliseconds(forgetAfter);
    const quietFor = (key: Key) => heardUntil - Math.max(key.lastSeen, this.listeningSince);
    const isSilent = (key: Key) => quietFor(key) > (key.silentAfter ?? Infinity);
    const isExpired = (key: Key) => heardUntil - key.lastSeen > keptFor && quietFor(key) > Math.min(keptFor, FAIR_WAIT);

    const quiet: Key[] = [];
    for (const key of state.keys.values()) {
      if ((isExpired(key) || isSilent(key)) && quiet.push(key) === KEYS_PER_SWEEP) break;
    }
    for (const key of await this.scorer.load(quiet)) {
      await this.scorer.flush(key, output);
      if (isExpired(key)) this.forget(key, output);
      else if (isSilent(key)) this.scorer.apply(key, { type: 'silence' }, output);
    }
    return quiet.length;
  }

  private forget(key: LiveKey, output: Output): void {
    this.scorer.apply(key, { type: 'reset' }, output);
    this.holding.state.keys.forget(key);
  }
}
