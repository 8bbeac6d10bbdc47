import { z } from 'zod';
import { ConfigError, InputError } from '../base/errors.js';
import { Classes, type ClassStart } from './classes/classes.js';
import { modelAfterMove, newModel } from './classes/move.js';
import { Commons, storedClockSchema } from './commons.js';
import type { Reading } from './messages.js';
import { restoreModel } from './methods.js';
import type { Model } from './model.js';
import { storedDonorSchema } from './newcomers/donors.js';
import { runRefit } from './refit.js';
import type { RunSummary } from './runs/summary.js';
import { detectorSettingsSchema, type DetectorOptions, type DetectorSettings } from './settings.js';
import { storedCount, type Snapshot } from './snapshot.js';
import { Stream, type Outcome } from './stream.js';

export const storedDetectorSchema = z.object({
  models: z.array(z.array(z.tuple([z.string(), z.unknown()]))),
  streams: z.array(
    z.object({ key: z.string(), class: z.string().optional(), model: storedCount, stream: z.unknown() }),
  ),
  clock: storedClockSchema.optional(),
  donors: z.array(storedDonorSchema).optional(),
});
type StoredDetector = z.infer<typeof storedDetectorSchema>;

/** Scores the events of any number of keys, on the caller's thread. Its results are those of the daemon. */
export class InlineDetector {
  readonly streams = new Map<string, Stream>();
  readonly classes: Classes;
  /** The model of each class whose keys share one. */
  private readonly shared = new Map<DetectorSettings, Model>();
  private commons: Commons;

  /** @param onRun Told of each run that ends. */
  constructor(
    options: DetectorOptions = {},
    private readonly start: ClassStart = {},
    private readonly onRun: (run: RunSummary) => void = () => {},
  ) {
    const { alert, model, features, incidents, runs, rules, fleet, classes } = options;
    const parsed = detectorSettingsSchema.safeParse({ alert, model, features, incidents, runs, rules, fleet, classes });
    if (!parsed.success) throw new ConfigError(z.prettifyError(parsed.error));
    this.classes = new Classes(parsed.data);
    this.commons = new Commons(this.classes.shortestRun);
  }

  observe(reading: Reading): Outcome {
    const { commons } = this;
    if (commons.advance(reading.time)) this.endRuns(commons.now);
    const stream = this.streamFor(reading);
    const job = stream.model.pendingRefit;
    if (job) stream.model.settleRefit(runRefit(job));
    const outcome = stream.observe(reading, commons);
    if (outcome.run) this.onRun(outcome.run);
    return outcome;
  }

  /** Ends the runs that are due by this time on the clock, which by default is all. */
  endRuns(now = Infinity, streams: Iterable<Stream> = this.streams.values()): void {
    for (const stream of streams) {
      const run = stream.runEnd && stream.runEnd.due <= now && stream.endRun();
      if (run) this.onRun(run);
    }
  }

  /** The model as it stands, for other detectors to start from. With several keys, the scope must be `shared`. */
  reference(): Snapshot {
    const [model, ...others] = this.models();
    if (others.some(({ settings }) => settings !== model.settings))
      throw new ConfigError('the keys are of several classes: fit a model for each class by itself');
    if (others.length > 0) throw new ConfigError('each key has its own model: set model.scope to shared to pool them');
    model?.settle();
    if (!model?.warm) throw new InputError('there are too few events to fit a model');
    return model.snapshot();
  }

  snapshot(): StoredDetector {
    const indices = new Map(this.models().map((model, index) => [model, index]));
    return {
      models: [...indices.keys()].map((model) => [...model.snapshot()]),
      streams: [...this.streams].map(([key, stream]) => ({
        key,
        ...(stream.model.settings.class !== undefined && { class: stream.model.settings.class }),
        model: indices.get(stream.model)!,
        stream: stream.snapshot(),
      })),
      clock: this.commons.clock,
      donors: [...this.commons.donors.all],
    };
  }

  /** Takes on the keys of a snapshot. If the scope has changed, they share the first model, or each get a copy. */
  restore({ models, streams, clock, donors }: StoredDetector): void {
    this.commons = new Commons(this.classes.shortestRun, clock, donors);
    const keys = streams.map((stored) => ({ ...stored, settings: this.classes.ofStored(stored.key, stored.stream) }));
    const modelOf = ({ settings, class: was, model }: (typeof keys)[number]) =>
      this.modelFor(settings, () => {
        const parts = new Map(models[model]);
        return (was === settings.class ? restoreModel(settings, parts) : modelAfterMove(settings, parts, this.start))
          .model;
      });
    // A class's own shared model comes before one that a key brings from another class.
    for (const key of keys) if (key.settings.model.scope === 'shared' && key.class === key.settings.class) modelOf(key);
    for (const key of keys) this.adopt(Stream.restore(key.key, modelOf(key), key.stream));
  }

  private streamFor(reading: Reading): Stream {
    const { key, tags } = reading;
    const known = this.streams.get(key);
    if (!known) {
      const settings = this.classes.of(key, tags);
      return this.adopt(
        new Stream(
          key,
          this.modelFor(settings, () => newModel(settings, this.start)),
        ),
      );
    }
    const settings = this.classes.movedBy(known, reading);
    if (!settings) return known;
    const model = this.modelFor(settings, () => modelAfterMove(settings, known.model.snapshot(), this.start).model);
    const moved = Stream.restore(key, model, known.snapshot());
    known.shelve();
    return this.adopt(moved);
  }

  private modelFor(settings: DetectorSettings, make: () => Model): Model {
    const model = this.shared.get(settings) ?? make();
    if (settings.model.scope === 'shared') this.shared.set(settings, model);
    return model;
  }

  private models(): Model[] {
    return [...new Set([...this.streams.values()].map(({ model }) => model))];
  }

  private adopt(stream: Stream): Stream {
    this.streams.set(stream.key, stream);
    return stream;
  }
}
