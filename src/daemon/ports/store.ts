/**
 * A partition's checkpoint is a set of named records, opaque to the store. Names are printable ASCII.
 * Every method makes one bounded attempt, and rejects on failure: an error is never reported as absence.
 */
export interface Records {
  /** Given a `prefix`, it may leave out those that do not start with it. */
  names(prefix?: string): Promise<string[]>;
  /** In the order asked for, with null for a record that does not exist. */
  read(names: readonly string[]): Promise<(Uint8Array | null)[]>;
}

export interface Changes {
  put: ReadonlyMap<string, Uint8Array>;
  /** Never a name that is also in `put`. */
  remove: readonly string[];
  /** A store that is full takes a write that is meant to make room, as it does any that leaves it smaller. */
  makesRoom?: boolean;
}

/**
 * The right to write one partition. Every method, reads included, rejects with `FencedError` once there is a later
 * claim, and with `StateLostError` when the store has lost writes, as after a flush or a failover.
 */
export interface Claim extends Records {
  readonly epoch: number;
  /** All or nothing, even for hundreds of megabytes. Safe to repeat when the outcome is unknown. One at a time. */
  write(changes: Changes): Promise<void>;
}

/** A running daemon, as the others can find it. */
export interface Replica {
  id: string;
  /** The base URL of its HTTP API. */
  address: string;
  partitions: string[];
}

export interface ReplicaDirectory {
  /** Adds or renews an entry, which lapses after `lifetime` milliseconds. */
  announce(replica: Replica, lifetime: number): Promise<void>;
  withdraw(id: string): Promise<void>;
  replicas(): Promise<Replica[]>;
}

export interface Store {
  /** Null when the store cannot be shared between replicas. */
  readonly directory: ReplicaDirectory | null;
  /** Starts a new epoch. Once this resolves no earlier claim can write, not even one from before a flush. */
  claim(partition: string): Promise<Claim>;
  /** Reads without disturbing the owner. */
  inspect(partition: string): Records;
  /** Moves out of the way a partition that is too damaged even to be claimed, in a store where that can happen. */
  setAside?(partition: string): Promise<void>;
  /** Every partition that has been claimed. */
  partitions(): Promise<string[]>;
  close(): Promise<void>;
}
