import { DiagnosedError } from '../errors.js';
import { MB, roomForCards, thisMachine, watchHeap, type Machine } from './machine.js';

/** Eviction costs a sort and often a checkpoint, so it frees enough to last a while. */
const LOW_WATER = 0.8;
/** What a key takes while its state is in the store: its card, and its places in lists. */
const CARD_BYTES = 1024;
/** The memory for checkpoints on their way to the store: a share of the budget, on top of it. */
const CHECKPOINTS = { share: 0.5, least: 16 * MB };
/** Likewise for backlogs of messages, while keys have to be loaded. */
const BACKLOGS = { share: 0.5, least: MB };
/** A rebalance may bring this many times the keys that would have been let in one by one. */
const RESTORE_SLACK = 1.25;
/** The share of the heap that may stay in use. The rest is for garbage, and for the checkpoint that precedes an eviction. */
const USABLE_HEAP = 2 / 3;

export const MORE_MEMORY = 'Give it more memory, add replicas, or delete idle keys with state.forgetAfter.';

/** Shares one budget between partitions. One may use what the others leave, until they need it. */
export class MemoryBudget {
  /** The most keys that this replica can know of, in memory or in the store. */
  readonly mostKeys: number;
  private limit: number;
  private keysLoading = 0;

  constructor(
    private readonly configured: number,
    /** The bytes that each partition holds. */
    private readonly usage: () => number[],
    /** The keys of all partitions. */
    private readonly keys: () => number = () => 0,
    private readonly machine: Machine = thisMachine(),
    /** The bytes that the fleet stage holds, which the partitions must leave to it. */
    private readonly besides: () => number = () => 0,
  ) {
    this.limit = Math.min(configured, USABLE_HEAP * machine.heap);
    this.mostKeys = Math.floor(roomForCards(machine) / CARD_BYTES);
  }

  /** What a partition may always keep. */
  get share(): number {
    return (LOW_WATER * this.room) / Math.max(1, this.usage().length);
  }

  /** How much a partition that holds `own` bytes should free now. */
  excess(own: number): number {
    const { total } = this;
    // Only a partition past its even part gives way. There always is one, and it frees a fifth of that part or more.
    if (total <= this.room || own * LOW_WATER <= this.share) return 0;
    return Math.min(own - this.share, total - LOW_WATER * this.room);
  }

  /** How large a checkpoint may be, of a partition that holds `own` bytes. They may all write one at once. */
  roomForCheckpoint(own: number): number {
    return Math.max(CHECKPOINTS.least, CHECKPOINTS.share * this.partOf(own));
  }

  /** The most that such a partition may hold in keys and in records that wait for a checkpoint, together. */
  roomForState(own: number): number {
    return this.partOf(own) + this.roomForCheckpoint(own);
  }

  /** The memory for the messages that it scores key by key. */
  roomForBacklog(own: number): number {
    return Math.max(BACKLOGS.least, BACKLOGS.share * this.partOf(own));
  }

  hasRoomFor(newKeys: number): boolean {
    return this.keys() + newKeys <= this.mostKeys;
  }

  /** Runs `load`, unless its partition has too many keys to be held beside the others. */
  async restoring<T>(storedKeys: number, load: () => Promise<T>): Promise<T> {
    const total = this.keys() + this.keysLoading + storedKeys;
    if (total > RESTORE_SLACK * this.mostKeys) {
      const message = `This replica would have ${total} keys, and has memory for ${this.mostKeys}. Their state is intact.`;
      throw new DiagnosedError('memory-full', message, 'Give it more memory, or add replicas.');
    }
    this.keysLoading += storedKeys;
    return load().finally(() => (this.keysLoading -= storedKeys));
  }

  /** Sizes are estimates, and a budget can be set too high, so the heap has the last word. Returns a way to stop. */
  followHeap(): () => void {
    return watchHeap((used) => this.noteHeap(used));
  }

  /**
   * A warm key is mostly outside the heap, but a new one is nearly all in it. So until the next measurement, the state
   * may grow only by as much as the heap has room for.
   */
  noteHeap(used: number): void {
    const { heap } = this.machine;
    const fitting = this.total + this.besides() + USABLE_HEAP * heap - used;
    // Where something else fills the heap, evicting every key would not help.
    this.limit = Math.min(this.configured, Math.max(fitting, heap / 16));
  }

  private partOf(own: number): number {
    return (this.limit * own) / Math.max(1, this.total);
  }

  private get room(): number {
    return Math.max(this.limit / 2, this.limit - this.besides());
  }

  private get total(): number {
    return this.usage().reduce((sum, bytes) => sum + bytes, 0);
  }
}
