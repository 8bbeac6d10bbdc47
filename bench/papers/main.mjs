// Prints our results beside the published ones: npm run bench:papers -- [--repeats N] [PART...]
import { parseArgs } from 'node:util';
import { readDataTable } from '../lib/data.mjs';
import { printHeader, printRow, selectParts, verdict } from '../lib/report.mjs';
import { experiments as levels } from './clef-levels.mjs';
import { experiments as clef } from './clef.mjs';
import { experiments as damex } from './damex.mjs';
import { experiments as shuttle } from './mixture-shuttle.mjs';
import { experiments as mixture } from './mixture.mjs';
import { experiments as muscle } from './muscle.mjs';
import { experiments as timing } from './timing.mjs';

const { values, positionals } = parseArgs({ allowPositionals: true, options: { repeats: { type: 'string' } } });
if (values.repeats !== undefined && !/^[1-9]\d*$/.test(values.repeats)) {
  console.error(`--repeats must be a whole number of at least 1, not "${values.repeats}".`);
  process.exit(2);
}

const context = {
  repeats: (usual) => Number(values.repeats ?? usual),
  data: readDataTable,
};

const parts = selectParts({ ...damex, ...clef, ...levels, ...muscle, ...mixture, ...shuttle, ...timing }, positionals);
printHeader('Measure', 'Published', 'Ours', 'Target', 'Runs');
for (const [name, experiment] of parts) {
  console.error(`Running ${name}`);
  for (const row of await experiment(context)) printRow(row.measure, row.published, row.ours, verdict(row), row.runs);
}
