import { isObject } from '../formats/messages/objects.js';
import { childSchema, configJsonSchema, forms, type SchemaNode } from './paths.js';
import type { Config } from './schema.js';

const REDACTED = '[redacted]';
/** A user is kept only before a password: alone, some clients take it for one. */
const URL_CREDENTIALS = /(:\/\/(?:[^:/@]*:)?).*@/s;

/** A copy that is safe to print: without the settings marked `secret`, and without passwords in URLs. */
export function redacted(config: Config): unknown {
  return redact(config, configJsonSchema());
}

function redact(value: unknown, node: SchemaNode = {}): unknown {
  if (value === undefined || value === null) return value;
  if ([node, ...forms(node)].some((form) => form.secret)) return REDACTED;
  if (typeof value === 'string') return value.replace(URL_CREDENTIALS, `$1${REDACTED}@`);
  if (Array.isArray(value)) {
    const items = forms(node).find((form) => form.items)?.items as SchemaNode | undefined;
    return value.map((item) => redact(item, items));
  }
  if (!isObject(value)) return value;

  return Object.fromEntries(
    Object.entries(value).map(([name, inner]) => [name, redact(inner, childSchema(node, name))]),
  );
}
