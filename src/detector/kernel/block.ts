import { z } from 'zod';
import { SnapshotError, storedBytes, storedCount } from '../snapshot.js';
import { CHUNK, MOST_FEATURES } from '../terms.js';
import { claim, copy, makeRoom, moveIn, moveOut, packed, rounded, vacate, type Plot } from './arena.js';
import { kernel, memory } from './kernel.js';

/** What a block's own objects take. */
const OVERHEAD = 300;

export const storedBlockSchema = z.object({ sensors: storedCount.max(MOST_FEATURES), packed: storedBytes });
export type StoredBlock = z.infer<typeof storedBlockSchema>;

const extents = new Uint32Array(memory.buffer, kernel.extents.value);
const abandoned = new FinalizationRegistry<Plot>(vacate);

/** The size of a block, and where its tables lie in it. */
interface Plan {
  bytes: number;
  tables: { bytes: number; start: number }[];
}

/** One sort of block. The kernel works on one block of each sort at a time. */
export class Layout {
  private address = 0;
  private sensors = 0;
  private readonly plans = new Map<number, Plan>();

  constructor(
    /** Returns how many tables such a block has. */
    private readonly bindTables: (address: number, sensors: number) => number,
    /** Turns the zeros of the bound block into a fresh state. */
    readonly blank: (sensors: number) => void,
  ) {}

  bind(address: number, sensors: number): void {
    if (address !== this.address || sensors !== this.sensors) this.bindTables(address, sensors);
    this.address = address;
    this.sensors = sensors;
  }

  /** This may leave no block bound. */
  plan(sensors: number): Plan {
    if (!this.plans.has(sensors)) this.plans.set(sensors, this.measure(sensors));
    return this.plans.get(sensors)!;
  }

  private measure(sensors: number): Plan {
    const length = this.bindTables((this.address = 0), sensors);
    const tables = Array.from({ length }, (_, i) => ({ bytes: extents[2 * i], start: extents[2 * i + 1] }));
    const last = tables[length - 1];
    return { bytes: CHUNK * Math.ceil((last.start + last.bytes) / CHUNK), tables };
  }
}

/** State that the kernel works on: a few flat tables, with a row for each sensor. */
export class Block {
  sensors = 0;
  private plot: Plot | null = null;

  constructor(
    private readonly layout: Layout,
    stored?: StoredBlock | null,
  ) {
    if (!stored) return;
    makeRoom();
    this.adopt({ address: 0, bytes: layout.plan(stored.sensors).bytes, packed: stored.packed }, stored.sensors);
    if (!moveIn(this.plot!))
      throw new SnapshotError(`cannot restore the state of ${stored.sensors} sensors: it is cut or padded`);
  }

  get exists(): boolean {
    return this.plot !== null;
  }

  /** Has the kernel work on this block. It must exist. */
  bind(): void {
    const plot = this.plot!;
    if (plot.address === 0) moveIn(plot);
    this.layout.bind(plot.address, this.sensors);
  }

  /** Makes it exist, with at least so many sensors. New ones are blank. */
  grow(sensors: number): void {
    const { layout, plot: old } = this;
    if (old && sensors <= this.sensors) return;
    const [from, to] = [layout.plan(this.sensors), layout.plan(sensors)];
    const plot = claim(to.bytes);
    layout.bind(plot.address, sensors);
    layout.blank(sensors);
    if (old?.address === 0) moveIn(old);
    this.adopt(plot, sensors);
    if (!old) return;
    from.tables.forEach(({ start, bytes }, i) => copy(old.address + start, plot.address + to.tables[i].start, bytes));
    vacate(old);
  }

  /** Gives up its place in the kernel's memory, which it otherwise keeps until it is collected. It still works. */
  shelve(): void {
    if (this.plot) moveOut(this.plot);
  }

  snapshot(): StoredBlock | null {
    return this.plot && { sensors: this.sensors, packed: packed(this.plot) };
  }

  get bytes(): number {
    return this.plot ? OVERHEAD + rounded(this.plot.bytes) : 0;
  }

  private adopt(plot: Plot, sensors: number): void {
    if (this.plot) abandoned.unregister(this.plot);
    abandoned.register(this, plot, plot);
    this.plot = plot;
    this.sensors = sensors;
  }
}
