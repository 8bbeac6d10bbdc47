import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { ensureBuilt } from './lib/build.mjs';
import { keepManifests } from './lib/layouts.mjs';
import { inProject } from './lib/project.mjs';
import { withSettingsReference } from './lib/settings-reference.mjs';

await ensureBuilt();
const { configJsonSchema } = await import('../dist/config/paths.js');
const { schemaDocuments } = await import('../dist/server/schemas/documents.js');
const { LAYOUTS } = await import('../dist/detector/kernel/compiled.js');

for (const file of keepManifests(LAYOUTS)) console.log(file);

mkdirSync(inProject('schemas'), { recursive: true });
for (const [name, document] of Object.entries(schemaDocuments(configJsonSchema()))) {
  writeFileSync(inProject('schemas', name), `${JSON.stringify(document, null, 2)}\n`);
  console.log(`schemas/${name}`);
}

const reference = inProject('docs', 'configuration.md');
writeFileSync(reference, withSettingsReference(readFileSync(reference, 'utf8'), configJsonSchema()));
console.log('docs/configuration.md');
