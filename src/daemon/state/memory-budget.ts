/** Eviction costs a checkpoint, so it frees enough to last a while. */
const LOW_WATER = 0.8;

/** Shares one budget between partitions. One may use what the others leave, until they need it. */
export class MemoryBudget {
  constructor(
    private readonly limit: number,
    /** The bytes that each partition holds. */
    private readonly usage: () => number[],
  ) {}

  /** What a partition may always keep. */
  get share(): number {
    return (LOW_WATER * this.limit) / Math.max(1, this.usage().length);
  }

  /** How much a partition that holds `own` bytes should free now. */
  excess(own: number): number {
    const total = this.usage().reduce((sum, bytes) => sum + bytes, 0);
    // Only a partition past its even part gives way. There always is one, and it frees a fifth of that part or more.
    if (total <= this.limit || own * LOW_WATER <= this.share) return 0;
    return Math.min(own - this.share, total - LOW_WATER * this.limit);
  }
}
