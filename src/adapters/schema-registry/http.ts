import { DiagnosedError } from '../../daemon/errors.js';
import { fetchProblem } from '../../base/errors.js';
import type { SchemaRegistrySettings } from './settings.js';

export interface Answer {
  status: number;
  text: string;
  /** Null when the text is not JSON. */
  json: unknown;
}

/** Requests to one of a registry's APIs. Every failure is a `DiagnosedError`. */
export class RegistryHttp {
  readonly #headers = new Headers({ accept: 'application/vnd.schemaregistry.v1+json, application/json, */*' });

  constructor(
    readonly url: string,
    { username, password, token }: SchemaRegistrySettings,
    private readonly timeout: number,
  ) {
    if (token) this.#headers.set('authorization', `Bearer ${token}`);
    if (username)
      this.#headers.set('authorization', `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`);
  }

  async get(path: string): Promise<Answer> {
    const { status, text } = await this.#request(path);
    if (status !== 401 && status !== 403) return { status, text, json: jsonOf(text) };
    throw new DiagnosedError(
      'registry-refused',
      `The schema registry at ${this.url} refused to show ${path} (status ${status}).`,
      'Set schemaRegistry.username and schemaRegistry.password, or schemaRegistry.token, with the right to read.',
    );
  }

  unavailable(cause: string): DiagnosedError {
    return new DiagnosedError(
      'registry-unavailable',
      `The schema registry at ${this.url} cannot be read: ${cause}.`,
      'Check schemaRegistry.url and the registry. Messages wait, and are scored once it answers.',
    );
  }

  async #request(path: string): Promise<{ status: number; text: string }> {
    try {
      const signal = AbortSignal.timeout(this.timeout);
      const response = await fetch(this.url + path, { headers: this.#headers, signal });
      return { status: response.status, text: await response.text() };
    } catch (error) {
      throw this.unavailable(fetchProblem(error) || 'no connection');
    }
  }
}

function jsonOf(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}
