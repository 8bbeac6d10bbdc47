/** Finds a schema and all that it refers to, through Confluent's API or Apicurio's own. */
import { z } from 'zod';
import type { SchemaId } from './framing.js';
import { RegistryHttp, type Answer } from './http.js';
import type { SchemaRegistrySettings } from './settings.js';

export interface RegisteredSchema {
  type: string;
  text: string;
  /** The text of all that it refers to, directly or not, by name. Each comes after those that it needs. */
  references: Map<string, string>;
}

interface Entry {
  type: string;
  text: string;
  references: { name: string; path: string }[];
}

/** Null when the registry itself says that there is no such schema. */
type ReadEntry = (http: RegistryHttp, path: string) => Promise<Entry | null>;

const APICURIO_URL = /\/apis\/(ccompat|registry)\/v\d+$/;

export class Catalogue {
  readonly #confluent: RegistryHttp;
  readonly #apicurio: RegistryHttp | null;
  readonly #prefixed: Record<string, SchemaId['form']>;

  constructor(settings: SchemaRegistrySettings & { url: string }, timeout: number) {
    const url = settings.url.replace(/\/+$/, '');
    const api = APICURIO_URL.exec(url)?.[1];
    this.#confluent = new RegistryHttp(url, settings, timeout);
    // Apicurio 3 still serves version 2 of its API.
    const own = api === 'ccompat' ? url.replace(APICURIO_URL, '/apis/registry/v2') : url;
    this.#apicurio = api ? new RegistryHttp(own, settings, timeout) : null;
    const { apicurioId } = settings;
    this.#prefixed = {
      short: apicurioId ?? (api === 'registry' ? 'contentId' : 'short'),
      long: apicurioId ?? 'globalId',
    };
  }

  /** Null when the registry says that there is no such schema. */
  schema({ form, value }: SchemaId): Promise<RegisteredSchema | null> {
    const kind = this.#prefixed[form] ?? form;
    if (this.#apicurio && (kind === 'globalId' || kind === 'contentId')) {
      return gather(this.#apicurio, apicurioEntry, `/ids/${kind}s/${value}`);
    }
    return gather(this.#confluent, confluentEntry, `/schemas/${kind === 'guid' ? 'guids' : 'ids'}/${value}`);
  }
}

async function gather(http: RegistryHttp, read: ReadEntry, path: string): Promise<RegisteredSchema | null> {
  const [references, seen] = [new Map<string, string>(), new Set<string>()];
  async function collect(entry: Entry): Promise<void> {
    for (const { name, path } of entry.references) {
      if (seen.has(name)) continue;
      seen.add(name);
      const referenced = await read(http, path);
      if (!referenced) throw http.unavailable(`it has no schema at ${path}`);
      await collect(referenced);
      references.set(name, referenced.text);
    }
  }
  const entry = await read(http, path);
  if (entry) await collect(entry);
  return entry && { ...entry, references };
}

/** A bare 404 may come from a wrong URL or a proxy, and proves nothing. */
const notFoundSchema = z.union([
  z.object({ error_code: z.literal(40403) }),
  z.object({ name: z.string().regex(/^(Artifact|Content|Version)NotFoundException$/) }),
]);
const isNotFound = ({ status, json }: Answer) => status === 404 && notFoundSchema.safeParse(json).success;

function expected<T>(schema: z.ZodType<T>, { status, json }: Answer, http: RegistryHttp, path: string): T {
  const body = schema.safeParse(json);
  if (status === 200 && body.success) return body.data;
  throw http.unavailable(`it answered ${path} with status ${status} and no schema`);
}

const confluentSchema = z.object({
  schema: z.string(),
  schemaType: z.string().nullish(),
  references: z.array(z.object({ name: z.string(), subject: z.string(), version: z.int() })).nullish(),
});

const confluentEntry: ReadEntry = async (http, path) => {
  const answer = await http.get(path);
  if (isNotFound(answer)) return null;
  const { schema, schemaType, references } = expected(confluentSchema, answer, http, path);
  return {
    type: schemaType ?? 'AVRO',
    text: schema,
    references: (references ?? []).map(({ name, subject, version }) => ({
      name,
      // Old messages outlive the soft deletion of what their schema refers to.
      path: `/subjects/${encodeURIComponent(subject)}/versions/${version}?deleted=true`,
    })),
  };
};

const apicurioReferencesSchema = z.array(
  z.object({ name: z.string(), groupId: z.string().nullish(), artifactId: z.string(), version: z.string() }),
);

const apicurioEntry: ReadEntry = async (http, path) => {
  const isVersion3 = http.url.endsWith('/v3') && path.startsWith('/groups/');
  const content = await http.get(isVersion3 ? `${path}/content` : path);
  if (isNotFound(content)) return null;
  expected(z.unknown(), content, http, path);
  // The content may be any text, so it is this list that tells the registry from a login page.
  const references = expected(apicurioReferencesSchema, await http.get(`${path}/references`), http, path);
  return {
    type: typeOf(content),
    text: content.text,
    references: references.map(({ name, groupId, artifactId, version }) => {
      const [group, artifact, number] = [groupId ?? 'default', artifactId, version].map(encodeURIComponent);
      return { name, path: `/groups/${group}/artifacts/${artifact}/versions/${number}` };
    }),
  };
};

/** Content that is asked for by its id comes without its type. */
function typeOf({ json }: Answer): string {
  if (json === null) return 'PROTOBUF';
  const { $schema, properties, type } = json as Record<string, unknown>;
  return $schema || properties || type === 'object' ? 'JSON' : 'AVRO';
}
