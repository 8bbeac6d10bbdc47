import type { EventEmitter } from 'node:events';
import type { Classes } from '../detector/classes/classes.js';
import type {
  ClusterSummary,
  Contributor,
  Effect,
  Incident,
  ModelSummary,
  Reading,
  Result,
  Run,
  StreamSummary,
} from '../detector/messages.js';
import type { Reasons } from '../detector/stream.js';
import type { Evidence } from '../evidence/closeup.js';
import type { Point, PeakBuffer } from '../evidence/peak-buffer.js';
import type { Finding } from '../fleet/finding.js';
import type { KindChange } from './kind-changes.js';
import type { Output } from './ports/sink.js';
import type { Replica } from './ports/store.js';
import type { Problem } from './problems.js';
import type { AuditEntry, OperatorCommand } from './state/audit.js';

export type { OperatorCommand };

export interface KeySummary extends StreamSummary {
  partition: string;
}

export interface KeyDetail extends KeySummary {
  model: ModelSummary;
}

export interface Commanded extends KeyDetail {
  outcome: Effect;
}

export interface ListedIncident extends Incident {
  /** Whether it stands dismissed now. One can be dismissed after it has closed, and that can be taken back. */
  dismissed: boolean;
  /** Over the whole incident, where `contributors` are of its peak. Absent if it was not recorded. */
  blamed?: Contributor[];
}

export interface IncidentFile {
  incident: ListedIncident;
  /** Null for an incident that an earlier release closed. */
  evidence: Evidence | null;
}

export interface PartitionStatus {
  id: string;
  /** `replaying` is catching up silently with what was published before. `halted` has a problem that says why. */
  phase: 'restoring' | 'replaying' | 'running' | 'halted';
  /** The next offset to process, and how far that is from the end of the log. Null until known. */
  offset: number | null;
  lag: number | null;
  keys: number;
  /** The keys that are in memory, and their estimated size. The others wait in the store. */
  residentKeys: number;
  residentBytes: number;
  /** When the last checkpoint was written or loaded, in milliseconds since the epoch. */
  checkpointedAt: number | null;
}

export interface Health {
  /** False when a restart of the process would help. */
  live: boolean;
  /** True when no problem is blocking. Starting, restoring and stopping are listed as problems too. */
  ready: boolean;
  problems: Problem[];
  /** How often each problem code has been reported since the start. */
  reported: ReadonlyMap<string, number>;
}

/** Listeners run on the hot path: they must be quick and must not throw. */
export interface DaemonEvents {
  /** Every event that reaches a detector, silent replays included. Copy `reading.values` or `point` to keep them. */
  observed: [reading: Reading, result: Result, point: Point | null, reasons: Reasons];
  /** The sink has acknowledged `output`, `seconds` after its first message was read. Count from this. */
  published: [partition: string, output: Output, seconds: number];
  /** The fleet stage has published these. */
  judged: [runs: readonly Run[], incidents: readonly Incident[]];
  /** Input that was out of the ordinary, such as `tombstone` or `late`. Not emitted in a silent replay. */
  irregular: [kind: string];
  refit: [outcome: 'fitted' | 'degenerate' | 'failed', seconds: number];
  checkpoint: [outcome: 'written' | 'failed', seconds: number, bytes: number];
  restored: [partition: string, seconds: number];
  /** Keys went to the store to free memory, or came back. */
  moved: [direction: 'evicted' | 'loaded', keys: number];
}

/** What the HTTP server sees of one replica. */
export interface DaemonApi {
  readonly events: EventEmitter<DaemonEvents>;
  readonly classes: Classes;
  health(): Health;
  partitions(): PartitionStatus[];
  /** Every key of this replica, in memory or not, in no order. There may be a million: do not gather them all. */
  keys(): Iterable<KeySummary>;
  /** Null when this replica does not have the key. Rejects with `RefusedError`. */
  key(key: string): Promise<KeyDetail | null>;
  /** The latest few hundred of each partition, newest first. They are checkpointed, so they outlive a restart. */
  anomalies(): Result[];
  /** The first, highest and last anomalies of a key's latest incidents, however long ago. */
  anomaliesOf(key: string): Promise<Result[]>;
  /** The open incidents and, unless told otherwise, the closed ones that are kept. Newest first. */
  incidents(only?: 'open'): ListedIncident[];
  /** Null when this replica does not have it. Rejects with `RefusedError`. */
  incident(id: string): Promise<IncidentFile | null>;
  /** Of the fleet stage, if it runs on this replica: the runs that it scored last, its open findings, and its size. */
  runs(): Run[];
  findings(): Finding[];
  fleetUsage(): { machines: number; bytes: number } | null;
  /** The latest events of a key, if it is in memory. Read it before the next event. */
  leadUp(key: string): PeakBuffer | undefined;
  /** Gives an anomaly the name and handling that its kind has now, which those from this interface lack. */
  labelled(anomaly: Result): Result;
  /** The ids of open incidents that should page nobody, because they are history or may yet turn out to be. */
  withheld(): Set<string>;
  /** Resolves once the command is checkpointed. Null when this replica lacks the key. Rejects with `RefusedError`. */
  command(key: string, command: OperatorCommand): Promise<Commanded | null>;
  /** The clusters of each model that is in memory, and those that operators have labelled, with repeats. */
  clusters(ofClass?: string): Iterable<ClusterSummary>;
  /**
   * Changes a kind for every key of this replica's partitions, later ones included. Rejects with `RefusedError`.
   * @param id Of its entry in the audit.
   * @returns False if there is no partition to change.
   */
  changeKind(change: KindChange, id: string): Promise<boolean>;
  /** What operators have done, with each partition's newest first, and with repeats. */
  audit(): AuditEntry[];
  /** The other live replicas, as last read from the store. */
  peers(): Replica[];
}

export interface Receipt {
  /** In order. A payload that was bad data has a `skipped` result in its place, with the reason. */
  results: Result[];
  /** The payloads that were bad data, by their index in the request. */
  rejected: { index: number; code: string; reason: string }[];
}

/** Takes events directly. There is none when the input is Kafka. */
export interface Ingest {
  /** Each payload is one message. Resolves once all are on disk and scored. Rejects with `RefusedError`. */
  submit(payloads: readonly Buffer[]): Promise<Receipt>;
}
