import { InlineDetector } from '../../dist/detector/inline-detector.js';
import { mean } from '../lib/measures.mjs';
import { purity } from '../lib/purity.mjs';
import { fleetFaults, injectedFaults } from './faults.mjs';

const SEEDS = [1, 2, 3];

export const SCENARIOS = {
  'Simulated fleet': { stream: fleetFaults },
  'Simulated fleet, one shared model': { stream: fleetFaults, model: { scope: 'shared' } },
  'Steps of 6 to 30 σ': { stream: (seed) => injectedFaults(seed, { memory: 0.9 }) },
  'Single spikes': { stream: (seed) => injectedFaults(seed, { events: 1 }) },
  'Weak steps, 4 to 6 σ': { stream: (seed) => injectedFaults(seed, { sizes: [4, 6], balance: 0.8, memory: 0.9 }) },
  'Uneven steps, 10 to 1,000 σ': { stream: (seed) => injectedFaults(seed, { sizes: [10, 1000], balance: 0.3 }) },
  'Slow ramps': { stream: (seed) => injectedFaults(seed, { events: 60, sizes: [8, 20], memory: 0.9, ramp: true }) },
  'Steps among 100 sensors': { stream: (seed) => injectedFaults(seed, { sensors: 100, memory: 0.9 }) },
};

/** The alerts raised during faults, each with the number of that fault's occurrence on its key. */
export function alertsOf({ stream, model }, seed) {
  const detector = new InlineDetector({ model });
  const [alerts, previous, occurrences] = [[], new Map(), new Map()];
  for (const { reading, fault } of stream(seed)) {
    const { cluster } = detector.observe(reading).result;
    const series = `${reading.key} ${fault}`;
    if (fault !== previous.get(reading.key)) occurrences.set(series, (occurrences.get(series) ?? 0) + 1);
    previous.set(reading.key, fault);
    if (fault && cluster) alerts.push({ ...cluster, seed, fault, occurrence: occurrences.get(series) });
  }
  return alerts;
}

function quality(alerts) {
  const [ids, faults] = ['id', 'fault'].map((field) => alerts.map((alert) => `${alert.seed} ${alert[field]}`));
  const knownAt = (wanted) => mean(alerts.filter(({ occurrence }) => wanted(occurrence)).map(({ known }) => +known));
  return [
    mean(alerts.map(({ id, fault }) => +(id === fault))),
    purity(faults, ids),
    purity(ids, faults),
    knownAt((occurrence) => occurrence === 1),
    knownAt((occurrence) => occurrence >= 3),
  ];
}

export const simulated = {
  header: ['Faults', 'Alerts', 'Exact id', 'One id', 'Purity', 'Known, 1st time', 'Known, 3rd on'],
  *rows() {
    for (const [name, scenario] of Object.entries(SCENARIOS)) {
      const alerts = SEEDS.flatMap((seed) => alertsOf(scenario, seed));
      yield [name, alerts.length, ...quality(alerts).map((share) => share.toFixed(2))];
    }
  },
};
