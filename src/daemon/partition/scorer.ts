import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Command, Effect, Incident, Resolution } from '../../detector/messages.js';
import type { Model } from '../../detector/model.js';
import { misfitWarning } from '../../detector/newcomers/fit.js';
import { skipped } from '../../detector/results.js';
import { forFleet } from '../../fleet/messages.js';
import { BadDataError, type DecodedEvent } from '../../formats/event.js';
import { abortable } from '../async.js';
import type { Diagnosis } from '../errors.js';
import { emptyOutput } from '../output.js';
import type { Output } from '../ports/sink.js';
import type { Batch, Message } from '../ports/source.js';
import { LiveKey, type Key } from '../state/key.js';
import { CheckpointReader } from '../state/reader.js';
import { impose } from './commands.js';
import type { Holding } from './holding.js';
import { RunKeeper } from './run-keeper.js';

/** Other partitions, heartbeats and requests get their turn after this many milliseconds. */
const SLICE = 4;
const NO_MESSAGE = -1;

/** Applies messages and commands to a partition's state. It waits only for a due fit, a stored key or a registry. */
export class Scorer {
  readonly runs: RunKeeper;
  /** Set when a fit has failed or a model was borrowed, and left for the caller to clear once that is checkpointed. */
  diverged = false;
  private readonly reader: CheckpointReader;

  constructor(private readonly holding: Holding) {
    const { claim, lifetime } = holding;
    this.reader = new CheckpointReader(claim, lifetime.retryWork);
    this.runs = new RunKeeper(holding, (keys) => this.load(keys));
  }

  /**
   * Scores a few milliseconds' worth of `batch`, from index `from` and below offset `limit`.
   * This is the hot path, and it is one function so that an event that needs no waiting costs no promise.
   * @param settled Whether changes from outside are safe.
   */
  async slice({ messages, next }: Batch, from: number, limit: number, silent: boolean, settled: boolean) {
    const { state, log, context, lifetime } = this.holding;
    const { clock } = context;
    const [output, now, deadline] = [emptyOutput(next), clock.now(), clock.monotonic() + SLICE];
    let index = from;
    while (index < messages.length && messages[index].offset < limit) {
      const message = messages[index++];
      const id = `${log.id}/${message.offset}`;
      let events: readonly DecodedEvent[] = [];
      try {
        const decoded = context.intake.decode(id, message, lifetime.retryWork);
        events = this.withinKeyLimit(Array.isArray(decoded) ? decoded : await decoded);
      } catch (error) {
        if (!(error instanceof TooManyKeys || error instanceof BadDataError)) throw error;
        output.deadLetters.push({ id, code: error.reason, reason: error.message, message: copyOf(message) });
      }
      if (!silent && !message.value?.length) context.intake.countTombstone();

      let turnEnd = deadline;
      for (const event of events) {
        // One message can hold so many events that probes and heartbeats would starve.
        if (events.length > 1 && clock.monotonic() > turnEnd) {
          await nextTurn();
          turnEnd = clock.monotonic() + SLICE;
        }
        const known = state.keys.get(event.key) ?? (await this.welcome(event, now, settled));
        const key = known instanceof LiveKey ? known : (await this.load([known]))[0];
        state.keys.touch(key);
        key.hear(event.time, message.offset, now);
        state.notifiable.noteTime(event.time);
        for (const row of context.intake.sequence(key.sequencer, event, silent)) {
          if (row.skip === null && state.fleet.commons.advance(row.time)) await this.endDueRuns(key, output);
          if (row.tags) this.followClass(key, row);
          if (key.kept.model.blocked) await this.unblock(key.kept.model);
          this.observe(key, row, message.offset, output);
        }
      }
      if ((index % 8 === 0 || events.length > 1) && clock.monotonic() > deadline) break;
    }
    if (index < messages.length) output.next = messages[index].offset;
    state.advance(output.next);
    // A journal counts all that it holds as published, though a crash may have come first. The stage drops repeats.
    const toFleet = state.fleet.wasStored ? output.toFleet : [];
    return { index, output: silent ? { ...emptyOutput(output.next), toFleet } : output };
  }

  load(keys: readonly Key[]): Promise<LiveKey[]> {
    return this.holding.state.keys.load(keys, this.reader);
  }

  /** In memory. Undefined if the partition has no such key. */
  async find(name: string): Promise<LiveKey | undefined> {
    const known = this.holding.state.keys.get(name);
    return known && (await this.load([known]))[0];
  }

  /** Throws `UsageError`, and changes nothing, if the command cannot be meant. */
  apply(key: LiveKey, command: Command, output: Output): Effect {
    const { state, context } = this.holding;
    state.keys.touch(key);
    const { incidents, ...effect } = key.stream.command(command, context.clock.now());
    this.reportOutside(key, incidents, output);
    const message = forFleet(key.name, command);
    if (message) this.runs.send(message, output);
    if ('for' in command) state.nextExpiry = 0;
    if (command.type === 'reset' && !command.features) this.renew(key);
    else context.refits.watch(key.kept.model);
    return effect;
  }

