import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Command, Effect, Incident, Resolution } from '../../detector/messages.js';
import { forFleet } from '../../fleet/messages.js';
import { emptyOutput } from '../output.js';
import type { Output } from '../ports/sink.js';
import type { Batch, Message } from '../ports/source.js';
import { LiveKey, type Key } from '../state/key.js';
import { CheckpointReader } from '../state/reader.js';
import { scoresByKey } from './backlog.js';
import { ByKey } from './by-key.js';
import type { Holding } from './holding.js';
import { RunKeeper } from './run-keeper.js';
import { SLICE, Stages, type Decoded, type Slice } from './stages.js';

const NO_MESSAGE = -1;

/** Applies messages and commands to a partition's state. It waits only for a due fit, a stored key or a registry. */
export class Scorer {
  readonly runs: RunKeeper;
  private readonly stages: Stages;
  private readonly reader: CheckpointReader;

  constructor(private readonly holding: Holding) {
    const { state, claim, lifetime } = holding;
    this.reader = new CheckpointReader(state.keys.unsaved.over(claim), lifetime.retryWork);
    this.runs = new RunKeeper(holding, (keys) => this.load(keys));
    this.stages = new Stages(holding, this.runs);
  }

  /** Set when a fit has failed or a model was borrowed, and left for the caller to clear once that is checkpointed. */
  get diverged(): boolean {
    return this.stages.diverged;
  }

  set diverged(diverged: boolean) {
    this.stages.diverged = diverged;
  }

  /**
   * Scores some of `batch`, from index `from` and below offset `limit`: a few milliseconds' worth, or far more if keys
   * have to be loaded. It scores none while there are runs to end.
   * @param settled Whether changes from outside are safe.
   */
  async slice({ messages, next }: Batch, from: number, limit: number, silent: boolean, settled: boolean) {
    const { state, context } = this.holding;
    const output = emptyOutput(next);
    let index = from;
    if (state.fleet.hasRunsDue) await this.runs.endDue(output);
    else index = await this.score(messages, from, { output, now: context.clock.now(), limit, silent, settled });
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
    const [{ stages }, { state }] = [this, this.holding];
    state.keys.touch(key);
    for (const row of key.sequencer.flush()) {
      stages.followClass(key, row);
      await stages.unblock(key.kept.model);
      stages.observe(key, row, NO_MESSAGE, output, state.fleet.commons);
    }
  }

  /** This is the hot path, and it is one function so that an event that needs no waiting costs no promise. */
  private async score(messages: readonly Message[], from: number, slice: Slice): Promise<number> {
    const { holding, stages } = this;
    const [{ state, context }, { output }] = [holding, slice];
    const [{ clock }, { commons }] = [context, state.fleet];
    const [deadline, mayGroup] = [clock.monotonic() + SLICE, scoresByKey(holding)];
    let index = from;
    while (index < messages.length && messages[index].offset < slice.limit && !state.fleet.hasRunsDue) {
      const message = messages[index];
      const decoding = stages.decode(message);
      const decoded = decoding instanceof Promise ? await decoding : decoding;
      if (mayGroup && this.needsLoading(decoded)) {
        return new ByKey(holding, stages, this.runs, this.reader, slice).score(messages, index, decoded);
      }
      const events = stages.admit(message, decoded, slice);
      let turnEnd = deadline;
      for (const event of events) {
        // One message can hold so many events that probes and heartbeats would starve.
        if (events.length > 1 && clock.monotonic() > turnEnd) {
          await nextTurn();
          turnEnd = clock.monotonic() + SLICE;
        }
        const known = state.keys.get(event.key) ?? (await stages.welcome(event, slice));
        const key = known instanceof LiveKey ? known : (await this.load([known]))[0];
        state.keys.touch(key);
        key.hear(event.time, message.offset, slice.now);
        state.notifiable.noteTime(event.time);
        for (const row of context.intake.sequence(key.sequencer, event, slice.silent)) {
          if (row.skip === null && commons.advance(row.time)) await this.endDueRuns(key, output);
          if (row.tags) stages.followClass(key, row);
          if (key.kept.model.blocked) await stages.unblock(key.kept.model);
          stages.observe(key, row, message.offset, output, commons);
        }
      }
      if ((++index % 8 === 0 || events.length > 1) && clock.monotonic() > deadline) break;
    }
    return index;
  }

  private needsLoading(decoded: Decoded): boolean {
    return Array.isArray(decoded) && decoded.some(({ key }) => this.holding.state.keys.isStored(key));
  }

  private async endDueRuns(inHand: LiveKey, output: Output): Promise<void> {
    await this.runs.endDue(output);
    this.holding.state.keys.touch(inHand);
  }

  /** A key that is reset begins from its `model.file`, as a new one would. */
  private renew(key: LiveKey): void {
    const { state, context } = this.holding;
    const { settings } = key.stream.model;
    key.sequencer = context.intake.sequencer();
    if (key.ownsModel && context.referenceDigests.has(settings)) state.keys.remodel(key, settings, () => null);
  }

  /** For incidents that no event brought. */
  private reportOutside(key: LiveKey, incidents: readonly Incident[], output: Output): void {
    for (const incident of incidents) key.recorder.note(incident);
    this.stages.report(key, incidents, output);
  }
}
