import { ConfigError } from '../base/errors.js';
import { isObject } from '../formats/messages/objects.js';
import { forms, type Path, type SchemaNode, type Setting } from './paths.js';

/** Values from one source, to be laid over those of earlier sources. */
export interface Layer {
  path: Path;
  value: unknown;
  /** Where the user wrote the value at this path, for error messages. */
  source(path: Path): string;
}

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** A setting given as text, in a variable or a flag. */
export async function textLayer({ path, node }: Setting, text: string, source: string): Promise<Layer> {
  const structured =
    (text.startsWith('[') && accepts(node, 'array')) || (text.startsWith('{') && accepts(node, 'object'));
  return { path, value: structured ? await parseFlow(text, source) : fromText(node, text), source: () => source };
}

const accepts = (node: SchemaNode, ...types: string[]): boolean =>
  forms(node).some((form) => [form.type].flat().some((type) => type && types.includes(type)));

/** The setting's type decides, so that a password of digits stays text and an empty value is not zero. */
export function fromText(node: SchemaNode, text: string): unknown {
  if (accepts(node, 'number', 'integer') && NUMBER.test(text)) return Number(text);
  if (accepts(node, 'boolean') && /^(true|false)$/i.test(text)) return text.toLowerCase() === 'true';

  const list = forms(node).find((form) => form.type === 'array');
  if (!list || (accepts(node, 'string') && !text.includes(','))) return text;
  const items = text.split(',').map((item) => item.trim());
  return items.filter(Boolean).map((item) => fromText(list.items as SchemaNode, item));
}

async function parseFlow(text: string, source: string): Promise<unknown> {
  const { parseDocument } = await import('yaml');
  const document = parseDocument(text);
  // The parser's own message quotes the text, which may hold a secret.
  if (document.errors.length > 0) throw new ConfigError(`${source}: the value is not valid JSON or YAML`);
  return document.toJS();
}

/** Sections are merged name by name. Any other value, a list included, replaces the earlier one. */
export function merge(layers: readonly Layer[]): unknown {
  const nested = layers.map(({ path, value }) => path.reduceRight((inner, name) => ({ [name]: inner }), value));
  return nested.reduce(overlay, {});
}

function overlay(under: unknown, over: unknown): unknown {
  if (!isObject(under) || !isObject(over)) return over;
  const merged = new Map(Object.entries(under));
  for (const [name, value] of Object.entries(over)) merged.set(name, overlay(merged.get(name), value));
  return Object.fromEntries(merged);
}

/** The source of the value at `path`: the last layer that has it, or else the last that has a section around it. */
export function sourceOf(path: Path, layers: readonly Layer[]): string {
  for (let depth = path.length; depth >= 0; depth--) {
    const part = path.slice(0, depth);
    const layer = layers.findLast((candidate) => valueAt(merge([candidate]), part) !== undefined);
    if (layer) return layer.source(part);
  }
  return 'configuration';
}

function valueAt(value: unknown, path: Path): unknown {
  return path.reduce(
    (inner, name) =>
      typeof inner === 'object' && inner !== null && Object.hasOwn(inner, name)
        ? (inner as Record<string, unknown>)[name]
        : undefined,
    value,
  );
}
