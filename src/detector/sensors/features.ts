import { z } from 'zod';
import { featureSchema, type DetectorSettings, type FeatureSettings } from '../settings.js';
import { MOST_FEATURES } from '../terms.js';

const UNDECLARED = featureSchema.parse({});

export const storedFeaturesSchema = z.array(
  z.object({ name: z.string(), kind: featureSchema.shape.kind, turn: z.number(), retired: z.boolean() }),
);

/** Gives each feature of a model a lasting index, whatever order or subset of them an event carries. */
export class Features {
  readonly names: string[] = [];
  readonly declared: FeatureSettings[] = [];
  /** Those whose kind changed since the snapshot, and which are learned anew under a new index. */
  readonly redeclared: string[] = [];
  /** Whether none is a counter or an angle. */
  allGauges = true;
  private readonly indices = new Map<string, number>();
  private readonly layouts = new WeakMap<readonly string[], Int32Array>();

  constructor(
    private readonly declarations: DetectorSettings['features'],
    stored: z.infer<typeof storedFeaturesSchema> = [],
  ) {
    for (const { name, kind, turn, retired } of stored) {
      const now = this.add(name);
      const changed = now.kind !== kind || (kind === 'angle' && now.turn !== turn);
      if (retired || changed) this.indices.delete(name);
      if (changed && !retired) this.redeclared.push(name);
    }
  }

  /** The index of each name, adding the new ones; null if that would make too many. */
  layout(names: readonly string[]): Int32Array | null {
    const cached = this.layouts.get(names);
    if (cached) return cached;
    // Sorted, so that not even rounding depends on the order of an event's fields.
    const added = names.filter((name) => !this.indices.has(name)).sort();
    if (this.names.length + added.length > MOST_FEATURES) return null;
    for (const name of added) this.add(name);
    const layout = Int32Array.from(names, (name) => this.indices.get(name)!);
    this.layouts.set(names, layout);
    return layout;
  }

  indexOf(name: string): number | undefined {
    return this.indices.get(name);
  }

  isRetired(index: number): boolean {
    return this.indices.get(this.names[index]) !== index;
  }

  snapshot(): z.infer<typeof storedFeaturesSchema> {
    return this.declared.map(({ kind, turn }, j) => ({ name: this.names[j], kind, turn, retired: this.isRetired(j) }));
  }

  private add(name: string): FeatureSettings {
    const declared = Object.hasOwn(this.declarations, name) ? this.declarations[name] : UNDECLARED;
    this.indices.set(name, this.names.length);
    this.names.push(name);
    this.declared.push(declared);
    this.allGauges &&= declared.kind === 'gauge';
    return declared;
  }
}
