import { setImmediate as nextTurn } from 'node:timers/promises';
import { milliseconds } from '../../detector/duration.js';
import type { News } from '../../fleet/cohort.js';
import type { KindLabels } from '../../detector/kinds/labels.js';
import { Turns } from '../async.js';
import type { Clock } from '../clock.js';
import type { Context } from '../context.js';
import { diagnose, type Diagnosis } from '../errors.js';
import { ASIDE } from '../fleet/report.js';
import { emptyOutput } from '../output.js';
import type { Lifetime } from '../partition/lifetime.js';
import { planResumption, type Resumption } from '../partition/resume.js';
import type { RunLog } from '../ports/run-log.js';
import type { Batch, PartitionLog } from '../ports/source.js';
import type { Claim } from '../ports/store.js';
import { OUTAGES, retrying } from '../retry.js';
import { CheckpointReader } from '../state/reader.js';
import { decodeEntry, encodeEntry } from './envelope.js';
import { StageState } from './stage-state.js';

const TICK = 1000;
/** Scoring events gets its turn after this many milliseconds. */
const SLICE = 4;
/** Runs stop waiting for their sisters' once none has come for this long, or they have waited this long in all. */
const PATIENCE = { quiet: 5000, longest: 60_000 };
/** A checkpoint holds whole classes, so it gets at most this part of the time. */
const CHECKPOINT_SHARE = 1 / 2000;
const LONGEST_UNSAVED = 3_600_000;

export interface StageParts {
  context: Context;
  runLog: RunLog;
  /** What operators have said of kinds. Undefined while no partition is there to tell. */
  kinds: () => KindLabels | undefined;
}

/**
 * One run of the fleet stage, from its checkpoint on. As for a partition, what comes before the committed offset is
 * replayed silently. Nothing reaches it but through its log, so what is published again is the same.
 */
export class StageSession {
  private readonly turns = new Turns();
  private end: number;
  private heardAt: number;
  private waitingSince: number;
  private nextCheckpoint = 0;
  private readonly clock: Clock;

  private constructor(
    private readonly parts: StageParts,
    private readonly log: PartitionLog,
    private readonly lifetime: Lifetime,
    readonly claim: Claim,
    readonly state: StageState,
    private readonly plan: Resumption,
  ) {
    this.end = plan.horizon;
    this.clock = parts.context.clock;
    this.heardAt = this.waitingSince = this.clock.now();
  }

  static async restore(parts: StageParts, log: PartitionLog, lifetime: Lifetime): Promise<StageSession> {
    const { problems, store } = parts.context;
    const retry = retrying(parts.context, ASIDE.fleet, lifetime.reading);
    const claim = await retry('store', async () => {
      await retry('source', () => log.confirm());
      return store.claim(ASIDE.fleet);
    });
    const state = await StageState.load(parts.context, new CheckpointReader(claim, retry));
    const position = await retry('source', () => log.position());
    const plan = planResumption(log.id, state.place ?? (state.wasReset ? 'reset' : 'none'), position);
    for (const notice of plan.notices) problems.notice(notice, ASIDE.fleet);
    state.moveTo({ offset: plan.from, identity: position.identity, partitions: position.partitions });
    return new StageSession(parts, log, lifetime, claim, state, plan);
  }

  /** Whether it is past all that an earlier owner had published. */
  get settled(): boolean {
    return this.state.place!.offset >= this.plan.publishFrom;
  }

  /** Runs until its lifetime ends. */
  async run(): Promise<void> {
    const { lifetime } = this;
    // So that a commit with no checkpoint always means a loss.
    await this.save();
    await Promise.all([this.consume().catch(lifetime.fail), this.keepUp().catch(lifetime.fail)]);
  }

  /** For a session that has ended between two batches. */
  async save(): Promise<void> {
    const { state, claim, log, lifetime } = this;
    if (!state.unsaved) return;
    const [started, { offset }] = [this.clock.monotonic(), state.place!];
    const draft = state.cut();
    const rest = Math.min(LONGEST_UNSAVED, (this.clock.monotonic() - started) / CHECKPOINT_SHARE);
    await lifetime.retryDelivery('store', () => claim.write(draft));
    state.written();
    await log.release?.(offset);
    this.nextCheckpoint =
      this.clock.now() + Math.max(rest, milliseconds(this.parts.context.settings.state.checkpointEvery));
  }

