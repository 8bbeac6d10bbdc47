import { z } from 'zod';
import { quantileOf } from '../../extremes/rolling/digest.js';
import { BaseModel, SHORTEST_HISTORY, type Origin } from '../base-model.js';
import { WARM_UP, type Assessor, type Model } from '../model.js';
import { Attendance, storedAttendanceSchema } from '../sensors/attendance.js';
import { Features, storedFeaturesSchema } from '../sensors/features.js';
import { checkVersion, partOf, storedCount, type Snapshot } from '../snapshot.js';
import { MODEL_VERSION } from '../stored/model.js';
import { DamexAssessor } from './assessor.js';
import { RecordDetector } from './detector.js';
import { storedRecordsSchema } from './stored.js';

const headSchema = z.object({
  life: storedCount,
  train: storedCount,
  freeze: z.boolean(),
  features: storedFeaturesSchema,
  attendance: storedAttendanceSchema.optional(),
  /** The name of the part that holds what the detector has learned, which changes only at a refit. */
  learned: z.string().nullable(),
  records: z.looseObject({}),
});

/** `model.method: damex`: the papers' detector, with every event as one record. */
export class DamexModel extends BaseModel implements Model {
  records!: RecordDetector;

  get warm(): boolean {
    return this.progress >= 1;
  }

  get progress(): number {
    return this.records.progress;
  }

  get bytes(): number {
    return 1500 + 150 * this.features.names.length + this.attendance.bytes + this.records.bytes;
  }

  assessor(_key: string, stored?: object): Assessor {
    return new DamexAssessor(this, stored && 'method' in stored ? stored : undefined);
  }

  centre(j: number): number {
    return this.records.centre(j);
  }

  forget(sensors: readonly number[]): void {
    for (const j of sensors) this.attendance.forget(j);
    this.records.forget(sensors);
  }

  /** Two independent records differ by about as much as their quartiles do. */
  usualStep(feature: string): number {
    const j = this.features.indexOf(feature) ?? -1;
    return this.quantile(j, 0.75) - this.quantile(j, 0.25) || 0;
  }

  refit(): void {
    this.records.refit(true);
  }

  settle(): void {
    this.records.settle(SHORTEST_HISTORY);
  }

  load(snapshot?: Snapshot, origin?: Origin): void {
    if (snapshot) checkVersion('the model', partOf(snapshot, 'head'), MODEL_VERSION);
    const head = snapshot && headSchema.parse(snapshot.get('head'));
    const records =
      head && storedRecordsSchema.parse({ ...head.records, learned: head.learned && partOf(snapshot, head.learned) });
    this.features = new Features(this.settings.features, head?.features);
    this.attendance = new Attendance(head?.attendance?.slice());
    this.records = new RecordDetector(this.settings, WARM_UP, records);
    this.kinds = this.records.kinds;
    ({ life: this.life, train: this.train, freeze: this.freeze } = (origin ?? head)!);
  }

  snapshot(): Snapshot {
    const { life, train, freeze } = this;
    const { learned, ...records } = this.records.snapshot();
    const part = learned && `learned/${life}/${records.revision}`;
    const [features, attendance] = [this.features.snapshot(), this.attendance.snapshot()];
    const head: z.infer<typeof headSchema> = { life, train, freeze, features, attendance, learned: part, records };
    const parts = new Map<string, unknown>(part ? [[part, learned]] : []);
    return parts.set('head', { version: MODEL_VERSION, method: 'damex', ...head });
  }

  condensed(): Model {
    const copy = new DamexModel(this.settings);
    copy.load(this.snapshot());
    copy.records.condense();
    return copy;
  }

  shelve(): void {}

  protected quantile(j: number, share: number): number {
    const margin = this.records.margin(j);
    return margin ? quantileOf(margin.whole, share) : NaN;
  }
}
