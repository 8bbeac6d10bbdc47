import { readFile } from 'node:fs/promises';
import { type Document, isMap, isScalar, isSeq, LineCounter, type Node, parseDocument, visit } from 'yaml';
import { ConfigError, fileProblem, messageOf } from '../base/errors.js';
import { decodeText } from '../formats/files/encoding.js';
import { isObject } from '../formats/messages/objects.js';
import { fromText, type Layer } from './layer.js';
import { childSchema, configJsonSchema, type Path, type SchemaNode } from './paths.js';

const QUOTING = 'a value that starts with punctuation needs quotes';

/** Errors never quote the file, which may hold secrets. */
export async function fileLayer(file: string): Promise<Layer> {
  const bytes = await readFile(file).catch((error) => {
    throw new ConfigError(`cannot read ${file}: ${fileProblem(error)}`);
  });
  const lineCounter = new LineCounter();
  const place = (offset = 0) => `${file}:${lineCounter.linePos(offset).line}`;
  // YAML counts a lone CR as a line break. The parser does not, and takes the whole file for its first comment.
  const text = (await decodeText(bytes)).replace(/\r\n?/g, '\n');
  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true });
  const problem = document.errors.at(0) ?? document.warnings.at(0);
  if (problem) throw new ConfigError(`${place(problem.pos[0])}: not valid YAML: ${problem.message.split(': ')[0]}`);
  visit(document, {
    Alias(_, alias) {
      if (!alias.resolve(document)) throw new ConfigError(`${place(alias.range?.[0])}: not valid YAML: ${QUOTING}`);
    },
  });

  const value = tidied(content(document, file), configJsonSchema());
  return { path: [], value, source: (path) => place(offsetOf(document.contents, path)) };
}

function content(document: Document, file: string): unknown {
  try {
    const value: unknown = document.toJS() ?? {};
    if (isObject(value)) return value;
  } catch (error) {
    throw new ConfigError(`${file}: ${messageOf(error)}`);
  }
  throw new ConfigError(`${file}: expected sections of settings, such as "alert:"`);
}

/**
 * Text is read as it is in a variable, so `brokers: a:9092` is a list. A name with nothing after it, such as a section
 * whose lines are all commented out, keeps its default.
 */
function tidied(value: unknown, node: SchemaNode): unknown {
  if (typeof value === 'string') return fromText(node, value);
  if (!isObject(value)) return value;
  const entries = Object.entries(value).filter(([, inner]) => inner !== null);
  return Object.fromEntries(entries.map(([name, inner]) => [name, tidied(inner, childSchema(node, name))]));
}

/** Where the deepest name of `path` that the file has is written. */
function offsetOf(node: unknown, [name, ...rest]: Path): number | undefined {
  if (isSeq(node)) return (node.items[Number(name)] as Node | undefined)?.range?.[0];
  const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === name) : undefined;
  return pair && (offsetOf(pair.value, rest) ?? (pair.key as Node).range?.[0]);
}
