import { Random } from '../extremes/random.js';
import { Aircraft, type Readings } from './aircraft.js';
import { FAULTS } from './faults.js';

export interface FleetOptions {
  /** How many. Default 6. */
  aircraft?: number;
  seed?: number;
  /** The time of the first events, in milliseconds since the epoch. */
  start?: number;
  /** Milliseconds of event time between two events of one aircraft. Default 1000. */
  interval?: number;
  /** False keeps every aircraft healthy. */
  faults?: boolean;
  /** True adds `label` and `fault` to every event. */
  truth?: boolean;
}

type FleetEvent = Readings & {
  key: string;
  /** ISO 8601. */
  time: string;
  /** 1 during a fault. */
  label?: 0 | 1;
  /** The name of the fault, or `healthy`. */
  fault?: string;
};

/** Every aircraft is healthy for this many events, which is enough to learn it. The first one then breaks at once. */
export const HEALTHY_START = 400;
const FIRST_FAULTS_WITHIN = 200;

/** An endless, repeatable stream of telemetry: one event from each aircraft in turn. */
export function* simulateFleet(options: FleetOptions = {}): Generator<FleetEvent, never> {
  const { aircraft = 6, seed = 1, start = Date.UTC(2026, 0, 1), interval = 1000, faults = true, truth } = options;
  if (!Number.isInteger(aircraft) || aircraft < 1) throw new RangeError(`A fleet cannot have ${aircraft} aircraft.`);
  const seeds = new Random(seed);
  const fleet = Array.from({ length: aircraft }, (_, i) => {
    const proneTo = [FAULTS[i % FAULTS.length], FAULTS[(i + 1) % FAULTS.length]];
    const healthyFor = faults ? HEALTHY_START + Math.floor((FIRST_FAULTS_WITHIN * i) / aircraft) : Infinity;
    return { key: `TW-${101 + i}`, plane: new Aircraft(new Random(seeds.integer(2 ** 32)), proneTo, healthyFor) };
  });

  for (let round = 0; ; round++) {
    const time = new Date(start + round * interval).toISOString();
    for (const { key, plane } of fleet) {
      const event = { key, time, ...plane.read() };
      yield truth ? { ...event, label: plane.fault ? 1 : 0, fault: plane.fault?.name ?? 'healthy' } : event;
    }
  }
}
