// Every repair that we make to kafkajs, which is no longer maintained. They are applied when this module loads, and
// not to files in node_modules, so they hold however the package was installed.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Assigner } from 'kafkajs';
import { decodeBatch } from './batch-decoder.js';
import { registerCodecs } from './codecs.js';
import { batch, broker, connection, consumerGroup, recordsModule, requestQueue } from './internals.js';
import type { ConsumerGroup, FetchedPartition, FetchedRecord, TopicPartition } from './internals.js';

const LEADER_MOVED = /^(NOT_LEADER_FOR_PARTITION|LEADER_NOT_AVAILABLE|(FENCED|UNKNOWN)_LEADER_EPOCH)$/;
const METADATA_DELAY = 100;
/** A connection logs in again with this share of its session left, or this many milliseconds if that is less. */
const LOGIN_MARGIN = { share: 0.25, most: 10_000 };
/** Once a fetch has unpacked this much, the rest of it is dropped, and comes again with the next. */
const FETCH_BYTES = 64 * 2 ** 20;
const SIZE_BYTES = 4;
const BATCH = { lengthAt: 8, bodyAt: 12, magicAt: 16, magic: 2 };

export interface GroupHooks {
  /** Awaited before each join, while the partitions are still this member's. */
  beforeJoin(group: ConsumerGroup): Promise<void>;
  /** Must stop the partition from being fetched. */
  outOfRange(partition: TopicPartition): void;
}

/** An assigner is the one object of ours that reaches the inside of a consumer, so hooks are looked up by it. */
export const groupHooks = new WeakMap<Assigner, GroupHooks>();

/** An empty request queue re-arms a timer of 1 ms for ever, which costs several percent of a core. */
function restIdleQueues(): void {
  const schedule = requestQueue.scheduleCheckPendingRequests;
  requestQueue.scheduleCheckPendingRequests = function () {
    if (this.pending.length > 0) schedule.call(this);
  };
}

/** Each connection wakes the process ten times a second to look for requests that have timed out. */
function checkTimeoutsWhenDue(): void {
  requestQueue.scheduleRequestTimeoutCheck = function () {
    const check = () => {
      // No request that is sent from now on has less time than this.
      let wait = this.requestTimeout;
      for (const request of this.inflight.values()) {
        const left = request.sentAt + request.requestTimeout - Date.now();
        if (left < 0) request.timeoutRequest();
        else wait = Math.min(wait, left);
      }
      if (this.isConnected()) this.requestTimeoutIntervalId = setTimeout(check, wait + 1).unref();
    };
    this.destroy();
    this.requestTimeoutIntervalId = setTimeout(check, this.requestTimeout).unref();
  };
}

/**
 * In the last ten seconds of a session, every request logs in again. With a token that has no longer to live, the new
 * session is no longer either, and the broker closes a connection that logs in twice within a second.
 */
function logInOncePerSession(): void {
  const { isAuthenticated } = connection;
  connection.isAuthenticated = function () {
    const margin = Math.ceil(LOGIN_MARGIN.share * this.sessionLifetime.toNumber());
    this.reauthenticationThreshold = Math.min(LOGIN_MARGIN.most, margin);
    return isAuthenticated.call(this);
  };
}

/** There is no way to finish work before a rebalance, and some rejoins are not even announced. */
function announceJoins(): void {
  const join = consumerGroup.joinAndSync;
  consumerGroup.joinAndSync = async function () {
    await groupHooks.get(this.assigners[0])?.beforeJoin(this);
    return join.call(this);
  };
}

/**
 * An offset out of range makes the consumer jump, and overwrite the group's commit as it does. A change of leader
 * makes it rejoin, so restarting one broker would have every replica reload all its state.
 */
function recoverInPlace(): void {
  const recover = consumerGroup.recoverFromFetch;
  consumerGroup.recoverFromFetch = async function (error) {
    const hooks = groupHooks.get(this.assigners[0]);
    if (hooks && error.type === 'OFFSET_OUT_OF_RANGE') return hooks.outOfRange(error);
    if (!LEADER_MOVED.test(error.type ?? '')) return recover.call(this, error);
    await sleep(METADATA_DELAY);
    return this.cluster.refreshMetadata();
  };
}

/** A batch of nothing but markers and aborted records never reaches the handler, which so falls short of the end. */
function deliverFilteredBatches(): void {
  batch.isEmpty = function () {
    return this.rawMessages.length === 0;
  };
}

/**
 * Compaction can remove the last records of a batch, or all of them. kafkajs goes by the records that are left, so a
 * fetch of nothing but emptied batches is made again for ever. Here the end of the last batch counts as a marker.
 * Nor does it limit what batches unpack to.
 */
function readBatches(): void {
  /** By the decoder of a whole response. */
  const unpacked = new WeakMap<object, number>();
  const decodeOlderFormats = recordsModule.exports;
  recordsModule.exports = async (decoder) => {
    const ahead = decoder.buffer.subarray(decoder.offset);
    const isCurrent = ahead.readInt32BE() > BATCH.magicAt && ahead[SIZE_BYTES + BATCH.magicAt] === BATCH.magic;
    if (!isCurrent) return decodeOlderFormats(decoder);

    const records: FetchedRecord[] = [];
    let last = -1;
    for (const bytes of wholeBatches(decoder.readBytes(decoder.readInt32()))) {
      const before = unpacked.get(decoder) ?? 0;
      if (before >= FETCH_BYTES) break;
      const decoded = await decodeBatch(bytes);
      unpacked.set(decoder, before + decoded.bytes);
      for (const record of decoded.records) records.push(record);
      last = decoded.lastOffset;
    }
    if (last > Number(records.at(-1)?.offset ?? -1)) records.push({ offset: String(last), isControlRecord: true });
    return records;
  };
}

/** A fetch may end with the start of a batch that did not fit. */
function* wholeBatches(bytes: Buffer): Generator<Buffer> {
  for (let start = 0, end; start + BATCH.bodyAt <= bytes.length; start = end) {
    end = start + BATCH.bodyAt + bytes.readUInt32BE(start + BATCH.lengthAt);
    if (end <= bytes.length) yield bytes.subarray(start, end);
  }
}

/**
 * The filter of aborted transactions opens only one for each record, so it leaks when two began before the fetch,
 * and it takes any key of four zero bytes for an abort marker.
 */
function filterTransactions(): void {
  const fetch = broker.fetch;
  broker.fetch = async function (request) {
    const response = await fetch.call(this, request);
    for (const { partitions } of response.responses) partitions.forEach(keepCommitted);
    return response;
  };
}

/** Passes aborted records off as markers, which kafkajs drops, and ends the log at its first open transaction. */
function keepCommitted(partition: FetchedPartition): void {
  if (Number(partition.lastStableOffset) >= 0) partition.highWatermark = partition.lastStableOffset;
  const waiting = partition.abortedTransactions.splice(0).sort((a, b) => Number(b.firstOffset) - Number(a.firstOffset));
  if (waiting.length === 0) return;

  const aborting = new Set<string>();
  for (const record of partition.messages) {
    while (Number(waiting.at(-1)?.firstOffset) <= Number(record.offset)) aborting.add(waiting.pop()!.producerId);
    if (!record.batchContext?.inTransaction) continue;
    if (record.isControlRecord) aborting.delete(record.batchContext.producerId);
    else record.isControlRecord = aborting.has(record.batchContext.producerId);
  }
}

registerCodecs();
restIdleQueues();
checkTimeoutsWhenDue();
logInOncePerSession();
announceJoins();
recoverInPlace();
deliverFilteredBatches();
readBatches();
filterTransactions();
