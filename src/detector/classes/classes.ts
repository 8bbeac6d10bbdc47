import { wildcard } from '../../base/wildcard.js';
import { milliseconds } from '../duration.js';
import { stateFields } from '../sensors/state-words.js';
import type { Reading, Tags } from '../messages.js';
import { methodOf } from '../methods.js';
import type { Start } from '../model.js';
import { featureSchema, type DetectorSettings } from '../settings.js';
import type { Snapshot } from '../snapshot.js';
import { taggedSchema } from '../stored/stream.js';
import type { Stream } from '../stream.js';
import type { Match } from './settings.js';

type ClassOverrides = DetectorSettings['classes'][string];

/** How models begin, with the reference models of the classes that have their own. */
export interface ClassStart extends Start {
  references?: ReadonlyMap<string, Snapshot>;
}

/** A class that has no reference model takes the general one, unless its method is another. */
export function referenceOf(settings: DetectorSettings, { reference, references }: ClassStart): Snapshot | undefined {
  if (settings.class === undefined) return reference;
  const inherited = reference && methodOf(reference) === settings.model.method ? reference : undefined;
  return references?.get(settings.class) ?? inherited;
}

/** The fields whose text the events must carry as tags. */
export function tagFields({
  runs,
  features,
  classes,
}: Pick<DetectorSettings, 'runs' | 'features' | 'classes'>): string[] {
  const ofClasses = Object.values(classes).flatMap(({ match, runs, features }) => [
    match.field,
    runs?.field,
    ...stateFields(features),
  ]);
  return [...new Set([runs.field, ...stateFields(features), ...ofClasses])].filter((field) => field !== undefined);
}

/** Gives each key the complete settings of its class. They are the same object for all keys of one class. */
export class Classes {
  /** The general settings, which are for keys of no class, and then each class's. */
  readonly all: readonly DetectorSettings[];
  /** The fields that classes match on. */
  readonly fields: readonly string[];
  private readonly declared: { matches: ReturnType<typeof matcher>; settings: DetectorSettings }[];

  constructor(readonly general: DetectorSettings) {
    const classes = Object.entries(general.classes);
    this.declared = classes.map(([name, own]) => ({
      matches: matcher(own.match),
      settings: overlay(general, name, own),
    }));
    this.all = [general, ...this.declared.map(({ settings }) => settings)];
    this.fields = [...new Set(classes.flatMap(([, { match }]) => match.field ?? []))];
  }

  /** The settings of the first class that matches, with its name as `class`; or else the general ones. */
  of(key: string, tags?: Tags): DetectorSettings {
    return this.declared.find(({ matches }) => matches(key, tags))?.settings ?? this.general;
  }

  /** For a key that is to be restored from a stream's snapshot. */
  ofStored(key: string, stream: unknown): DetectorSettings {
    return this.of(key, this.fields.length > 0 ? taggedSchema.safeParse(stream).data?.tags : undefined);
  }

  /** The settings of the class that an event moves its key to; null if it stays. A field that it lacks is as before. */
  movedBy(stream: Stream, { tags }: Reading): DetectorSettings | null {
    if (!tags || this.fields.every((field) => !Object.hasOwn(tags, field) || tags[field] === stream.tags?.[field]))
      return null;
    const settings = this.of(stream.key, { ...stream.tags, ...tags });
    return settings.class === stream.model.settings.class ? null : settings;
  }

  /** The least `runs.every`, in milliseconds. */
  get shortestRun(): number {
    return Math.min(...this.all.map(({ runs }) => milliseconds(runs.every)));
  }

  /** The general settings if there is no such class. */
  named(name: string | undefined): DetectorSettings {
    return this.all.find((settings) => settings.class === name) ?? this.general;
  }
}

export const patternsOf = (given: Match['is']): string[] => [given ?? '*'].flat().map(String);

function matcher({ key, field, is }: Match): (key: string, tags?: Tags) => boolean {
  const [keys, texts] = [key, is].map((given) => patternsOf(given).map(wildcard));
  return (name, tags = {}) =>
    keys.some((fits) => fits(name)) &&
    (field === undefined || (Object.hasOwn(tags, field) && texts.some((fits) => fits(tags[field]))));
}

function overlay(general: DetectorSettings, name: string, own: ClassOverrides): DetectorSettings {
  const features = new Map(Object.entries(general.features));
  for (const [feature, declared] of Object.entries(own.features ?? {}))
    features.set(feature, over(features.get(feature) ?? featureSchema.parse({}), declared));
  return {
    ...general,
    class: name,
    alert: over(general.alert, own.alert),
    model: over(general.model, own.model),
    incidents: over(general.incidents, own.incidents),
    runs: over(general.runs, own.runs),
    features: Object.fromEntries(features),
    rules: { ...general.rules, ...own.rules },
  };
}

/** A program may well pass `undefined` for what it leaves out. */
function over<Section extends object>(general: Section, own: Partial<Section> = {}): Section {
  return { ...general, ...Object.fromEntries(Object.entries(own).filter(([, value]) => value !== undefined)) };
}
