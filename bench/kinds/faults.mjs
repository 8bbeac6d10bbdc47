// Streams whose faults are known. Each yields { reading, fault }, where `fault` is the id that it should get, or null.
import { Random } from '../../dist/extremes/index.js';
import { indices } from '../../dist/extremes/table.js';
import { FAULTS } from '../../dist/simulator/faults.js';
import { simulateFleet } from '../../dist/simulator/fleet.js';
import { SENSORS } from '../../dist/simulator/sensors.js';

const idOf = (shifts) =>
  Object.keys(shifts)
    .sort()
    .map((name) => `${name}:${shifts[name] > 0 ? 'high' : 'low'}`)
    .join('+');

export function* fleetFaults(seed) {
  const ids = new Map(FAULTS.map(({ name, sensors }) => [name, idOf(sensors)]));
  const features = Object.keys(SENSORS);
  const fleet = simulateFleet({ seed, truth: true });
  for (let id = 0; id < 30_000; id++) {
    const event = fleet.next().value;
    const values = features.map((name) => event[name]);
    const reading = { id: String(id), key: event.key, time: Date.parse(event.time), features, values };
    yield { reading, fault: ids.get(event.fault) ?? null };
  }
}

const HEALTHY_START = 2000;
const PERIOD = 200;
const OCCURRENCES = 48;

/** Sensor numbers: one alone, nested in a pair, nested in a triple; an overlapping pair; four together; another alone. */
const GROUPS = [[0], [0, 1], [0, 1, 2], [1, 5], [3, 4, 6, 7], [6]];

/**
 * Correlated Gaussian sensors. Six faults take turns, each occurrence with its own size.
 * A fault moves each of its sensors by between `balance` and 1 times that size, in standard deviations.
 */
export function* injectedFaults(seed, { sensors = 12, events = 20, sizes = [6, 30], balance = 0.6, memory = 0, ramp }) {
  const random = new Random(seed);
  const features = indices(sensors).map((j) => `s${j}`);
  const shift = () => (random.uniform() < 0.5 ? -1 : 1) * (balance + (1 - balance) * random.uniform());
  const shifts = features.map(shift);
  const faults = GROUPS.map((group) => Object.fromEntries(group.map((j) => [features[j], shifts[j]])));
  let factors = [0, 0, 0];
  let size;
  for (let i = -HEALTHY_START; i < PERIOD * OCCURRENCES; i++) {
    factors = factors.map((value) => memory * value + Math.sqrt(1 - memory ** 2) * random.normal());
    if (i % PERIOD === 0) size = sizes[0] * (sizes[1] / sizes[0]) ** random.uniform();
    const fault = i >= 0 && i % PERIOD < events ? faults[Math.floor(i / PERIOD) % faults.length] : null;
    const reached = ramp ? (size * ((i % PERIOD) + 1)) / events : size;
    const values = features.map(
      (name, j) => 0.8 * factors[j % 3] + 0.6 * random.normal() + reached * (fault?.[name] ?? 0),
    );
    yield { reading: { id: String(i), key: 'rig', time: null, features, values }, fault: fault && idOf(fault) };
  }
}