  private async consume(): Promise<void> {
    for await (const batch of this.batches()) await this.turns.take(() => this.process(batch));
  }

  private async *batches(): AsyncGenerator<Batch> {
    const { reading } = this.lifetime;
    try {
      yield* this.log.read(this.plan.from, reading);
    } catch (error) {
      if (!reading.aborted) throw diagnose(error, OUTAGES.source);
    }
  }

  private async process({ messages, next, end }: Batch): Promise<void> {
    const { state, plan, lifetime, log } = this;
    const news: News = { runs: [], findings: [] };
    if (!state.hasWaiting) this.waitingSince = this.clock.now();
    let sliceEnd = this.clock.monotonic() + SLICE;
    for (const { offset, value } of messages) {
      const entry = decodeEntry(value);
      if (entry === 'tick') this.waitingSince = this.clock.now();
      for (const { runs, findings } of entry ? state.take(entry, offset) : []) {
        if (offset >= plan.publishFrom) {
          news.runs.push(...runs);
          news.findings.push(...findings);
        }
        if (this.clock.monotonic() < sliceEnd) continue;
        await nextTurn();
        sliceEnd = this.clock.monotonic() + SLICE;
      }
    }
    [this.end, this.heardAt] = [end, this.clock.now()];
    try {
      await this.publish(news);
    } catch (error) {
      // The state is now ahead of what was published, and must not be stored.
      lifetime.failure ??= { error };
      throw error;
    }
    if (next > state.place!.offset) state.moveTo({ ...state.place!, offset: next });
    // A commit that fails only means a few more repeats after a crash.
    if (next > plan.publishFrom) await log.commit(next).catch(() => {});
  }

  private async publish({ runs, findings }: News): Promise<void> {
    const { context, runLog } = this.parts;
    const kinds = this.parts.kinds();
    const incidents = findings.map(({ incident }) => kinds?.apply(incident) ?? incident);
    const labelled = runs.map((run) => kinds?.apply(run) ?? run);
    const output = { ...emptyOutput(0), incidents };
    if (runs.length > 0) await this.lifetime.retryDelivery('sink', () => runLog.publish(labelled));
    if (incidents.length > 0)
      await this.lifetime.retryDelivery('sink', () => context.sink.publish(ASIDE.fleet, output));
    context.events.emit('judged', labelled, incidents);
  }

  private async keepUp(): Promise<void> {
    const { state, lifetime } = this;
    const { context, runLog } = this.parts;
    const nextTick = () => this.clock.tick(TICK, lifetime.reading);
    for (await nextTick(); !lifetime.reading.aborted; await nextTick()) {
      await this.turns.take(async () => {
        if (lifetime.reading.aborted) return;
        state.notifiable.age(context.fleet.connected);
        state.archive.prune(this.clock.now() - milliseconds(context.settings.evidence.keepFor));
        if (state.fleet.unfollowed > 0) context.problems.notice(fleetFull(state.fleet.size), ASIDE.fleet);
        state.fleet.unfollowed = 0;
        if (this.hasWaitedEnough) await lifetime.retryWork('sink', () => runLog.append([encodeEntry('tick')]));
        if (this.clock.now() >= this.nextCheckpoint) await this.save();
      });
    }
  }

  private get hasWaitedEnough(): boolean {
    const { state } = this;
    if (!state.hasWaiting || state.place!.offset < this.end) return false;
    const now = this.clock.now();
    return (
      state.merge.hasCommand || now - this.heardAt >= PATIENCE.quiet || now - this.waitingSince >= PATIENCE.longest
    );
  }
}

const fleetFull = (machines: number): Diagnosis => ({
  code: 'fleet-full',
  message: `The fleet stage has room to follow ${machines} machines. The runs of further ones are scored, but they get no warnings.`,
  remedy: 'Give the replicas more memory, or delete idle keys with state.forgetAfter.',
});
