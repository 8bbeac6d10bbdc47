import { setImmediate as nextTurn } from 'node:timers/promises';
import { milliseconds } from '../../detector/duration.js';
import { Turns } from '../async.js';
import { diagnose } from '../errors.js';
import type { Report } from '../fleet/report.js';
import { emptyOutput } from '../output.js';
import type { Output } from '../ports/sink.js';
import type { Batch } from '../ports/source.js';
import { OUTAGES } from '../retry.js';
import { joinBacklog } from './backlog.js';
import { Checkpointer } from './checkpointer.js';
import type { Holding } from './holding.js';
import { Progress } from './progress.js';
import { Publisher } from './publisher.js';
import type { Resumption } from './resume.js';
import { Scorer } from './scorer.js';
import { watchForStall } from './stall-watch.js';
import { Upkeep } from './upkeep.js';

const TICK = 1000;

/**
 * One run of a partition, from a restored state to its last checkpoint. Slices of messages, upkeep and operators'
 * commands take turns with the state, so each of them sees it between two messages.
 */
export class Session {
  readonly progress: Progress;
  readonly scorer: Scorer;
  readonly upkeep: Upkeep;
  private readonly turns = new Turns();
  private readonly publisher: Publisher;
  private readonly checkpointer: Checkpointer;
  private reported: { edition: string; report: Report } | null = null;

  constructor(
    readonly holding: Holding,
    private readonly plan: Resumption,
    end: number,
  ) {
    this.progress = new Progress(holding, end);
    this.publisher = new Publisher(holding, plan.publishFrom);
    this.checkpointer = new Checkpointer(holding, this.publisher);
    this.scorer = new Scorer(holding);
    this.upkeep = new Upkeep(holding, this.scorer, this.checkpointer);
  }

  /** Whether it is past all that an earlier owner may have published, so that changes from outside are safe. */
  get settled(): boolean {
    return this.holding.state.place.offset >= this.plan.horizon;
  }

  /** Whether all that it has scored is acknowledged or in the outbox, so that its state could be stored as it is. */
  get delivered(): boolean {
    return this.publisher.idle;
  }

  /** The same object until there is news. Null until it is past its history and all that was reported before. */
  report(): Report | null {
    const { notifiable, kinds, place } = this.holding.state;
    if (!this.settled || notifiable.isHistory(place.offset)) return null;
    const [{ sending }, { roll }] = [this.upkeep.quiet, this.upkeep.twins];
    const edition = `${notifiable.version} ${kinds.version} ${sending}`;
    if (this.reported?.edition !== edition || this.reported.report.roll !== roll) {
      const incidents = notifiable
        .reported()
        .map((one) => ({ ...one, first: kinds.apply(one.first), last: kinds.apply(one.last) }));
      this.reported = { edition, report: { partition: this.holding.log.id, sending, incidents, roll } };
    }
    return this.reported.report;
  }

  /** Runs until its lifetime ends. Rejects if what it scored could not all be delivered and checkpointed. */
  async run(onSettled: () => void): Promise<void> {
    const { state, lifetime } = this.holding;
    this.checkpointer.publishOutbox();
    // A new starting place is stored before any commit, so that a commit with no checkpoint always means a loss.
    if (state.changed) await this.turns.take(() => this.checkpointer.save());

    await Promise.all([
      this.consume(onSettled).catch(lifetime.fail),
      this.keepUp().catch(lifetime.fail),
      watchForStall(this.holding),
    ]);
    const last = this.turns.take(() => (state.whole ? this.checkpointer.save() : undefined));
    // The outbox of a command that was still being stored is published by the second flush.
    const steps = await Promise.allSettled([this.publisher.flush(), last.then(() => this.publisher.flush())]);
    for (const step of steps) if (step.status === 'rejected') throw step.reason;
  }

  /** Uses the state between two messages, unless the session or `deadline` ends first. */
  visit<T>(deadline: AbortSignal, use: () => Promise<T>): Promise<T> {
    const { lifetime } = this.holding;
    return this.turns.take(() => {
      deadline.throwIfAborted();
      lifetime.reading.throwIfAborted();
      return use().catch((error: unknown) => {
        lifetime.fail(error);
        throw error;
      });
    });
  }

  /** Makes a change from outside the event stream, and checkpoints it before the next event. */
  change<T>(deadline: AbortSignal, make: (output: Output) => T | Promise<T>): Promise<T> {
    const { state } = this.holding;
    return this.visit(deadline, async () => {
      const output = emptyOutput(state.place.offset);
      const outcome = await state.mutate(() => make(output));
      await this.checkpointer.saveThenPublish(output);
      return outcome;
    });
  }

  private async consume(onSettled: () => void): Promise<void> {
    const { reading } = this.holding.lifetime;
    if (this.settled) onSettled();
    for await (const batch of this.batches()) {
      const readAt = this.holding.context.clock.monotonic();
      this.progress.begin(batch);
      let index = 0;
      do {
        await this.publisher.admit(batch.messages[index]?.offset ?? 0);
        index = await this.visit(reading, () => this.score(batch, index, readAt));
        if (this.settled) onSettled();
        await nextTurn();
      } while (index < batch.messages.length);
      this.progress.finish();
    }
  }

  private async *batches(): AsyncGenerator<Batch> {
    const { log, lifetime } = this.holding;
    try {
      yield* joinBacklog(log.read(this.plan.from, lifetime.reading), this.holding);
    } catch (error) {
      if (!lifetime.reading.aborted) throw diagnose(error, OUTAGES.source);
    }
  }

  private async score(batch: Batch, from: number, readAt: number): Promise<number> {
    const { scorer, publisher, plan } = this;
    if (this.settled) await this.upkeep.liftExpired();
    const silent = (batch.messages[from]?.offset ?? Infinity) < plan.publishFrom;
    const limit = silent ? plan.publishFrom : publisher.limit;
    const { index, output } = await this.holding.state.mutate(() =>
      scorer.slice(batch, from, limit, silent, this.settled),
    );
    if (scorer.diverged) await this.checkpointer.saveThenPublish(output);
    else publisher.push(output, readAt);
    scorer.diverged = false;
    await this.upkeep.relieveMemory();
    return index;
  }

  private async keepUp(): Promise<void> {
    const { context, lifetime } = this.holding;
    const period = Math.min(TICK, milliseconds(context.settings.state.checkpointEvery));
    for (;;) {
      await context.clock.tick(period, lifetime.reading);
      await this.visit(lifetime.reading, async () => {
        this.upkeep.noteOutages();
        if (this.settled) await this.upkeep.sweep(this.progress.heardUntil);
        await this.upkeep.relieveMemory();
        this.checkpointer.tick();
      });
    }
  }
}
