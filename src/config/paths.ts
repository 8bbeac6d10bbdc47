/** Finds settings by name, in the JSON Schema of the configuration. */
import { distance } from 'fastest-levenshtein';
import { z } from 'zod';
import { configSchema } from './schema.js';

export type SchemaNode = z.core.JSONSchema.JSONSchema;
export type Path = readonly string[];
export interface Setting {
  path: Path;
  node: SchemaNode;
}

let root: SchemaNode | undefined;

/** The JSON Schema of a configuration file. */
export function configJsonSchema(): SchemaNode {
  return (root ??= { title: 'tailwatch configuration', ...z.toJSONSchema(configSchema, { io: 'input' }) });
}

/** The forms that a setting may take: the members of a union, or else just itself. */
export function forms(node: SchemaNode): SchemaNode[] {
  return (node.anyOf ?? node.oneOf)?.flatMap(forms) ?? [node];
}

export function children(node: SchemaNode): Map<string, SchemaNode> {
  return new Map(forms(node).flatMap((form) => Object.entries(form.properties ?? {}) as [string, SchemaNode][]));
}

/** The schema of the entries of a section whose names the user chooses, such as `features`. */
function entrySchema(node: SchemaNode): SchemaNode | undefined {
  return forms(node)
    .map((form) => form.additionalProperties)
    .find((entry) => typeof entry === 'object');
}

/** Empty for an unknown name. */
export const childSchema = (node: SchemaNode, name: string): SchemaNode =>
  children(node).get(name) ?? entrySchema(node) ?? {};

/** Every section and setting that has a fixed name. */
export function allSettings(node = configJsonSchema(), parent: Path = []): Setting[] {
  return [...children(node)].flatMap(([name, child]) => {
    const path = [...parent, name];
    return [{ path, node: child }, ...allSettings(child, path)];
  });
}

/** Resolves a dotted path. A name that the user chooses may itself hold dots: `features.engine.rpm.kind`. */
export function findSetting(words: Path, node = configJsonSchema(), path: Path = []): Setting | undefined {
  if (words.length === 0) return { path, node };
  const child = children(node).get(words[0]);
  if (child) return findSetting(words.slice(1), child, [...path, words[0]]);
  const entry = entrySchema(node);
  for (let taken = 1; entry && taken <= words.length; taken++) {
    const found = findSetting(words.slice(taken), entry, [...path, words.slice(0, taken).join('.')]);
    if (found) return found;
  }
  return undefined;
}

export function nearest(word: string, candidates: readonly string[]): string {
  const cost = (candidate: string) => distance(word.toLowerCase(), candidate.toLowerCase());
  return candidates.reduce((best, candidate) => (cost(candidate) < cost(best) ? candidate : best));
}

export function unknownSetting(path: Path): string {
  const parent = path.slice(0, -1);
  const siblings = [...children(findSetting(parent)?.node ?? {}).keys()].map((name) => [...parent, name].join('.'));
  const known = allSettings().map((setting) => setting.path.join('.'));
  const given = path.join('.');
  // A right name in the wrong place is likelier than a name with many letters wrong.
  const misplaced = known.filter((name) => name.endsWith(`.${given}`));
  const suggestion = nearest(given, misplaced.length > 0 ? misplaced : [...siblings, ...known]);
  return `unknown setting ${given}; did you mean ${suggestion}?`;
}
