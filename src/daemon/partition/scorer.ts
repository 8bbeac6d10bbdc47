import type { Command, Incident } from '../../detector/messages.js';
import type { Model } from '../../detector/model.js';
import { skipped } from '../../detector/results.js';
import { quote } from '../../errors.js';
import { BadDataError, type DecodedEvent } from '../../formats/event.js';
import { abortable } from '../async.js';
import { emptyOutput } from '../output.js';
import type { Output } from '../ports/sink.js';
import type { Batch, Message } from '../ports/source.js';
import { LiveKey, type Key } from '../state/key.js';
import { CheckpointReader } from '../state/reader.js';
import type { Holding } from './holding.js';

/** Other partitions, heartbeats and requests get their turn after this many milliseconds. */
const SLICE = 4;
const NO_MESSAGE = -1;

/** Applies messages and commands to a partition's state. It waits only for a due fit, a stored key or a registry. */
export class Scorer {
  /** Set when a fit has failed, and left for the caller to clear once that is checkpointed. */
  diverged = false;
  private readonly reader: CheckpointReader;

  constructor(private readonly holding: Holding) {
    const { claim, lifetime } = holding;
    this.reader = new CheckpointReader(claim, lifetime.retryWork);
  }

  /**
   * Scores a few milliseconds' worth of `batch`, from index `from` and below offset `limit`.
   * This is the hot path, and it is one function so that an event that needs no waiting costs no promise.
   */
  async slice({ messages, next }: Batch, from: number, limit: number, silent: boolean) {
    const { state, log, context, lifetime } = this.holding;
    const [output, now, deadline] = [emptyOutput(next), Date.now(), performance.now() + SLICE];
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

      for (const event of events) {
        const known = state.keys.get(event.key) ?? state.keys.create(event.key, now);
        const key = known instanceof LiveKey ? known : (await this.load([known]))[0];
        state.keys.touch(key);
        key.lastSeen = now;
        for (const row of context.intake.sequence(key.sequencer, event, silent)) {
          if (key.kept.model.blocked) await this.unblock(key.kept.model);
          this.observe(key, row, message.offset, output);
        }
      }
      if ((index % 8 === 0 || events.length > 1) && performance.now() > deadline) break;
    }
    if (index < messages.length) output.next = messages[index].offset;
    state.advance(output.next);
    return { index, output: silent ? emptyOutput(output.next) : output };
  }

  load(keys: readonly Key[]): Promise<LiveKey[]> {
    return this.holding.state.keys.load(keys, this.reader);
  }

  apply(key: LiveKey, command: Command, output: Output): void {
    const { state, context } = this.holding;
    state.keys.touch(key);
    this.report(key.stream.apply(command), output);
    if (command.type === 'reset') key.sequencer = context.intake.sequencer();
    context.refits.watch(key.kept.model);
  }

  /** Scores the rows that were waiting for more readings. */
  async flush(key: LiveKey, output: Output): Promise<void> {
    this.holding.state.keys.touch(key);
    for (const row of key.sequencer.flush()) {
      await this.unblock(key.kept.model);
      this.observe(key, row, NO_MESSAGE, output);
    }
  }

  private observe(key: LiveKey, row: DecodedEvent, origin: number, output: Output): void {
    const { state, context } = this.holding;
    output.origins.push(origin);
    if (row.skip !== null) {
      output.results.push(skipped(row, row.skip));
      return;
    }
    const { result, incidents } = key.stream.observe(row);
    output.results.push(state.clusterNames.apply(result));
    if (result.anomaly) state.recent.addAnomaly(result);
    if (incidents.length > 0) this.report(incidents, output);
    context.events.emit('observed', row, result);
    context.refits.watch(key.kept.model);
  }

  private report(incidents: readonly Incident[], output: Output): void {
    const { recent, clusterNames } = this.holding.state;
    for (const incident of incidents) {
      recent.addIncident(incident);
      output.incidents.push(clusterNames.apply(incident));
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
    const { keys } = this.holding.state;
    const most = this.holding.context.settings.limits.keys;
    if (keys.size + events.length <= most) return events;
    const fresh = [...new Set(events.map(({ key }) => key))].filter((name) => !keys.get(name));
    if (fresh.length === 0 || keys.size + fresh.length <= most) return events;
    throw new TooManyKeys(`the key ${quote(fresh[0])} is new, and there is no room under limits.keys (${most})`);
  }
}

class TooManyKeys extends Error {
  readonly reason = 'too-many-keys';
}

/** A message is a view of its whole batch, which a dead letter should not keep in memory. */
const copyOf = (message: Message): Message => ({
  ...message,
  key: message.key && Buffer.from(message.key),
  value: message.value && Buffer.from(message.value),
});
