import type { EventEmitter } from 'node:events';
import type { Classes, ClassStart } from '../detector/classes/classes.js';
import type { DetectorSettings } from '../detector/settings.js';
import type { InputSettings } from '../formats/settings.js';
import type { DaemonEvents } from './api.js';
import type { Clock } from './clock.js';
import type { Fleet } from './fleet/report.js';
import type { Siblings } from './fleet/siblings.js';
import type { Intake } from './intake.js';
import type { RunLog } from './ports/run-log.js';
import type { Sink } from './ports/sink.js';
import type { Store } from './ports/store.js';
import type { Reporting } from './problems.js';
import type { Refits } from './refits/refits.js';
import type { DaemonSettings } from './settings.js';
import type { MemoryBudget } from './state/memory-budget.js';

export type Settings = DaemonSettings &
  DetectorSettings & { input: InputSettings; notify: { maxDelay: string }; kafka: { repartition: boolean } };

/** What the partitions of one daemon share. */
export interface Context extends Reporting, ClassStart {
  settings: Settings;
  clock: Clock;
  classes: Classes;
  /** Of the reference model of each class that has one. */
  referenceDigests: ReadonlyMap<DetectorSettings, string>;
  fleet: Fleet;
  siblings: Siblings;
  store: Store;
  sink: Sink;
  runLog: RunLog | null;
  intake: Intake;
  refits: Refits;
  memory: MemoryBudget;
  events: EventEmitter<DaemonEvents>;
}
