import { z } from 'zod';
import { DiagnosedError } from '../../daemon/errors.js';
import { fetchProblem } from '../../errors.js';
import type { SchemaRegistrySettings } from './settings.js';

/** The registry's own code for an unknown id. A bare 404 may come from a wrong URL or a proxy, and proves nothing. */
const SCHEMA_NOT_FOUND = 40403;

const entrySchema = z.object({
  schema: z.string(),
  schemaType: z.string().nullish(),
  references: z.array(z.object({ name: z.string(), subject: z.string(), version: z.int() })).nullish(),
});
type Entry = z.output<typeof entrySchema>;

export interface RegisteredSchema {
  type: string;
  text: string;
  /** The text of all that it refers to, directly or not, by name. Each comes after those that it needs. */
  references: Map<string, string>;
}

/** The read side of the Confluent REST API. Every failure is a `DiagnosedError`. */
export class RegistryClient {
  readonly #url: string;
  readonly #headers = new Headers({ accept: 'application/vnd.schemaregistry.v1+json, application/json' });

  constructor(
    { url, username, password, token }: SchemaRegistrySettings & { url: string },
    private readonly timeout: number,
  ) {
    this.#url = url.replace(/\/+$/, '');
    if (token) this.#headers.set('authorization', `Bearer ${token}`);
    if (username)
      this.#headers.set('authorization', `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`);
  }

  /** Null when the registry says that there is no such schema. */
  async schema(id: number): Promise<RegisteredSchema | null> {
    const entry = await this.#get(`/schemas/ids/${id}`);
    if (!entry) return null;
    const references = new Map<string, string>();
    await this.#collectReferences(entry, references, new Set());
    return { type: entry.schemaType ?? 'AVRO', text: entry.schema, references };
  }

  async #collectReferences(entry: Entry, texts: Map<string, string>, seen: Set<string>): Promise<void> {
    for (const { name, subject, version } of entry.references ?? []) {
      if (seen.has(name)) continue;
      seen.add(name);
      // Old messages outlive the soft deletion of what their schema refers to.
      const path = `/subjects/${encodeURIComponent(subject)}/versions/${version}?deleted=true`;
      const referenced = await this.#get(path);
      if (!referenced) throw this.#unavailable(`it has no schema at ${path}`);
      await this.#collectReferences(referenced, texts, seen);
      texts.set(name, referenced.schema);
    }
  }

  async #get(path: string): Promise<Entry | null> {
    const { status, body } = await this.#request(path);
    if (status === 401 || status === 403) {
      throw new DiagnosedError(
        'registry-refused',
        `The schema registry at ${this.#url} refused to show ${path} (status ${status}).`,
        'Set schemaRegistry.username and schemaRegistry.password, or schemaRegistry.token, with the right to read.',
      );
    }
    if (status === 404 && z.object({ error_code: z.literal(SCHEMA_NOT_FOUND) }).safeParse(body).success) return null;
    const entry = entrySchema.safeParse(body);
    if (status === 200 && entry.success) return entry.data;
    throw this.#unavailable(`it answered ${path} with status ${status} and no schema`);
  }

  async #request(path: string): Promise<{ status: number; body: unknown }> {
    try {
      const signal = AbortSignal.timeout(this.timeout);
      const response = await fetch(this.#url + path, { headers: this.#headers, signal });
      return { status: response.status, body: await response.json().catch(() => null) };
    } catch (error) {
      throw this.#unavailable(fetchProblem(error) || 'no connection');
    }
  }

  #unavailable(cause: string): DiagnosedError {
    return new DiagnosedError(
      'registry-unavailable',
      `The schema registry at ${this.#url} cannot be read: ${cause}.`,
      'Check schemaRegistry.url and the registry. Messages wait, and are scored once it answers.',
    );
  }
}
