import { type Config, detectorSettings } from '../config/schema.js';
import { MB } from '../daemon/state/machine.js';
import type { Classes, ClassStart } from '../detector/classes/classes.js';
import { InlineDetector } from '../detector/inline-detector.js';
import { skipped } from '../detector/results.js';
import type { RunSummary } from '../detector/runs/summary.js';
import type { Outcome, Stream } from '../detector/stream.js';
import { counted, InputError, quote } from '../base/errors.js';
import type { DecodedEvent } from '../formats/event.js';
import { checkHeap } from './heap.js';

/** A key is measured at each of its first events, while it grows fastest, and then once in this many. */
const MEASURE_EVERY = 32;

/** The detector of an offline command, held to the daemon's limits. With no store to move idle keys to, it refuses. */
export class Scoring {
  private readonly detector: InlineDetector;
  private readonly sizes = new Map<string, { bytes: number; events: number }>();
  private bytes = 0;

  constructor(
    private readonly config: Config,
    start: ClassStart,
    onRun?: (run: RunSummary) => void,
  ) {
    this.detector = new InlineDetector(detectorSettings(config), start, onRun);
  }

  get streams(): ReadonlyMap<string, Stream> {
    return this.detector.streams;
  }

  observe(event: DecodedEvent): Outcome {
    const { id, key, time, features, values, tags, skip } = event;
    // The label stays behind.
    const reading = { id, key, time, features, values, tags };
    if (skip !== null)
      return {
        result: skipped(reading, skip),
        incidents: [],
        run: null,
        misfit: null,
        reasons: { learning: null, paging: null },
      };
    const size = this.sizes.get(key) ?? this.admit(event);
    const outcome = this.detector.observe(reading);
    if (++size.events < MEASURE_EVERY || size.events % MEASURE_EVERY === 0) this.measure(event, size);
    return outcome;
  }

  get classes(): Classes {
    return this.detector.classes;
  }

  /** Ends the run of a key that will have no more events, and frees it. */
  forget(key: string): void {
    const stream = this.streams.get(key);
    if (stream) this.detector.endRuns(Infinity, [stream]);
    this.bytes -= this.sizes.get(key)?.bytes ?? 0;
    this.sizes.delete(key);
    stream?.shelve();
    this.detector.streams.delete(key);
  }

  private admit({ id, key }: DecodedEvent): { bytes: number; events: number } {
    const most = this.config.limits.keys;
    if (this.sizes.size >= most) {
      const problem = `the key ${quote(key)} is new, and there is no room under limits.keys (${most})`;
      throw new InputError(`${id}: ${problem}: check --key, or raise the limit`);
    }
    // The budget may be set higher than the heap can hold.
    if (this.sizes.size % MEASURE_EVERY === 0) checkHeap('check --key');
    const size = { bytes: 0, events: 0 };
    this.sizes.set(key, size);
    return size;
  }

  private measure({ id, key }: DecodedEvent, size: { bytes: number }): void {
    const { state } = this.config;
    const stream = this.streams.get(key)!;
    const { model } = stream.model.settings;
    const [own, shared] = model.scope === 'key' ? [stream.model.bytes, 0] : [0, stream.model.bytes];
    this.bytes += stream.bytes + own - size.bytes;
    size.bytes = stream.bytes + own;
    if (this.bytes + shared <= state.memoryMb * MB) return;
    const problem = `the state of ${counted(this.sizes.size, 'key')} is over state.memoryMb (${state.memoryMb})`;
    const sharing = model.scope === 'key' ? 'let them share a model with --set model.scope=shared, ' : '';
    throw new InputError(`${id}: ${problem}: check --key, ${sharing}give each key its own file, or raise the budget`);
  }
}
