import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { configJsonSchema } from '../../../src/config/paths.js';
import { ERROR_STATUS } from '../../../src/server/errors.js';
import { schemaDocuments } from '../../../src/server/schemas/documents.js';
import { publishedSchema, violations } from '../../support/json-schemas.mjs';

describe('the files in schemas/', () => {
  it('are what `npm run schemas` writes', () => {
    const published = Object.fromEntries(readdirSync('schemas').map((name) => [name, publishedSchema(name)]));
    expect(published).toEqual(schemaDocuments(configJsonSchema()));
  });

  it('accept the examples of docs/messages.md, and not a broken one', () => {
    const blocks = readFileSync('docs/messages.md', 'utf8').matchAll(/```json(.*?)```/gs);
    const [result, incident] = Array.from(blocks, ([, json]) => JSON.parse(json));
    expect(violations(publishedSchema('result.schema.json'), result)).toEqual([]);
    expect(violations(publishedSchema('incident.schema.json'), incident)).toEqual([]);
    expect(violations(publishedSchema('result.schema.json'), { ...result, score: 'high' })).not.toEqual([]);
  });

  it('accept a partial configuration, and not a misspelt one', () => {
    const schema = publishedSchema('config.schema.json');
    expect(violations(schema, { alert: { rate: 0.01 } })).toEqual([]);
    expect(violations(schema, { alert: { rte: 0.01 } })).not.toEqual([]);
  });
});

it('lists every error code in docs/api.md, with its status', () => {
  const rows = readFileSync('docs/api.md', 'utf8').matchAll(/^\| (\d+) \| `([\w-]+)`/gm);
  expect(Object.fromEntries(Array.from(rows, ([, status, code]) => [code, Number(status)]))).toEqual(ERROR_STATUS);
});
