/** Warnings for runs that succeed, and yet are unlikely to be what the user meant. */
import { type Config, detectorSettings } from '../config/schema.js';
import { Classes } from '../detector/classes/classes.js';
import { createModel } from '../detector/methods.js';
import { type Start, WARM_UP } from '../detector/model.js';
import { UnmatchedRules } from '../detector/rules/unmatched.js';
import { counted, listed } from '../base/errors.js';
import type { DecodedEvent } from '../formats/event.js';

import { notice } from './output.js';

/** What became of the rows. */
interface Counts {
  scored: number;
  warming: number;
  /** By reason. */
  skipped: ReadonlyMap<string, number>;
}

export const UNREADABLE = 'it could not be read';
const TOLD_BY_READER = ['late', 'future', 'repeated', UNREADABLE];
const REMEDIES: [about: RegExp, remedy: string][] = [
  [/too many sensors/, ' (input.limits.features); choose some with --only, or part them with --key'],
  [/more than \d+ features/, '; choose some with --only, or part them with --key'],
];

/** Watches the events that a detector is given. */
export class Advice {
  private readonly seen = new Set<string>();
  private readonly tags = new Set<string>();
  private lastShape: readonly string[] | undefined;
  private readonly rules: UnmatchedRules;

  constructor(
    private readonly config: Config,
    private readonly start: Start = {},
  ) {
    this.rules = new UnmatchedRules(new Classes(detectorSettings(config)));
  }

  see(events: readonly DecodedEvent[]): void {
    const isFirst = this.lastShape === undefined;
    for (const event of events) {
      const { features } = event;
      if (event.skip === null) this.rules.see(event);
      if (features !== this.lastShape) for (const name of features) this.seen.add(name);
      for (const name in event.tags) this.tags.add(name);
      this.lastShape = features;
    }
    if (isFirst) this.compareWithReference();
  }

  /** Gives the warnings that it printed. */
  finish(counts?: Counts): string[] {
    const absent = Object.keys(this.config.features).filter((name) => !this.seen.has(name) && !this.tags.has(name));
    const warnings = [
      ...(absent.length > 0 ? [`declared under "features" but not in the input: ${listed(absent)}`] : []),
      ...this.rules.warnings(),
      ...(counts ? this.whyUnscored(counts) : []),
    ];
    for (const warning of warnings) notice(`warning: ${warning}`);
    return warnings;
  }

  private whyUnscored({ scored, warming, skipped }: Counts): string[] {
    const reasons = [...skipped]
      .filter(([reason]) => scored + warming === 0 || !TOLD_BY_READER.includes(reason))
      .map(
        ([reason, rows]) =>
          `${counted(rows, 'row')} skipped: ${reason}${REMEDIES.find(([about]) => about.test(reason))?.[1] ?? ''}`,
      );
    const allSkipped = [...skipped.values()].reduce((sum, rows) => sum + rows, 0);
    if (scored > 0) return reasons;
    if (allSkipped > warming) return [...reasons, 'no row was scored, since most were skipped'];
    const history = this.start.train
      ? `--train takes the first ${this.start.train}`
      : `warm-up takes the first ${WARM_UP}`;
    return [...reasons, `no row was scored: ${history} rows of each key. Pass a smaller --train, or --model`];
  }

  private compareWithReference(): void {
    const { reference } = this.start;
    if (!reference) return;
    const known = createModel(detectorSettings(this.config), { reference })
      .summary()
      .features.map(({ name }) => name);
    const unknown = [...this.seen].filter((name) => !known.includes(name));
    if (unknown.length === 0) return;
    notice(`warning: the model has not learned ${listed(unknown)}; it knows ${listed(known)}`);
  }
}