  /** Closes the incidents of a key that no longer sends. */
  abandon(key: LiveKey, resolution: Resolution, output: Output): void {
    this.holding.state.keys.touch(key);
    this.reportOutside(key, key.stream.abandon(resolution), output);
  }

  forget(key: LiveKey, resolution: Resolution, output: Output): void {
    this.abandon(key, resolution, output);
    key.recorder.interrupt();
    this.runs.sendRun(key.stream.endRun(), output);
    if (resolution !== 'moved') this.runs.send({ type: 'forget', key: key.name }, output);
    this.holding.state.keys.forget(key);
  }

  /** Scores the rows that were waiting for more readings. */
  async flush(key: LiveKey, output: Output): Promise<void> {
    this.holding.state.keys.touch(key);
    for (const row of key.sequencer.flush()) {
      this.followClass(key, row);
      await this.unblock(key.kept.model);
      this.observe(key, row, NO_MESSAGE, output);
    }
  }

  private async welcome(event: DecodedEvent, now: number, settled: boolean): Promise<LiveKey> {
    const key = this.create(event, now);
    if (settled && (await this.runs.borrowDonors(key, event))) this.diverged = true;
    return key;
  }

  private async endDueRuns(inHand: LiveKey, output: Output): Promise<void> {
    await this.runs.endDue(output);
    this.holding.state.keys.touch(inHand);
  }

  private create({ key: name, tags }: DecodedEvent, now: number): LiveKey {
    const { state } = this.holding;
    const [key, controls] = [state.keys.create(name, now, tags), state.lineage.claimControls(name)];
    if (controls) {
      impose(key.stream, controls);
      state.nextExpiry = 0;
    }
    return key;
  }

  /** A key that is reset begins from its `model.file`, as a new one would. */
  private renew(key: LiveKey): void {
    const { state, context } = this.holding;
    const { settings } = key.stream.model;
    key.sequencer = context.intake.sequencer();
    if (key.ownsModel && context.referenceDigests.has(settings)) state.keys.remodel(key, settings, () => null);
  }

  private followClass(key: LiveKey, row: DecodedEvent): void {
    const { state, context } = this.holding;
    const settings = row.skip === null && context.classes.movedBy(key.stream, row);
    if (settings) state.keys.remodel(key, settings, () => key.kept.model.snapshot());
  }

  private observe(key: LiveKey, row: DecodedEvent, origin: number, output: Output): void {
    const { state, context } = this.holding;
    output.origins.push(origin);
    if (row.skip !== null) {
      output.results.push(skipped(row, row.skip));
      return;
    }
    const { result, incidents, run, misfit } = key.stream.observe(row, state.fleet.commons);
    this.runs.sendRun(run, output);
    if (misfit !== null) context.problems.notice(modelMisfit(key.name, misfit));
    output.results.push(state.kinds.apply(result));
    const point = key.recorder.record(key.stream, row.time, result, incidents);
    if (incidents.length > 0) this.report(key, incidents, output);
    if (result.anomaly) state.recent.addAnomaly(result);
    if (result.anomaly || result.rules) state.notifiable.noteAnomaly(result, key.lastOffset);
    context.events.emit('observed', row, result, point);
    context.refits.watch(key.kept.model);
  }

  /** For incidents that no event brought. */
  private reportOutside(key: LiveKey, incidents: readonly Incident[], output: Output): void {
    for (const incident of incidents) key.recorder.note(incident);
    this.report(key, incidents, output);
  }

  private report(key: LiveKey, incidents: readonly Incident[], output: Output): void {
    const { notifiable, kinds, place } = this.holding.state;
    for (const incident of incidents) {
      notifiable.note(incident, key, Math.max(place.offset, key.lastOffset));
      output.incidents.push(kinds.apply(incident));
    }
  }

  private async unblock(model: Model): Promise<void> {
    const { context, lifetime } = this.holding;
    while (model.blocked && model.pendingRefit) {
      const fitted = await abortable(context.refits.settle(model, model.pendingRefit), lifetime.working);
      this.diverged ||= !fitted;
    }
  }

  private withinKeyLimit(events: readonly DecodedEvent[]): readonly DecodedEvent[] {
    const refusal = this.holding.state.keys.refusal(events);
    if (refusal) throw new TooManyKeys(refusal);
    return events;
  }
}

const modelMisfit = (key: string, misfit: string): Diagnosis => ({
  code: 'model-misfit',
  message: `At least one key does not use model.file: ${misfitWarning(key, misfit)}.`,
  remedy: 'Put such keys in a class with a model of their own, or with none.',
});

class TooManyKeys extends Error {
  readonly reason = 'too-many-keys';
}

/** A message is a view of its whole batch, which a dead letter should not keep in memory. */
const copyOf = (message: Message): Message => ({
  ...message,
  key: message.key && Buffer.from(message.key),
  value: message.value && Buffer.from(message.value),
});
