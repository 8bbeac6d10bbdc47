import type { Commons } from '../../detector/commons.js';
import type { Incident } from '../../detector/messages.js';
import type { Model } from '../../detector/model.js';
import { misfitWarning } from '../../detector/newcomers/fit.js';
import { skipped } from '../../detector/results.js';
import type { Outcome } from '../../detector/stream.js';
import { BadDataError, type DecodedEvent } from '../../formats/event.js';
import { abortable } from '../async.js';
import type { Diagnosis } from '../errors.js';
import type { Output } from '../ports/sink.js';
import type { Message } from '../ports/source.js';
import type { LiveKey } from '../state/key.js';
import { impose } from './commands.js';
import type { Holding } from './holding.js';
import type { RunKeeper } from './run-keeper.js';

/** Other partitions, heartbeats and requests get their turn after this many milliseconds. */
export const SLICE = 4;

/** Messages that are scored with no command or checkpoint between them. */
export interface Slice {
  output: Output;
  /** When they were read, by the daemon's clock. */
  now: number;
  /** They are below this offset. */
  limit: number;
  /** Whether they are being replayed, and have been published before. */
  silent: boolean;
  /** Whether changes from outside are safe. */
  settled: boolean;
}

export type Decoded = DecodedEvent[] | BadDataError;

/** The stages of a message's way through a partition, in their order. */
export class Stages {
  /** Set when a fit has failed or a model was borrowed. A replay might not do the same. */
  diverged = false;

  constructor(
    private readonly holding: Holding,
    private readonly runs: RunKeeper,
  ) {}

  /** A promise only when outside help is needed. It changes nothing, so a message may be decoded again. */
  decode(message: Message): Decoded | Promise<Decoded> {
    const { context, lifetime } = this.holding;
    try {
      const decoded = context.intake.decode(this.idOf(message), message, lifetime.retryWork);
      return Array.isArray(decoded) ? decoded : decoded.catch(asBadData);
    } catch (error) {
      return asBadData(error);
    }
  }

  /** The events to score. There are none if the message becomes a dead letter. */
  admit(message: Message, decoded: Decoded, { output, silent }: Slice): readonly DecodedEvent[] {
    if (!silent && !message.value?.length) this.holding.context.intake.countTombstone();
    const refuse = (code: string, reason: string) => {
      output.deadLetters.push({ id: this.idOf(message), code, reason, message: copyOf(message) });
      return [];
    };
    if (decoded instanceof BadDataError) return refuse(decoded.reason, decoded.message);
    const refusal = this.holding.state.keys.refusal(decoded);
    return refusal ? refuse('too-many-keys', refusal) : decoded;
  }

  /** Makes the key of its first event. */
  async welcome(event: DecodedEvent, { now, settled }: Slice): Promise<LiveKey> {
    const { state } = this.holding;
    const [key, controls] = [state.keys.create(event.key, now, event.tags), state.lineage.claimControls(event.key)];
    if (controls) {
      impose(key.stream, controls);
      state.nextExpiry = 0;
    }
    if (settled && (await this.runs.borrowDonors(key, event))) this.diverged = true;
    return key;
  }

  followClass(key: LiveKey, row: DecodedEvent): void {
    const { state, context } = this.holding;
    const settings = row.skip === null && context.classes.movedBy(key.stream, row);
    if (settings) state.keys.remodel(key, settings, () => key.kept.model.snapshot());
  }

  /** Waits for a fit that is due. */
  async unblock(model: Model): Promise<void> {
    const { context, lifetime } = this.holding;
    while (model.blocked && model.pendingRefit) {
      const fitted = await abortable(context.refits.settle(model, model.pendingRefit), lifetime.working);
      this.diverged ||= !fitted;
    }
  }

  observe(key: LiveKey, row: DecodedEvent, origin: number, output: Output, commons: Commons): void {
    const { context } = this.holding;
    if (row.skip !== null) return this.skip(row, row.skip, origin, output);
    const outcome = key.stream.observe(row, commons);
    const { result, incidents, misfit } = outcome;
    if (misfit !== null) context.problems.notice(modelMisfit(key.name, misfit));
    const point = key.recorder.record(key.stream, row.time, result, incidents);
    this.deliver(outcome, origin, output);
    if (incidents.length > 0) this.report(key, incidents, output);
    if (result.anomaly || result.rules) this.noteAnomaly(outcome, key.lastOffset);
    context.events.emit('observed', row, result, point, outcome.reasons);
    context.refits.watch(key.kept.model);
  }

  report(key: LiveKey, incidents: readonly Incident[], output: Output): void {
    const { effects, notifiable, kinds, place } = this.holding.state;
    const offset = Math.max(place.offset, key.lastOffset);
    effects.add(() => {
      for (const incident of incidents) {
        notifiable.note(incident, key, offset);
        output.incidents.push(kinds.apply(incident));
      }
    });
  }

  /** An effect that is held must not keep its key in memory, so this is apart from `observe`. */
  private deliver({ result, run }: Outcome, origin: number, output: Output): void {
    const { effects, kinds } = this.holding.state;
    effects.add(() => {
      this.runs.sendRun(run, output);
      output.origins.push(origin);
      output.results.push(kinds.apply(result));
    });
  }

  private noteAnomaly({ result }: Outcome, offset: number): void {
    const { effects, recent, notifiable } = this.holding.state;
    effects.add(() => {
      if (result.anomaly) recent.addAnomaly(result);
      notifiable.noteAnomaly(result, offset);
    });
  }

  private skip(row: DecodedEvent, reason: string, origin: number, output: Output): void {
    this.holding.state.effects.add(() => {
      output.origins.push(origin);
      output.results.push(skipped(row, reason));
    });
  }

  private idOf({ offset }: Message): string {
    return `${this.holding.log.id}/${offset}`;
  }
}

function asBadData(error: unknown): BadDataError {
  if (error instanceof BadDataError) return error;
  throw error;
}

const modelMisfit = (key: string, misfit: string): Diagnosis => ({
  code: 'model-misfit',
  message: `At least one key does not use model.file: ${misfitWarning(key, misfit)}.`,
  remedy: 'Put such keys in a class with a model of their own, or with none.',
});

/** A message is a view of its whole batch, which a dead letter should not keep in memory. */
const copyOf = (message: Message): Message => ({
  ...message,
  key: message.key && Buffer.from(message.key),
  value: message.value && Buffer.from(message.value),
});
