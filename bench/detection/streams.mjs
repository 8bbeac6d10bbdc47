import { InlineDetector } from '../../dist/detector/inline-detector.js';
import { readDataFile } from '../lib/data.mjs';

/** Where a recording that has a period, but no times, is taken to start. */
const A_MONDAY = Date.UTC(2020, 0, 6);

/** The streams that an index in TAILWATCH_DATA lists, a family at a time. None without that folder. */
export function* eachFamily(index, wanted = () => true) {
  const entries = JSON.parse(readDataFile(index) ?? '[]')
    .map((entry) => ({ ...entry, family: entry.file.split('/')[0] }))
    .filter(wanted);
  for (const family of new Set(entries.map((entry) => entry.family)))
    yield [family, entries.filter((entry) => entry.family === family).map(load)];
}

function load({ file, drop = [], causes, period, ...entry }) {
  const [header, ...rows] = readDataFile(file)
    .trimEnd()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  const [timeColumn, labelColumn, classColumn] = [/^(date|time|datetime|timestamp)$/i, /^label$/, /^class$/].map(
    (name) => header.findIndex((title) => name.test(title)),
  );
  const columns = [...header.keys()].filter((j) => j !== timeColumn && j !== labelColumn && !drop.includes(header[j]));
  const features = columns.map((j) => header[j]);
  const timeOf = (row, i) =>
    period ? A_MONDAY + 1000 * period * i : timeColumn < 0 ? null : parseTime(row[timeColumn]);
  const readings = rows.map((row, i) => ({
    id: `${i}`,
    key: file,
    time: timeOf(row, i),
    features,
    values: columns.map((j) => parseFloat(row[j])),
  }));
  const labels = rows.map((row) => Number(row[labelColumn]) === 1);
  const classes = rows.map((row) => row[classColumn]);
  return { ...entry, file, readings, labels, classes, causes: causes ? loadCauses(causes, features) : [] };
}

/** Seconds since the epoch, or a date in UTC. */
const parseTime = (cell) => 1000 * Number(cell) || Date.parse(cell.replace(/[ T]([\d:.]+)$/, 'T$1Z'));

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

/** What is measured after the training rows: results, labels, whether an incident is open, and the rows that page. */
export function run(stream, { options, train = stream.train, detector = new InlineDetector(options, { train }) } = {}) {
  const measured = { stream, results: [], labels: stream.labels.slice(train), open: [], pages: [] };
  let open = false;
  stream.readings.forEach((reading, row) => {
    const { result, incidents } = detector.observe(reading);
    for (const { state } of incidents) open = state !== 'closed';
    if (row < train) return;
    measured.results.push(result);
    measured.open.push(open);
    if (incidents.some(({ state }) => state === 'opened')) measured.pages.push(row);
  });
  return measured;
}
