import { InlineDetector } from '../../dist/detector/inline-detector.js';
import { columnOf, rowOf } from '../../dist/extremes/table.js';
import { readDataFile, readDataTable } from '../lib/data.mjs';
import { mean } from '../lib/measures.mjs';
import { purity } from '../lib/purity.mjs';

const NOT_FEATURES = ['time', 'datetime', 'label', 'class', 'changepoint'];

/** The true class of a labelled anomaly. The servers have none, so each of their episodes is a class of its own. */
const FAMILIES = {
  alfa: { title: 'ALFA, by failed part', classOf: ({ file }) => /engine|elevator|rudder|aileron/.exec(file)[0] },
  shuttle: { title: 'Shuttle, by class', classOf: ({ recorded }) => recorded },
  smd: { title: 'SMD, by episode', classOf: ({ file, episode }) => `${file} ${episode}` },
  asd: { title: 'ASD, by episode', classOf: ({ file, episode }) => `${file} ${episode}` },
};

/** The alerts on labelled anomalies. */
function* alertsOf({ file, train }, classOf) {
  const { names, table } = readDataTable(file);
  const features = names.filter((name) => !NOT_FEATURES.includes(name));
  const columns = features.map((name) => names.indexOf(name));
  const labels = columnOf(table, names.indexOf('label'));
  const detector = new InlineDetector({}, { train });
  let episode = 0;
  for (let i = 0; i < table.rows; i++) {
    const row = rowOf(table, i);
    const reading = { id: String(i), key: file, time: null, features, values: columns.map((j) => row[j]) };
    const { cluster, contributors } = detector.observe(reading).result;
    if (labels[i] && !labels[i - 1]) episode++;
    if (!cluster || !labels[i]) continue;
    const truth = classOf({ file, episode, recorded: row[names.indexOf('class')] });
    yield { ...cluster, truth, first: `${contributors[0].feature}:${contributors[0].direction}` };
  }
}

function agreement(alerts, field) {
  const [ids, truths] = [alerts.map((alert) => alert[field]), alerts.map(({ truth }) => truth)];
  return `${purity(ids, truths).toFixed(2)}, ${purity(truths, ids).toFixed(2)}, ${new Set(ids).size}`;
}

export const recorded = {
  header: ['Data', 'Alerts', 'Classes (largest)', 'Cluster: purity, one id, ids', 'First contributor alone', 'Known'],
  *rows() {
    const streams = JSON.parse(readDataFile('streams.json') ?? '[]');
    for (const [family, { title, classOf }] of Object.entries(FAMILIES)) {
      const own = streams.filter(({ file }) => file.startsWith(`${family}/`));
      const alerts = own.flatMap((stream) => [...alertsOf(stream, classOf)]);
      if (alerts.length === 0) continue;
      const truths = alerts.map(({ truth }) => truth);
      const classes = `${new Set(truths).size} (${purity(
        truths.map(() => 0),
        truths,
      ).toFixed(2)})`;
      const known = mean(alerts.map((alert) => +alert.known)).toFixed(2);
      yield [title, alerts.length, classes, agreement(alerts, 'id'), agreement(alerts, 'first'), known];
    }
  },
};
