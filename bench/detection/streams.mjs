import { InlineDetector } from '../../dist/detector/inline-detector.js';
import { readDataFile } from '../lib/data.mjs';

let families;

/** The labelled streams that `streams.json` lists, by family. Empty without TAILWATCH_DATA. */
export function loadFamilies() {
  if (families) return families;
  families = new Map();
  for (const entry of JSON.parse(readDataFile('streams.json') ?? '[]')) {
    const family = entry.file.split('/')[0];
    families.set(family, [...(families.get(family) ?? []), load(entry)]);
  }
  return families;
}

function load({ file, drop = [], causes, ...entry }) {
  const [header, ...rows] = readDataFile(file)
    .trimEnd()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  const timeColumn = header.findIndex((name) => /^(date)?time$/.test(name));
  const columns = [...header.keys()].filter((j) => j !== timeColumn && ![...drop, 'label'].includes(header[j]));
  const features = columns.map((j) => header[j]);
  const readings = rows.map((row, i) => ({
    id: `${i}`,
    key: file,
    time: timeColumn < 0 ? null : Date.parse(row[timeColumn].replace(/ (.*)/, 'T$1Z')),
    features,
    values: columns.map((j) => parseFloat(row[j])),
  }));
  const labels = rows.map((row) => Number(row.at(-1)) === 1);
  return { ...entry, file, readings, labels, causes: causes ? loadCauses(causes, features) : [] };
}

/** Each line is `start-end:features`, with rows counted from the end of the training rows and features from 1. */
function loadCauses(file, features) {
  return readDataFile(file)
    .trim()
    .split('\n')
    .map((line) => {
      const [start, end, ...blamed] = line.trim().split(/[-:,]/).map(Number);
      return { start, end, blamed: blamed.map((number) => features[number - 1]) };
    });
}

/** What is measured: the results and labels after the training rows. */
export function run(stream, { options, train = stream.train, detector = new InlineDetector(options, { train }) } = {}) {
  const results = stream.readings.map((reading) => detector.observe(reading).result);
  return { stream, results: results.slice(train), labels: stream.labels.slice(train) };
}
