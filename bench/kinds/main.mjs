// How well anomalies are sorted into kinds, and at what cost: npm run bench:kinds -- [PART...]
import { printHeader, printRow, selectParts } from '../lib/report.mjs';
import { cost } from './cost.mjs';
import { matching } from './matching.mjs';
import { recorded } from './recorded.mjs';
import { simulated } from './simulated.mjs';

for (const [, { header, rows }] of selectParts({ matching, simulated, recorded, cost }, process.argv.slice(2))) {
  printHeader(...header);
  for await (const row of rows()) printRow(...row);
  console.log();
}
