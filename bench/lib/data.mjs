import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { createTable } from '../../dist/extremes/table.js';

/** A file under TAILWATCH_DATA as text, or null when it is not there. */
export function readDataFile(name) {
  const path = process.env.TAILWATCH_DATA && join(process.env.TAILWATCH_DATA, name);
  if (!path || !existsSync(path)) {
    console.error(`Skipped ${name}: set TAILWATCH_DATA to the folder that holds it.`);
    return null;
  }
  return (path.endsWith('.gz') ? gunzipSync(readFileSync(path)) : readFileSync(path)).toString();
}

/** A plain CSV file under TAILWATCH_DATA as `{ names, table }`, or null. Words are numbered as they first appear. */
export function readDataTable(name) {
  const [header, ...lines] = readDataFile(name)?.trimEnd().split(/\r?\n/) ?? [];
  if (header === undefined) return null;
  const names = header.split(',');
  const codes = names.map(() => new Map());
  const table = createTable(lines.length, names.length);
  const parse = (cell, column) => {
    if (cell === '' || !Number.isNaN(Number(cell))) return parseFloat(cell);
    if (!codes[column].has(cell)) codes[column].set(cell, codes[column].size);
    return codes[column].get(cell);
  };
  lines.forEach((line, i) => table.values.set(line.split(',').map(parse), i * names.length));
  return { names, table };
}

/** Columns that hold answers or times. */
const NOT_FEATURES = ['label', 'class', 'attack', 'date', 'year'];

/** Splits what `readDataTable` returns into the features and the labels, if there are any. */
export function splitFeatures({ names, table }) {
  const kept = [...names.keys()].filter((column) => !NOT_FEATURES.includes(names[column]));
  const at = (row, column) => table.values[row * table.columns + column];
  const features = createTable(table.rows, kept.length);
  for (let i = 0; i < table.rows; i++)
    kept.forEach((column, j) => (features.values[i * kept.length + j] = at(i, column)));
  const label = names.indexOf('label');
  const labels = label < 0 ? null : Array.from({ length: table.rows }, (_, i) => at(i, label));
  return { names: kept.map((column) => names[column]), table: features, labels };
}
