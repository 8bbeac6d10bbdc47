import type { EventEmitter } from 'node:events';
import type {
  ClusterSummary,
  Command,
  Handling,
  Incident,
  ModelSummary,
  Reading,
  Result,
  StreamSummary,
} from '../detector/messages.js';
import type { Output } from './ports/sink.js';
import type { Replica } from './ports/store.js';
import type { Problem } from './problems.js';

export type OperatorCommand = Exclude<Command, { type: 'silence' }>;

export interface KeySummary extends StreamSummary {
  partition: string;
}

export interface KeyDetail extends KeySummary {
  model: ModelSummary;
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
  /** Every event that reaches a detector, silent replays included. Copy `reading.values` to keep them. */
  observed: [reading: Reading, result: Result];
  /** The sink has acknowledged `output`, `seconds` after its first message was read. Count from this. */
  published: [partition: string, output: Output, seconds: number];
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
  health(): Health;
  partitions(): PartitionStatus[];
  /** Every key of this replica, in memory or not, in no order. There may be a million: do not gather them all. */
  keys(): Iterable<KeySummary>;
  /** Null when this replica does not have the key. Rejects with `RefusedError`. */
  key(key: string): Promise<KeyDetail | null>;
  /** The latest few hundred of each partition, newest first. They are checkpointed, so they outlive a restart. */
  anomalies(): Result[];
  /** Every open incident and the latest closed ones, each at its last revision, newest first. */
  incidents(): Incident[];
  /** The ids of open incidents that should page nobody, because they are history or may yet turn out to be. */
  withheld(): Set<string>;
  /** Resolves once the command is checkpointed. Null when this replica lacks the key. Rejects with `RefusedError`. */
  command(key: string, command: OperatorCommand): Promise<KeyDetail | null>;
  /** The clusters of each model that is in memory, unmerged. */
  clusters(): Iterable<ClusterSummary>;
  /** Names a cluster for every key of this replica's partitions, later ones included. Rejects with `RefusedError`. */
  nameCluster(id: string, name: string | null): Promise<void>;
  /** Likewise, sets what is done about the incidents of a cluster. Null pages, with no note. */
  handleCluster(id: string, handling: Handling | null): Promise<void>;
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
