import { readFileSync } from 'node:fs';
import Ajv from 'ajv/dist/2020.js';

export const publishedSchema = (name) => JSON.parse(readFileSync(new URL(`../../schemas/${name}`, import.meta.url)));

/** Published objects are open to new fields. Closing them shows a field that is sent but not documented. */
const closed = (schema) =>
  JSON.parse(JSON.stringify(schema), (_name, value) =>
    value?.type === 'object' && value.properties ? { additionalProperties: false, ...value } : value,
  );

/** What is wrong with a value, by a validator that is not zod: nothing, if it is valid. */
export function violations(schema, value) {
  const ajv = new Ajv({ strict: false, validateFormats: false });
  return ajv.validate(closed(schema), value) ? [] : ajv.errors;
}

/** What is wrong with a response, by the OpenAPI document. `route` is as in `GET /v1/keys/{key}`. */
export function responseViolations(route, { status, body }) {
  const [method, path] = route.split(' ');
  const { paths, components } = publishedSchema('openapi.json');
  const { responses } = paths[path][method.toLowerCase()];
  return violations(
    { ...(responses[status] ?? responses.default).content['application/json'].schema, components },
    body,
  );
}
