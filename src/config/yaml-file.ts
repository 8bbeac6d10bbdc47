import { readFile } from 'node:fs/promises';
import { isMap, isScalar, isSeq, LineCounter, type Node, parseDocument } from 'yaml';
import { ConfigError, fileProblem, messageOf } from '../errors.js';
import { decodeText } from '../formats/files/encoding.js';
import { isSection, type Layer } from './layer.js';
import type { Path } from './paths.js';

export async function fileLayer(file: string): Promise<Layer> {
  const bytes = await readFile(file).catch((error) => {
    throw new ConfigError(`cannot read ${file}: ${fileProblem(error)}`);
  });
  const lineCounter = new LineCounter();
  const place = (offset: number) => `${file}:${lineCounter.linePos(offset).line}`;
  // Pretty errors quote the line, which may hold a secret.
  const document = parseDocument(await decodeText(bytes), { lineCounter, prettyErrors: false, merge: true });
  const [error] = document.errors;
  if (error) throw new ConfigError(`${place(error.pos[0])}: ${error.message}`);

  let value: unknown;
  try {
    value = withoutBlanks(document.toJS() ?? {});
  } catch (error) {
    throw new ConfigError(`${file}: ${messageOf(error)}`);
  }
  if (!isSection(value)) throw new ConfigError(`${file}: expected sections of settings, such as "alert:"`);
  return { path: [], value, source: (path) => place(offsetOf(document.contents, path) ?? 0) };
}

/** A name with nothing after it, such as a section whose lines are all commented out, keeps its default. */
function withoutBlanks(value: unknown): unknown {
  if (!isSection(value)) return value;
  const entries = Object.entries(value).filter(([, inner]) => inner !== null);
  return Object.fromEntries(entries.map(([name, inner]) => [name, withoutBlanks(inner)]));
}

/** Where the deepest name of `path` that the file has is written. */
function offsetOf(node: unknown, [name, ...rest]: Path): number | undefined {
  if (isSeq(node)) return (node.items[Number(name)] as Node | undefined)?.range?.[0];
  const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === name) : undefined;
  return pair && (offsetOf(pair.value, rest) ?? (pair.key as Node).range?.[0]);
}
