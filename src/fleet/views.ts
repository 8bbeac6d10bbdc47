/** What the dashboard and the report show of a fleet. */
import type { Incident, Run } from '../detector/messages.js';
import type { Finding } from './finding.js';

const MOST_MACHINES = 50;
const MOST_NODES = 300;

/** A finding, with its sensor run by run. Null stands for a run that lacked the sensor. */
export interface MachineView {
  incident: Incident;
  sensor: string;
  times: number[];
  values: (number | null)[];
  /** What its sisters, or its own early runs, would have read, and how far from that a sound machine may be. */
  expected: (number | null)[];
  margin: number;
}

export function machineView({ incident, sensor, bar, series }: Finding): MachineView {
  const plain = (values: number[]) => values.map((value) => (Number.isFinite(value) ? value : null));
  const [values, expected] = [plain(series.values), plain(series.expected)];
  // Half of what makes a finding, which is some three standard deviations.
  return { incident, sensor, times: series.times, values, expected, margin: Math.abs(bar) / 2 };
}

/** The worst first, and how many there are in all. */
export function machinesToWatch(findings: readonly Finding[]): { machines: MachineView[]; warnings: number } {
  const worstFirst = findings.toSorted((a, b) => b.incident.peakScore! - a.incident.peakScore!);
  return { machines: worstFirst.slice(0, MOST_MACHINES).map(machineView), warnings: findings.length };
}

/** The most extreme runs. The page draws the graph from their kinds' probabilities. */
export function extremeRuns(runs: readonly Run[]): Run[] {
  return runs
    .filter(({ cluster }) => cluster)
    .sort((a, b) => b.score! - a.score!)
    .slice(0, MOST_NODES);
}
