import { z } from 'zod';
import type { BaseModel } from '../base-model.js';
import { Dismissals, storedDismissalsSchema } from '../learning/dismissals.js';
import type { Contributor, Dismissal, ModelSummary, Reading, Result } from '../messages.js';
import type { Adaptation, Assessor, Circumstances, FalseAlarm } from '../model.js';
import { scored, TOO_MANY_FEATURES, unreadable, warming } from '../results.js';
import { Gauges, storedGaugesSchema } from '../sensors/gauges.js';
import { readEvent } from '../sensors/reading.js';
import { storedCount } from '../snapshot.js';
import { NO_NUMBERS, without } from '../vectors.js';
import type { RecordDetector, Verdict } from './detector.js';

/** With `model.acceptAfter: auto`, most records must have been unusual for this long, and for this many. */
const AUTO_SPANS = ['2h', 128];

const storedSchema = z.object({
  method: z.literal('damex'),
  /** The names of the features that the gauges go by. */
  features: z.array(z.string()),
  gauges: storedGaugesSchema,
  dismissals: storedDismissalsSchema,
  unwatched: storedCount,
});

/** Makes records of one key's events. Records are independent, so a key has no past but its counters' last values. */
export class DamexAssessor implements Assessor {
  readonly missing: string[] = [];
  unwatched: number;
  private names: readonly string[];
  private readonly gauges: Gauges;
  private readonly excused: Dismissals;
  /** Of the event in hand. */
  private readings = NO_NUMBERS;
  private breaksRule = false;

  constructor(
    private readonly model: BaseModel & { records: RecordDetector },
    snapshot?: object,
  ) {
    const stored = snapshot && storedSchema.parse(snapshot);
    this.names = stored?.features ?? [];
    this.gauges = new Gauges(stored?.gauges.slice());
    this.excused = new Dismissals(stored?.dismissals);
    this.unwatched = stored?.unwatched ?? 0;
  }

  get dismissed(): number {
    return this.excused.count;
  }

  get dismissals(): Dismissal[] {
    return this.excused.list();
  }

  get bytes(): number {
    return this.gauges.bytes + this.excused.bytes;
  }

  assess(reading: Reading, { inHistory, learning, withheld = [] }: Circumstances): Result {
    const { model } = this;
    const { records, features } = model;
    this.unwatched = model.admit(reading, learning);
    this.align(features.names);
    if (this.readings.length !== features.names.length) this.readings = new Float64Array(features.names.length);
    const { readings } = this;
    if (!readEvent(reading, model, this.gauges, readings)) return unreadable(reading, this.unwatched);

    records.advance(features.names);
    const verdict = records.judge(this.counted(readings));
    this.breaksRule = withheld.length > 0;
    const result = verdict && !inHistory ? this.resultOf(reading, verdict) : null;
    if (learning || !verdict) {
      const learned = this.breaksRule ? without(readings, features.indicesOf(withheld)) : readings;
      records.learn(learned, this.breaksRule ? records.judge(this.counted(learned)) : verdict, reading.time, inHistory);
    }
    const told = result ?? warming(reading, records.progress);
    if (this.unwatched > 0) told.reason = TOO_MANY_FEATURES;
    return told;
  }

  sample(out: Float64Array, at: number): void {
    for (let j = 0; j < this.readings.length; j++) {
      const { value, expected } = this.inOwnTerms(j);
      out[at++] = value;
      out[at++] = this.model.warm ? expected : NaN;
    }
  }

  adapt(): Adaptation | null {
    const { records, settings } = this.model;
    const { acceptAfter } = settings.model;
    const spans = acceptAfter === 'auto' ? AUTO_SPANS : [acceptAfter];
    if (this.breaksRule || !spans.every((span) => records.hasChangedFor(span))) return null;
    records.accept();
    return 'complete';
  }

  /**
   * Readings that break a rule were never kept, so they cannot be accepted. One key does not speak for the others that
   * share its model, so there the trouble is excused for this key alone.
   */
  accept(_beyond?: readonly string[], trouble?: FalseAlarm | null): boolean {
    const { warm, settings, records } = this.model;
    if (warm && settings.model.scope === 'key') records.accept();
    else if (warm && trouble) this.dismissIncident(trouble);
    return warm;
  }

  forget(names: readonly string[]): void {
    const { model } = this;
    const sensors = model.features.indicesOf(names);
    this.align(model.featureNames);
    for (const j of sensors) this.gauges.forget(j);
    this.excused.forget(names);
    if (model.settings.model.scope === 'key') model.forget(sensors);
  }

  dismiss(contributors: readonly Contributor[]): void {
    this.dismissIncident({ id: '', openedAt: null, contributors: [...contributors] });
  }

  dismissIncident(incident: FalseAlarm): void {
    this.excused.add(incident, () => 0);
  }

  undismiss(): void {
    this.excused.undo();
  }

  summary(): ModelSummary {
    return this.model.summary();
  }

  snapshot(): z.infer<typeof storedSchema> {
    const { gauges, excused, unwatched } = this;
    const features = this.names.slice(0, gauges.size);
    return { method: 'damex', features, gauges: gauges.snapshot(), dismissals: excused.snapshot(), unwatched };
  }

  shelve(): void {}

  /** The model may have given an index to another feature. */
  private align(names: readonly string[]): void {
    if (names !== this.names) this.names.forEach((name, j) => name !== names[j] && this.gauges.forget(j));
    this.names = names;
  }

  /** The readings, less those whose deviation was declared not to count, or was dismissed. */
  private counted(readings: Float64Array): Float64Array {
    const { model } = this;
    const { features } = model;
    const ignored: number[] = [];
    const offBy = (j: number) => readings[j] - model.centre(j);
    features.declared.forEach(({ direction, minDeviation }, j) => {
      if (direction === 'both' && minDeviation === 0) return;
      if (Math.abs(offBy(j)) < minDeviation || direction === (offBy(j) < 0 ? 'high' : 'low')) ignored.push(j);
    });
    for (const { feature, least, most } of this.excused.allowances) {
      const j = features.indexOf(feature);
      if (j !== undefined && offBy(j) >= least && offBy(j) <= most) ignored.push(j);
    }
    return ignored.length > 0 ? without(readings, ignored) : readings;
  }

  private resultOf(reading: Reading, verdict: Verdict): Result {
    const { records, featureNames, threshold } = this.model;
    const result = scored(reading, verdict.score, verdict.damex);
    if (verdict.score < threshold) return result;
    result.anomaly = true;
    result.cluster = records.label(verdict, featureNames, reading.time);
    result.contributors = records.blame(verdict).map(({ feature: j, direction, share }) => {
      return { feature: featureNames[j], direction, ...this.inOwnTerms(j), share, view: 'level' };
    });
    return result;
  }

  private inOwnTerms(j: number): { value: number; expected: number } {
    const [reading, declared] = [this.readings[j], this.model.features.declared[j]];
    return {
      value: Number.isNaN(reading) ? NaN : this.gauges.ownValue(j, reading, declared),
      expected: this.gauges.ownExpected(j, reading, this.model.centre(j), declared),
    };
  }
}
