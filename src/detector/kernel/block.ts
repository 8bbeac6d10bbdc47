import { z } from 'zod';
import { SnapshotError, storedBytes, storedCount } from '../snapshot.js';
import { MOST_FEATURES } from '../terms.js';
import { claim, makeRoom, moveIn, moveOut, packed, vacate, type Plot } from './arena.js';
import { LAYOUTS } from './compiled.js';
import { kernel } from './kernel.js';
import { Plan } from './manifest.js';

/** What a block's own objects take. */
const OVERHEAD = 300;

export const storedBlockSchema = z.object({
  /** Names its manifest in stored/layouts/. Blocks of format 2 named none. */
  layout: z.string().default('format-2'),
  sensors: storedCount.max(MOST_FEATURES),
  packed: storedBytes,
});
export type StoredBlock = z.infer<typeof storedBlockSchema>;

const abandoned = new FinalizationRegistry<Plot>(vacate);

/** One sort of block. The kernel works on one block of each sort at a time. */
export class Layout {
  readonly identity: string;
  /** Turns the zeros of the bound block into a fresh state. */
  readonly blank: (sensors: number) => void;
  private readonly bindTables: (address: number, sensors: number) => void;
  /** The plot that the copy is still equal to, which saves copying it for a key's next event. */
  mirrored: Plot | null = null;
  private address = 0;
  private sensors = 0;
  private readonly plans = new Map<string, Plan>();

  constructor(private readonly sort: keyof typeof LAYOUTS) {
    this.identity = LAYOUTS[sort].identity;
    this.bindTables = kernel[`bind${sort}Block`];
    this.blank = kernel[`blank${sort}Block`];
  }

  bind(address: number, sensors: number): void {
    if (address !== this.address || sensors !== this.sensors) this.bindTables(address, sensors);
    this.address = address;
    this.sensors = sensors;
  }

  plan(sensors: number, identity = this.identity): Plan {
    const { manifests } = LAYOUTS[this.sort];
    if (!Object.hasOwn(manifests, identity)) {
      const problem = `the state has the layout ${JSON.stringify(identity)}, which this release does not know`;
      throw new SnapshotError(`${problem}: upgrade tailwatch`, { newer: true });
    }
    const name = `${identity}/${sensors}`;
    if (!this.plans.has(name)) this.plans.set(name, new Plan(manifests[identity], sensors));
    return this.plans.get(name)!;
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
    const { sensors } = stored;
    const plan = layout.plan(sensors, stored.layout);
    makeRoom();
    this.adopt({ address: 0, bytes: plan.bytes, packed: stored.packed }, sensors);
    if (!moveIn(this.plot!))
      throw new SnapshotError(`cannot restore the state of ${sensors} sensors: it is cut or padded`);
    if (stored.layout !== layout.identity) this.rebuild(plan, sensors);
  }

  /** Has the kernel work on this block. It must exist. */
  bind(): void {
    this.layout.mirrored = null;
    this.layout.bind(this.address, this.sensors);
  }

  /** Makes it exist, with at least so many sensors. New ones are blank. */
  grow(sensors: number): void {
    if (!this.plot || sensors > this.sensors) this.rebuild(this.layout.plan(this.sensors), sensors);
  }

  /** Has the kernel work on a copy at this address, so that the block itself stays as it is. */
  bindCopy(address: number): void {
    if (this.layout.mirrored !== this.plot) kernel.copyBlock(this.address, address, this.plot!.bytes);
    this.layout.mirrored = null;
    this.layout.bind(address, this.sensors);
  }

  /** Takes on what that copy has become. */
  keepCopy(address: number): void {
    kernel.copyBlock(address, this.address, this.plot!.bytes);
    this.layout.mirrored = this.plot;
  }

  /** Gives up its place in the kernel's memory, which it otherwise keeps until it is collected. It still works. */
  shelve(): void {
    if (this.plot) moveOut(this.plot);
  }

  snapshot(): StoredBlock | null {
    return this.plot && { layout: this.layout.identity, sensors: this.sensors, packed: packed(this.plot) };
  }

  get bytes(): number {
    return this.plot ? OVERHEAD + this.plot.bytes : 0;
  }

  private get address(): number {
    if (this.plot!.address === 0) moveIn(this.plot!);
    return this.plot!.address;
  }

  /** Moves what it holds, which follows `former`, into a fresh block of the present layout. */
  private rebuild(former: Plan, sensors: number): void {
    const { layout, plot: old } = this;
    const plan = layout.plan(sensors);
    const plot = claim(plan.bytes);
    layout.bind(plot.address, sensors);
    layout.blank(sensors);
    if (old) {
      plan.copyFrom(former, this.address, plot.address);
      vacate(old);
    }
    this.adopt(plot, sensors);
  }

  private adopt(plot: Plot, sensors: number): void {
    if (this.plot) abandoned.unregister(this.plot);
    abandoned.register(this, plot, plot);
    this.plot = plot;
    this.sensors = sensors;
  }
}
