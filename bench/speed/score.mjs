import { spawnSync } from 'node:child_process';
import { closeSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { indices, rowOf } from '../../dist/extremes/table.js';
import { removeFolder, scratchFolder } from '../../test/support/folders.mjs';
import { sensorNames, simulateTelemetry } from './telemetry.mjs';

const [ROWS, COLUMNS] = [500_000, 38];
/** The two take turns, since a shared machine's speed changes from one quarter of a minute to the next. */
const ROUNDS = 4;
const BIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

const PRINT_CPU = `process.on('exit', () => console.error(JSON.stringify(process.cpuUsage())))`;
const READ_AND_PARSE = `
  let rest = '';
  for await (const chunk of fs.createReadStream(process.argv[1], 'utf8')) {
    const lines = (rest + chunk).split('\\n');
    rest = lines.pop();
    for (const line of lines) JSON.parse(line);
  }`;

function writeEvents(path) {
  const { table } = simulateTelemetry(ROWS, COLUMNS);
  const names = sensorNames(COLUMNS);
  const file = openSync(path, 'w');
  for (const row of indices(ROWS)) {
    const event = { key: 'machine', time: new Date(Date.UTC(2026, 0, 1, 0, 0, row)) };
    rowOf(table, row).forEach((value, j) => (event[names[j]] = value));
    writeSync(file, `${JSON.stringify(event)}\n`);
  }
  closeSync(file);
}

/** The CPU seconds of a whole Node process, start-up included, which writes its output to a file. */
function cpuSecondsOf(args, outputPath) {
  const output = openSync(outputPath, 'w');
  const preload = ['--import', `data:text/javascript,${encodeURIComponent(PRINT_CPU)}`];
  const options = { stdio: ['ignore', output, 'pipe'], encoding: 'utf8' };
  const { status, stderr } = spawnSync(process.execPath, [...preload, ...args], options);
  closeSync(output);
  if (status !== 0) throw new Error(`node ${args[0]} failed:\n${stderr}`);
  const { user, system } = JSON.parse(stderr.trimEnd().split('\n').at(-1));
  return (user + system) / 1e6;
}

function scoreRows() {
  const folder = scratchFolder('score');
  try {
    const [events, results] = [join(folder, 'events.jsonl'), join(folder, 'results.jsonl')];
    writeEvents(events);
    let [bare, ours] = [0, 0];
    for (let round = 0; round < ROUNDS; round++) {
      bare += cpuSecondsOf(['--input-type=module', '--eval', READ_AND_PARSE, events], results) / ROUNDS;
      ours += cpuSecondsOf([BIN, 'score', events], results) / ROUNDS;
    }
    return [
      {
        measure: `CPU time of \`score\` on ${ROWS.toLocaleString('en')} JSON lines, against reading and parsing them`,
        ours: `${ours.toFixed(2)} s: ${(ours / bare).toFixed(1)} times`,
        baseline: `${bare.toFixed(2)} s`,
        target: '≤ 4 times',
        met: ours <= 4 * bare,
      },
    ];
  } finally {
    removeFolder(folder);
  }
}

export const parts = { score: scoreRows };
