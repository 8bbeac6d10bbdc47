import { z } from 'zod';
import { storedCount, storedSingles } from '../detector/snapshot.js';
import type { Relations } from './relations.js';
import { difference, perSensor, storedRow, type Row } from './statistics.js';
import { storedFindingSchema } from './stored-finding.js';

/** How many of its latest runs a machine keeps. */
export const WINDOW = 12;
/** One odd run says nothing of a machine, so its present state is the median of at least this many. */
export const RECENT = 3;

const baselineSchema = z.object({ values: storedRow, runs: storedCount, until: z.number() });

export const storedMachineSchema = z.object({
  key: z.string(),
  /** How many runs it has had. */
  age: storedCount,
  /** When each run of the window began and ended, oldest first, and how many sisters it was compared with. */
  starts: z.array(z.number()),
  ends: z.array(z.number()),
  sisters: z.array(storedCount),
  /** For each of those runs, its means and then how far they were from its sisters'. */
  table: storedSingles,
  /** What its early runs were like, in each of those two frames. */
  early: z.object({ own: baselineSchema.nullable(), relative: baselineSchema.nullable() }),
  /** How far from its sisters an operator has said that it may be. */
  accepted: storedRow.nullable(),
  findings: z.array(storedFindingSchema),
  /** How many runs in a row must look repaired to close a finding, and how many have had no finding. */
  patience: storedCount,
  soundRuns: storedCount,
});

/** What the fleet remembers of one key. It is plain data, and compact, since there may be very many. */
export type Machine = z.infer<typeof storedMachineSchema>;

/** The frame of reference: a run's means as they are, or less those of its sisters at the time. */
export type Frame = keyof Machine['early'];

export interface PastRun {
  start: number;
  end: number;
  sisters: number;
  own: Row;
  relative: Row;
}

export const newMachine = (key: string): Machine => ({
  key,
  age: 0,
  starts: [],
  ends: [],
  sisters: [],
  table: new Float32Array(0),
  early: { own: null, relative: null },
  accepted: null,
  findings: [],
  patience: RECENT,
  soundRuns: 0,
});

export const hasSisters = ({ sisters }: PastRun): boolean => sisters > 0;

/** Oldest first. With the frame `relative`, only those that had a sister. */
export function runsOf({ starts, ends, sisters, table }: Machine, frame: Frame = 'own'): PastRun[] {
  const width = table.length / starts.length / 2;
  const runs: PastRun[] = [];
  for (let i = 0; i < starts.length; i++) {
    if (frame === 'relative' && sisters[i] === 0) continue;
    const own = table.subarray(2 * i * width, (2 * i + 1) * width);
    const relative = table.subarray((2 * i + 1) * width, (2 * i + 2) * width);
    runs.push({ start: starts[i], end: ends[i], sisters: sisters[i], own, relative });
  }
  return runs;
}

export function addRun(machine: Machine, run: PastRun): void {
  const { starts, ends, sisters, table } = machine;
  const width = run.own.length;
  machine.age++;
  if (table.length !== 2 * width * WINDOW || starts.length < WINDOW || run.start < starts[WINDOW - 1])
    return setRuns(machine, [...runsOf(machine), run]);
  // Nearly every run comes after those of a full window, and can take the place of the oldest.
  table.copyWithin(0, 2 * width).fill(NaN, -width);
  table.set(run.own, table.length - 2 * width);
  table.set(run.relative, table.length - width);
  machine.starts = [...starts.slice(1), run.start];
  machine.ends = [...ends.slice(1), run.end];
  machine.sisters = [...sisters.slice(1), run.sisters];
}

function setRuns(machine: Machine, given: readonly PastRun[]): void {
  const runs = given.toSorted((a, b) => a.start - b.start).slice(-WINDOW);
  const width = Math.max(0, ...runs.map(({ own }) => own.length));
  machine.starts = runs.map(({ start }) => start);
  machine.ends = runs.map(({ end }) => end);
  machine.sisters = runs.map(({ sisters }) => sisters);
  machine.table = new Float32Array(2 * width * runs.length).fill(NaN);
  runs.forEach(({ own, relative }, i) => {
    machine.table.set(own, 2 * i * width);
    machine.table.set(relative, (2 * i + 1) * width);
  });
}

/** A baseline takes in the runs that are no longer recent, until the window is full or the machine has a finding. */
export function extendBaselines(machine: Machine, relations: Relations): void {
  for (const frame of ['own', 'relative'] as const) {
    const older = runsOf(machine, frame).slice(0, -RECENT);
    const known = machine.early[frame];
    if (older.length === 0) continue;
    const mayGrow = !known || machine.findings.every(({ incident }) => incident.basis !== 'trend');
    if (mayGrow && older.length > (known?.runs ?? 0)) {
      machine.early[frame] = {
        values: typicalOf(older, frame, relations),
        runs: older.length,
        until: older.at(-1)!.end,
      };
    } else if (known && lacksSensor(known.values, older[0][frame])) {
      // A sensor that came late, or was replaced, has a baseline from when it fills the window.
      const latest = typicalOf(older, frame, relations);
      const values = latest.map((value, j) => (Number.isFinite(known.values[j]) ? known.values[j] : value));
      machine.early[frame] = { ...known, values };
    }
  }
}

function lacksSensor(baseline: Row, run: Row): boolean {
  for (let j = 0; j < run.length; j++) if (!Number.isFinite(baseline[j]) && Number.isFinite(run[j])) return true;
  return false;
}

export function typicalOf(runs: readonly PastRun[], frame: Frame, relations: Relations): number[] {
  // Taken about one of them, so that a sensor which a run lacks is foretold from a point that the machine has been at.
  const origin = runs[runs.length - 1][frame];
  const typical = relations.typical(runs.map((run) => difference(run[frame], origin)));
  return perSensor(typical.length, (j) => typical[j] + origin[j]);
}

/** Takes the machine's recent runs for its first. */
export function restart(machine: Machine): void {
  setRuns(machine, runsOf(machine).slice(-RECENT));
  machine.early = { own: null, relative: null };
}

export function forgetSensors(machine: Machine, sensors: readonly number[]): void {
  const blanked = (row: Row) => perSensor(row.length, (j) => (sensors.includes(j) ? NaN : row[j]));
  setRuns(
    machine,
    runsOf(machine).map((run) => ({ ...run, own: blanked(run.own), relative: blanked(run.relative) })),
  );
  for (const frame of ['own', 'relative'] as const) {
    const baseline = machine.early[frame];
    machine.early[frame] = baseline && { ...baseline, values: blanked(baseline.values) };
  }
  machine.accepted &&= machine.accepted.map((value, j) => (sensors.includes(j) ? 0 : value));
}

/** As if its window were full, so that the machines which are let in still fit when it is. */
export function machineBytes({ key, findings }: Machine, sensors: number): number {
  return 2400 + 2 * key.length + (8 * WINDOW + 52) * sensors + 4000 * findings.length;
}
