import { milliseconds } from '../../detector/duration.js';
import type { Clock } from '../clock.js';
import type { Diagnosis } from '../errors.js';
import { emptyOutput } from '../output.js';
import type { Output } from '../ports/sink.js';
import { MOST_ENTRIES } from '../state/notifiable.js';
import type { Checkpointer } from './checkpointer.js';
import { liftExpired } from './commands.js';
import type { Holding } from './holding.js';
import { QuietKeys } from './quiet-keys.js';
import type { Scorer } from './scorer.js';
import { Twins } from './twins.js';

/** A sweep holds up events, so it gets at most a tenth of the time. */
const REST_FACTOR = 9;
/** A sweep that waited out an outage must not put off the next one for hours. */
const LONGEST_REST = 60_000;
/** For this long after an outage, a partition may look up to date only because it has not yet seen its backlog. */
const FIRST_FETCH = 15_000;

/** What is done to a partition by the clock, between messages. */
export class Upkeep {
  refitDue = false;
  readonly quiet: QuietKeys;
  readonly twins: Twins;
  private lastRefit = 0;
  private nextSweep = 0;
  /** A key is not blamed for a time when the daemon might not have heard it. */
  private listeningSince: number;
  private readonly clock: Clock;

  constructor(
    private readonly holding: Holding,
    private readonly scorer: Scorer,
    private readonly checkpointer: Checkpointer,
  ) {
    this.clock = holding.context.clock;
    this.listeningSince = this.clock.now();
    this.quiet = new QuietKeys(holding, scorer);
    this.twins = new Twins(holding, scorer);
  }

  noteOutages(): void {
    const { context, log } = this.holding;
    const deaf = context.problems
      .list()
      .some(({ blocking, partition }) => blocking && (partition ?? log.id) === log.id);
    if (deaf) this.listeningSince = this.clock.now();
  }

  /** Keeps a checkpoint from growing too large, and moves idle keys to the store if memory is short. */
  async relieveMemory(): Promise<void> {
    const { state, context } = this.holding;
    if (state.keys.needsSaving) await this.checkpointer.save();
    if (context.memory.excess(state.keys.bytes) <= 0) return;
    await this.checkpointer.save();
    state.keys.evict(context.memory.excess(state.keys.bytes));
  }

  /** Ends the mutes and freezes whose time is up. */
  async liftExpired(): Promise<void> {
    const { holding, scorer } = this;
    if (this.clock.now() < holding.state.nextExpiry) return;
    const output = emptyOutput(holding.state.place.offset);
    const changed = await holding.state.mutate(() => liftExpired({ holding, scorer }, output));
    if (changed > 0) await this.checkpointer.saveThenPublish(output);
  }

  /** Scheduled refits, and keys that have moved or gone quiet. Everything sent before the time `heardUntil` has been scored. */
  async sweep(heardUntil: number): Promise<void> {
    const [{ state, context }, started] = [this.holding, this.clock.monotonic()];
    this.ageNotifiable(heardUntil);
    await this.liftExpired();
    state.archive.prune(this.clock.now() - milliseconds(context.settings.evidence.keepFor));
    if (this.checkpointer.busy || started < this.nextSweep) return;
    const output = emptyOutput(state.place.offset);
    const listening = { since: this.listeningSince, until: heardUntil };
    const changed = await state.mutate(
      async () =>
        this.refitActive(output) +
        (await this.twins.sweep(listening, output)) +
        (await this.quiet.sweep(listening, output)) +
        (await this.scorer.runs.endQuiet(listening, output)),
    );
    if (changed > 0) await this.checkpointer.saveThenPublish(output);
    this.nextSweep = this.clock.monotonic() + Math.min(LONGEST_REST, REST_FACTOR * (this.clock.monotonic() - started));
  }

  private refitActive(output: Output): number {
    if (!this.refitDue) return 0;
    const { keys } = this.holding.state;
    const active = [...keys.live].filter(({ lastSeen }) => lastSeen >= this.lastRefit);
    const oneForEachModel = new Map(active.map((key) => [key.kept, key])).values();
    for (const key of oneForEachModel) this.scorer.apply(key, { type: 'refit' }, output);
    [this.refitDue, this.lastRefit] = [false, this.clock.now()];
    return active.length;
  }

  private ageNotifiable(heardUntil: number): void {
    const { state, context, log } = this.holding;
    const { notifiable } = state;
    if (this.clock.now() - this.listeningSince > FIRST_FETCH)
      notifiable.listenedUntil = Math.max(notifiable.listenedUntil, heardUntil);
    notifiable.age(context.fleet.connected);
    if (notifiable.dropped > 0) context.problems.notice(tooManyIncidents(log.id, notifiable.dropped), log.id);
    notifiable.dropped = 0;
  }
}

const tooManyIncidents = (partition: string, dropped: number): Diagnosis => ({
  code: 'too-many-incidents',
  message: `${partition} has over ${MOST_ENTRIES} incidents at once, and ${dropped} were left out of notifications.`,
  remedy: 'They are on the incidents topic and the dashboard. Silences are left out first, and open faults last.',
});
