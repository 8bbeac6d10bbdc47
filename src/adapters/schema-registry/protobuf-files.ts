import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import protobuf from 'protobufjs';

const require = createRequire(import.meta.url);

/** Google's files, which a registry knows by heart and so does not list among a schema's references. */
const GOOGLE_FILE = /^google(\/\w+)+\.proto$/;
/** protobufjs brings google/protobuf, and the build copies the others. This path holds from src/ and from dist/. */
const FOLDERS = [
  dirname(require.resolve('protobufjs/package.json')),
  fileURLToPath(new URL('../../../dist/protos', import.meta.url)),
];

/** protobufjs has these as definitions, not as files. They are there even for a schema that forgets to import them. */
const WELL_KNOWN = ['any', 'duration', 'empty', 'field_mask', 'struct', 'timestamp', 'wrappers'].map(
  (name) => `google/protobuf/${name}.proto`,
);

/** Of Confluent's own files, only this one has a type that a value can be of. */
const CONFLUENT_DECIMAL = {
  name: 'confluent/type/decimal.proto',
  text: 'syntax = "proto3"; package confluent.type; message Decimal { bytes value = 1; uint32 precision = 2; int32 scale = 3; }',
};

/** The types of a schema's file and of all that it imports. */
export class ProtoFiles {
  readonly root = new protobuf.Root();
  /** Those that the schema's own file declares at its top, in order. */
  readonly messages: protobuf.Type[];
  readonly #loaded = new Set<string>();

  /** `references` holds the files that the registry gave, by name. */
  constructor(
    schema: string,
    private readonly references: ReadonlyMap<string, string>,
  ) {
    const { package: name, imports } = this.#parse(schema);
    // Listed before the imports, which may add messages to the same package.
    this.messages = messagesIn(name ? this.root.define(name) : this.root);
    for (const file of [...references.keys(), ...imports, ...WELL_KNOWN]) this.#load(file);
    this.root.resolveAll();
  }

  /** A file that is nowhere to be found does no harm if it only declares options. */
  #load(file: string): void {
    if (this.#loaded.has(file)) return;
    this.#loaded.add(file);
    const text = this.references.get(file) ?? builtIn(file);
    if (text === undefined) this.root.addJSON(protobuf.common.get(file)?.nested ?? {});
    else for (const imported of this.#parse(text).imports) this.#load(imported);
  }

  #parse(text: string) {
    const parsed = protobuf.parse(withoutOptionMessages(text), this.root, { keepCase: true });
    return { package: parsed.package, imports: [...(parsed.imports ?? []), ...(parsed.weakImports ?? [])] };
  }
}

export const messagesIn = (parent: protobuf.NamespaceBase): protobuf.Type[] =>
  parent.nestedArray.filter((item) => item instanceof protobuf.Type);

function builtIn(file: string): string | undefined {
  if (file === CONFLUENT_DECIMAL.name) return CONFLUENT_DECIMAL.text;
  if (!GOOGLE_FILE.test(file) || WELL_KNOWN.includes(file)) return undefined;
  const path = FOLDERS.map((folder) => join(folder, file)).find(existsSync);
  return path && readFileSync(path, 'utf8');
}

const TOKENS = /\/\/.*|\/\*[^]*?\*\/|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\s+|\w+|[^]/g;

/**
 * An option's value can be a message in text format, as in `[(rule) = { in: [{ a: 1 }] }]`. protobufjs parses only
 * some of those, and no reading depends on one, so each becomes 0. Nowhere else does a brace follow an equals sign.
 */
function withoutOptionMessages(text: string): string {
  let [depth, previous] = [0, ''];
  return text.replace(TOKENS, (token) => {
    if (/^(\s|\/[/*])/.test(token)) return token;
    const opens = token === '{' && (depth > 0 || previous === '=');
    previous = token;
    if (opens) return depth++ === 0 ? '0' : '';
    if (depth === 0) return token;
    if (token === '}') depth--;
    return '';
  });
}
