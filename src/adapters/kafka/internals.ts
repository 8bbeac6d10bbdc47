// The parts of kafkajs that it neither exports nor types. Its version is pinned, so they cannot change under us.
import { createRequire } from 'node:module';
import type { Assigner, Batch, Broker, Cluster, Message } from 'kafkajs';
import type { BadDataError } from '../../formats/event.js';

const require = createRequire(import.meta.url);

const prototypeOf = <T>(path: string): T => (require(`kafkajs/src/${path}`) as { prototype: T }).prototype;

function moduleOf<T>(path: string): { exports: T } {
  require(`kafkajs/src/${path}`);
  return require.cache[require.resolve(`kafkajs/src/${path}`)]!;
}

export interface RequestQueue {
  pending: unknown[];
  inflight: Map<number, { sentAt: number; requestTimeout: number; timeoutRequest(): void }>;
  /** The least of any request. */
  requestTimeout: number;
  requestTimeoutIntervalId: NodeJS.Timeout;
  isConnected(): boolean;
  destroy(): void;
  scheduleRequestTimeoutCheck: (this: RequestQueue) => void;
  scheduleCheckPendingRequests: (this: RequestQueue) => void;
}

export interface Connection {
  /** In milliseconds, as the broker gave it at the last login. */
  sessionLifetime: { toNumber(): number };
  reauthenticationThreshold: number;
  isAuthenticated: (this: Connection) => boolean;
}

export interface FetchedRecord {
  offset: string;
  timestamp?: string;
  key?: Buffer | null;
  value?: Buffer | null;
  headers?: Record<string, Buffer | null | (Buffer | null)[]>;
  /** Ours: why the batch that it stands for was not unpacked. */
  refusal?: BadDataError;
  isControlRecord?: boolean;
  batchContext?: { producerId: string; inTransaction: boolean };
}

export interface OutgoingRecord extends Message {
  offsetDelta: number;
  timestampDelta: number;
}

/** As much of an `Encoder` as a batch reads. */
export interface EncodedRecord {
  buf: Buffer;
  buffer: Buffer;
}

export interface FetchedPartition {
  highWatermark: string;
  lastStableOffset: string;
  abortedTransactions: { producerId: string; firstOffset: string }[];
  messages: FetchedRecord[];
}

export interface FetchedBatch extends Batch {
  /** The offset that the fetch asked for. */
  fetchedOffset: string;
  rawMessages: unknown[];
  isEmpty: (this: FetchedBatch) => boolean;
}

export interface Fetching {
  fetch: (this: Fetching, request: unknown) => Promise<{ responses: { partitions: FetchedPartition[] }[] }>;
}

export interface TopicPartition {
  topic: string;
  partition: number;
}

/** One member's place in the group between two rebalances. The coordinator refuses requests from an older one. */
export interface Generation {
  groupId: string;
  memberId: string;
  groupGenerationId: number;
}

export interface Commit {
  partition: number;
  offset: string;
  metadata: string | null;
}

export interface Coordinator extends Pick<Broker, 'offsetCommit'> {
  heartbeat(generation: Generation): Promise<unknown>;
  offsetFetch(request: {
    groupId: string;
    topics: { topic: string; partitions: { partition: number }[] }[];
  }): Promise<{ responses: { topic: string; partitions: Commit[] }[] }>;
}

export interface TransactionCoordinator {
  initProducerId(request: object): Promise<{ producerId: string; producerEpoch: number }>;
  addOffsetsToTxn(request: object): Promise<unknown>;
  addPartitionsToTxn(request: object): Promise<unknown>;
  txnOffsetCommit(request: object): Promise<unknown>;
  endTxn(request: object): Promise<unknown>;
}

export interface ConsumerGroup {
  assigners: Assigner[];
  cluster: Cluster;
  coordinator: Coordinator;
  groupId: string;
  memberId: string;
  generationId: number;
  /** Read anew for each fetch. */
  maxWaitTime: number;
  leave(): Promise<void>;
  joinAndSync: (this: ConsumerGroup) => Promise<void>;
  recoverFromFetch: (this: ConsumerGroup, error: Error & TopicPartition & { type?: string }) => Promise<void>;
}

export interface RawBroker extends Broker {
  versions: Record<number, { maxVersion: number }>;
  connectionPool: { send<T>(exchange: { request: object; response: { parse(decoded: T): T } }): Promise<T> };
}

export interface Encoder {
  buffer: Buffer;
  writeBytes(bytes: Buffer): Encoder;
  writeBuffer(bytes: Buffer): Encoder;
  writeBoolean(value: boolean): Encoder;
  writeUVarInt(value: number): Encoder;
  writeUVarIntString(text: string): Encoder;
}

export interface Decoder {
  buffer: Buffer;
  offset: number;
  forward(bytes: number): void;
  readBytes(length: number): Buffer;
  readInt16(): number;
  readInt32(): number;
  readVarInt(): number;
  readVarLong(): { toNumber(): number };
  readVarIntBytes(): Buffer | null;
  readUVarInt(): number;
  readUVarIntString(): string | null;
  readTaggedFields(): unknown;
}

export const requestQueue = prototypeOf<RequestQueue>('network/requestQueue');
export const connection = prototypeOf<Connection>('network/connection');
export const broker = prototypeOf<Fetching>('broker');
export const batch = prototypeOf<FetchedBatch>('consumer/batch');
export const consumerGroup = prototypeOf<ConsumerGroup>('consumer/consumerGroup');
export const Encoder = require('kafkajs/src/protocol/encoder') as {
  new (): Encoder;
  encodeZigZag(value: number): number;
  sizeOfVarInt(value: number): number;
};
export const Decoder = require('kafkajs/src/protocol/decoder') as new (bytes: Buffer) => Decoder;
export const { KafkaJSSASLAuthenticationError } = require('kafkajs/src/errors') as Record<string, ErrorConstructor>;

/** The module that reads a partition's part of a fetch. Its users load it at the first fetch, so it can be replaced. */
export const recordsModule = moduleOf<(decoder: Decoder) => Promise<FetchedRecord[]>>(
  'protocol/requests/fetch/v4/decodeMessages',
);

export const protocolErrors = require('kafkajs/src/protocol/error') as {
  createErrorFromCode(code: number): Error & { type: string };
};
export const recordEncoder = moduleOf<(record: OutgoingRecord) => EncodedRecord>('protocol/recordBatch/record/v0');
