// How well faults are found, beside the peers: npm run bench:detection -- [PART...]
import { printHeader, printRow, selectParts } from '../lib/report.mjs';
import { ablation } from './ablation.mjs';
import { calibration } from './calibration.mjs';
import { coldStart } from './cold-start.mjs';
import { flights } from './flights.mjs';
import { recorded } from './recorded.mjs';

const PARTS = { 'cold-start': coldStart, recorded, flights, calibration, ablation };

for (const [, { header, rows }] of selectParts(PARTS, process.argv.slice(2))) {
  printHeader(...header);
  for (const row of rows()) printRow(...row);
  console.log();
}
