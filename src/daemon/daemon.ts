import { createHash } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { schedule, type ScheduledTask } from 'node-cron';
import { Classes, referenceOf, type ClassStart } from '../detector/classes/classes.js';
import { newModel } from '../detector/classes/move.js';
import type { DetectorSettings } from '../detector/settings.js';
import { encodeSnapshot } from '../formats/snapshot-codec.js';
import type { DaemonApi, DaemonEvents, Health, PartitionStatus } from './api.js';
import { whenAborted } from './async.js';
import { systemClock, type Clock } from './clock.js';
import type { Context, Settings } from './context.js';
import { Exchange } from './fleet/exchange.js';
import { Siblings } from './fleet/siblings.js';
import { Intake } from './intake.js';
import { Operations } from './operations.js';
import { Partition } from './partition/partition.js';
import type { RunLog } from './ports/run-log.js';
import type { Sink } from './ports/sink.js';
import type { PartitionLog, PayloadDecoder, Source } from './ports/source.js';
import type { Replica, Store } from './ports/store.js';
import { Presence } from './presence.js';
import type { Problem, Reporting } from './problems.js';
import { RefitQueue } from './refits/queue.js';
import { Refits } from './refits/refits.js';
import type { Workers } from './refits/workers.js';
import { Stage } from './runs/stage.js';
import { thisMachine } from './state/machine.js';
import { MemoryBudget } from './state/memory-budget.js';

export interface DaemonParts extends Reporting, Pick<ClassStart, 'reference' | 'references'> {
  settings: Settings;
  source: Source;
  sink: Sink;
  /** Without it, runs are not compared. */
  runLog?: RunLog | null;
  store: Store;
  workers: Workers;
  payloads?: PayloadDecoder;
  clock?: Clock;
}

const PASSING_STATES = {
  starting: 'No partitions have been assigned yet.',
  rebalancing: 'The partitions are being shared out again.',
  restoring: 'The state is being loaded and brought up to date.',
  stopping: 'The daemon is stopping.',
};

/** One replica: it scores the partitions that its source assigns to it. Closing the ports is left to their maker. */
export class Daemon extends Operations implements DaemonApi {
  readonly events = new EventEmitter<DaemonEvents>();
  readonly fleet: Exchange;
  readonly classes: Classes;
  private readonly stopping = new AbortController();
  private readonly context: Context;
  private readonly queue: RefitQueue;
  /** The last holder of each partition, which may still be writing its final checkpoint. */
  private readonly holders = new Map<string, Partition>();
  private stage: 'starting' | 'running' | 'stopping' = 'starting';
  private stageSince = this.clock.isoNow();
  private presence: Presence | undefined;
  private cron: ScheduledTask | undefined;

  constructor(private readonly parts: DaemonParts) {
    super(parts.clock ?? systemClock);
    const { settings, reference, references, store, sink, runLog = null, payloads, workers, log, problems } = parts;
    const classes = (this.classes = new Classes(settings));
    const referenceDigests = checkReferences(classes, { reference, references });
    const { events, clock } = this;
    const usage = () => this.owned.map(({ session }) => session?.holding.state.keys.bytes ?? 0);
    const keys = () => this.sessions().reduce((sum, { holding }) => sum + holding.state.keys.size, 0);
    const besides = () => this.fleetUsage()?.bytes ?? 0;
    const memory = new MemoryBudget(settings.state.memoryMb * 2 ** 20, usage, keys, thisMachine(), besides);
    const intake = new Intake(
      settings.input,
      payloads,
      (kind) => events.emit('irregular', kind),
      (text) => log.warn(text),
    );
    this.queue = new RefitQueue(workers, settings.refit, clock);
    const refits = new Refits(this.queue, events, problems);
    this.fleet = new Exchange(store, log, clock, {
      owned: () => this.owned,
      peers: () => this.peers(),
      ofStage: () => this.fleetStage?.report() ?? null,
    });
    const shared = {
      clock,
      fleet: this.fleet,
      siblings: new Siblings(store, clock),
      referenceDigests,
      memory,
      intake,
      refits,
    };
    this.context = { settings, classes, reference, references, store, sink, runLog, log, problems, events, ...shared };
    const kinds = () => this.sessions().at(0)?.holding.state.kinds;
    if (runLog)
      this.fleetStage = new Stage({ context: { ...this.context, problems: problems.aside() }, runLog, kinds });
  }

