// Measures speed and memory against the peers and against bare loops: npm run bench -- [PART...]
import { availableParallelism, cpus, totalmem } from 'node:os';
import { parts as daemon } from '../daemon/parts.mjs';
import { printHeader, printRow, selectParts, verdict } from '../lib/report.mjs';
import { parts as growth } from './growth.mjs';
import { parts as peers } from './peers.mjs';
import { parts as readers } from './readers.mjs';
import { parts as records } from './records.mjs';
import { parts as runs } from './runs.mjs';
import { parts as score } from './score.mjs';

const parts = selectParts(
  { ...peers, ...score, ...readers, ...growth, ...records, ...runs, ...daemon },
  process.argv.slice(2),
);
const memory = Math.round(totalmem() / 2 ** 30);
console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, ${memory} GB, Node ${process.versions.node}\n`);
printHeader('Measure', 'tailwatch', 'Baseline', 'Target');
for (const [name, part] of parts) {
  console.error(`Running ${name}`);
  for (const row of await part()) printRow(row.measure, row.ours, row.baseline, verdict(row));
}
