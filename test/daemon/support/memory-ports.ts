/** A broker and a store in memory, for the faults and exact interleavings that real ones cannot be made to show. */
import { EventEmitter, once } from 'node:events';
import { FencedError, StateLostError } from '../../../src/daemon/errors.js';

export class MemoryTopic {
  messages = [];
  start = 0;
  end = 0;
  committed = null;
  identity = 'first';
  /** The sizes of successive batches, repeated. */
  batchSizes = [500];
  #appended = new EventEmitter();

  /** It is one of its topic's `partitions`. */
  constructor(
    readonly id,
    readonly partitions = 1,
  ) {}

  append(values, { gap = 0, key = null } = {}) {
    for (const value of values) {
      const bytes = value === null || Buffer.isBuffer(value) ? value : Buffer.from(JSON.stringify(value));
      this.messages.push({ offset: this.end, key, value: bytes, timestamp: null });
      this.end += 1 + gap;
    }
    this.#appended.emit('append');
  }

  /** `step` is awaited before and after each call that changes something. */
  log(revoked, step) {
    return {
      id: this.id,
      revoked,
      confirm: async () => revoked.throwIfAborted(),
      position: async () => {
        const { start, end, committed, identity, partitions } = this;
        return { start, end, committed, identity, initial: start, partitions };
      },
      read: (from, signal) => this.#read(from, signal),
      commit: (offset) => step('commit', () => (this.committed = offset)),
    };
  }

  async *#read(next, signal) {
    for (let turn = 0; !signal.aborted; turn++) {
      if (next >= this.end) await once(this.#appended, 'append', { signal }).catch(() => {});
      const first = this.messages.findIndex(({ offset }) => offset >= next);
      if (first < 0) continue;
      const last = first + this.batchSizes[turn % this.batchSizes.length];
      next = this.messages[last]?.offset ?? this.end;
      yield { messages: this.messages.slice(first, last), next, end: this.end };
    }
  }
}

export class MemoryStore {
  records = new Map();
  /** The names put by each write. */
  writes = [];
  #claims = new Map();

  of(partition) {
    if (!this.records.has(partition)) this.records.set(partition, new Map());
    return this.records.get(partition);
  }

  flush() {
    this.records.clear();
    this.#claims.clear();
  }

  port(step = (_name, act) => Promise.resolve().then(act)) {
    const inspect = (partition, check = () => {}) => ({
      names: () => step('read', () => (check(), [...this.of(partition).keys()])),
      read: (names) => step('read', () => (check(), names.map((name) => this.of(partition).get(name) ?? null))),
    });
    const claim = (partition) => {
      const token = {};
      this.#claims.set(partition, token);
      const check = () => {
        if (!this.#claims.has(partition)) throw new StateLostError(partition);
        if (this.#claims.get(partition) !== token) throw new FencedError(partition);
      };
      const write = (changes) => step('write', () => (check(), this.#apply(partition, changes)));
      return { epoch: 1, ...inspect(partition, check), write };
    };
    return { directory: null, inspect, claim: (partition) => step('claim', () => claim(partition)) };
  }

  #apply(partition, { put, remove }) {
    for (const name of remove) this.of(partition).delete(name);
    for (const [name, bytes] of put) this.of(partition).set(name, Buffer.from(bytes));
    this.writes.push([...put.keys()]);
  }
}
