import { z } from 'zod';
import { ConfigError, InputError } from '../errors.js';
import type { Reading } from './messages.js';
import { Model, type Start } from './model.js';
import { runRefit } from './refit.js';
import { detectorSettingsSchema, type DetectorOptions, type DetectorSettings } from './settings.js';
import type { Snapshot } from './snapshot.js';
import { Stream, type Outcome } from './stream.js';

/** Scores the events of any number of keys, on the caller's thread. Its results are those of the daemon. */
export class Detector {
  private readonly settings: DetectorSettings;
  private readonly streams = new Map<string, Stream>();
  private shared: Model | null = null;

  constructor(
    { alert, model, features, incidents }: DetectorOptions = {},
    private readonly start: Start = {},
  ) {
    const parsed = detectorSettingsSchema.safeParse({ alert, model, features, incidents });
    if (!parsed.success) throw new ConfigError(z.prettifyError(parsed.error));
    this.settings = parsed.data;
  }

  observe(reading: Reading): Outcome {
    const stream = this.streamOf(reading.key);
    refit(stream.model);
    return stream.observe(reading);
  }

  /** The model as it stands, for other detectors to start from. With several keys, the scope must be `shared`. */
  reference(): Snapshot {
    const [model, ...others] = new Set([...this.streams.values()].map((stream) => stream.model));
    if (others.length > 0) throw new ConfigError('each key has its own model: set model.scope to shared to pool them');
    model?.settle();
    if (!model?.warm) throw new InputError('there are too few events to fit a model');
    return model.snapshot();
  }

  private streamOf(key: string): Stream {
    let stream = this.streams.get(key);
    if (!stream) {
      const model = this.shared ?? new Model(this.settings, this.start);
      if (this.settings.model.scope === 'shared') this.shared = model;
      this.streams.set(key, (stream = new Stream(key, model)));
    }
    return stream;
  }
}

function refit(model: Model): void {
  const job = model.pendingRefit;
  if (job) model.settleRefit(runRefit(job));
}