  /** `address` is where other replicas reach this one. */
  start(address: string): void {
    const { store, source, problems } = this.parts;
    if (store.directory) this.presence = new Presence(store.directory, address, problems, this.clock);
    whenAborted(this.stopping.signal, this.context.memory.followHeap());
    void this.fleet.run(this.stopping.signal);
    this.scheduleRefits();
    source.start((logs) => this.assign(logs));
  }

  /** Publishes, commits and checkpoints what has been scored. False if that could not be done in time. */
  async stop(): Promise<boolean> {
    this.enter('stopping');
    this.stopping.abort();
    await this.cron?.destroy();
    const stops = Promise.all([...this.holders.values()].map((partition) => partition.stop()));
    const [outcomes] = await Promise.all([stops, this.presence?.leave(), this.fleetStage?.stop()]);
    await this.queue.close();
    return outcomes.every(Boolean);
  }

  health(): Health {
    const { source, problems } = this.parts;
    const all = [...problems.list(), ...this.passingStates()];
    return {
      live: source.alive(),
      ready: !all.some(({ blocking }) => blocking),
      problems: all,
      reported: problems.counts,
    };
  }

  partitions(): PartitionStatus[] {
    return this.owned.map((partition) => partition.status());
  }

  peers(): Replica[] {
    return this.presence?.peers ?? [];
  }

  private enter(stage: Daemon['stage']): void {
    [this.stage, this.stageSince] = [stage, this.clock.isoNow()];
  }

  private assign(logs: readonly PartitionLog[]): void {
    if (this.stage === 'stopping') return logs.forEach((log) => log.leave?.());
    this.enter('running');
    const lost = this.owned.filter(({ log }) => !logs.some(({ id }) => id === log.id));
    for (const partition of lost) void partition.finished.then(() => partition.takeLeftover()?.shelve());
    this.owned = logs.map((log) => this.take(log));
    const partitions = logs.map(({ id }) => id);
    this.presence?.own(partitions);
    // It runs beside the dispatcher, which is with the first partition.
    if (logs.some(({ id, firstId = id }) => id === firstId)) this.fleetStage?.start();
    else void this.fleetStage?.stop();
    this.context.log.info({ partitions }, 'Assigned');
  }

  private take(log: PartitionLog): Partition {
    const predecessor = this.holders.get(log.id) ?? this.owned.find((partition) => partition.log.id === log.id);
    const partition = new Partition(log, this.context, predecessor);
    this.holders.set(log.id, partition);
    void partition.finished.then(() => this.holders.get(log.id) === partition && this.holders.delete(log.id));
    return partition;
  }

  private scheduleRefits(): void {
    const { settings, log } = this.context;
    const { schedule: expression, timeZone: timezone } = settings.refit;
    if (expression === 'never') return;
    const markDue = () => this.sessions().forEach(({ upkeep }) => (upkeep.refitDue = true));
    // Left to itself, node-cron writes plain text to the console.
    const note = (message: string | Error) => log.debug({ source: 'cron' }, String(message));
    const logger = { info: note, warn: note, error: note, debug: note };
    this.cron = schedule(expression, markDue, { timezone, noOverlap: true, logger });
    this.cron.on('execution:missed', markDue);
  }

  private passingStates(): Problem[] {
    const passing = (code: keyof typeof PASSING_STATES, partition: string | null = null): Problem => {
      const remedy = 'Wait. If it lasts, see the other problems and the log.';
      return { code, message: PASSING_STATES[code], remedy, partition, blocking: true, since: this.stageSince };
    };
    if (this.stage !== 'running') return [passing(this.stage)];
    if (this.owned.some(({ log }) => log.revoked.aborted)) return [passing('rebalancing')];
    return this.owned
      .filter(({ phase }) => phase === 'restoring' || phase === 'replaying')
      .map(({ log }) => passing('restoring', log.id));
  }
}

/** Returns their digests. A reference that is unusable should stop the start, not the first event. */
function checkReferences(classes: Classes, start: ClassStart): Map<DetectorSettings, string> {
  const digests = new Map<DetectorSettings, string>();
  for (const settings of classes.all) {
    const reference = referenceOf(settings, start);
    if (!reference) continue;
    newModel(settings, start).shelve();
    digests.set(settings, createHash('sha256').update(encodeSnapshot(reference)).digest('hex'));
  }
  return digests;
}
