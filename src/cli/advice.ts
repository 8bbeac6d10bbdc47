/** Warnings for runs that succeed, and yet are unlikely to be what the user meant. */
import { type Config, detectorSettings } from '../config/schema.js';
import { Model, type Start, WARM_UP } from '../detector/model.js';
import { listed } from '../errors.js';
import type { DecodedEvent } from '../formats/event.js';

import { notice } from './output.js';

/** Watches the events that a detector is given. */
export class Advice {
  private readonly seen = new Set<string>();
  private lastShape: readonly string[] | undefined;

  constructor(
    private readonly config: Config,
    private readonly start: Start = {},
  ) {}

  see(events: readonly DecodedEvent[]): void {
    const isFirst = this.lastShape === undefined;
    for (const { features } of events) {
      if (features !== this.lastShape) for (const name of features) this.seen.add(name);
      this.lastShape = features;
    }
    if (isFirst) this.compareWithReference();
  }

  /** `scored` is false when every row was still warming or was skipped. */
  finish(scored = true): void {
    const absent = Object.keys(this.config.features).filter((name) => !this.seen.has(name));
    if (absent.length > 0) notice(`warning: declared under "features" but not in the input: ${listed(absent)}`);
    if (scored) return;
    const history = this.start.train
      ? `--train takes the first ${this.start.train}`
      : `warm-up takes the first ${WARM_UP}`;
    notice(`warning: no row was scored: ${history} rows of each key. Pass a smaller --train, or --model`);
  }

  private compareWithReference(): void {
    const { reference } = this.start;
    if (!reference) return;
    const known = new Model(detectorSettings(this.config), { reference }).summary().features.map(({ name }) => name);
    const unknown = [...this.seen].filter((name) => !known.includes(name));
    if (unknown.length === 0) return;
    notice(`warning: the model has not learned ${listed(unknown)}; it knows ${listed(known)}`);
  }
}
