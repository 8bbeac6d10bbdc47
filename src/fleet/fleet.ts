import { z } from 'zod';
import type { Classes } from '../detector/classes/classes.js';
import { milliseconds } from '../detector/duration.js';
import type { Run } from '../detector/messages.js';
import { overlap, SAME_SENSORS } from '../detector/newcomers/donors.js';
import type { RunSummary } from '../detector/runs/summary.js';
import { storedCount } from '../detector/snapshot.js';
import { Cohort, storedCohortSchema, type News } from './cohort.js';
import { obey } from './commands.js';
import type { Finding } from './finding.js';
import { machineBytes, newMachine, storedMachineSchema, type Machine } from './machine.js';
import type { FleetCommand, FleetMessage } from './messages.js';
import { unscored } from './run-scorer.js';

const MOST_COHORTS = 256;
/** When memory is short, a sound machine gives way to a new one once it has missed this many of the longest runs. */
const IDLE_RUNS = 30;
/** The classes are measured again after this many runs. */
const MEASURE_EVERY = 256;

export const storedMachinesSchema = z.array(z.object({ cohort: storedCount, machine: storedMachineSchema }));
export const storedFleetSchema = z.object({
  cohorts: z.array(z.object({ serial: storedCount, cohort: storedCohortSchema })),
  machines: storedMachinesSchema,
  runs: storedCount,
  cohortBytes: z.number(),
});
type StoredFleet = z.infer<typeof storedFleetSchema>;

/** Scores every machine's runs against those of its class, and finds the machines that are odd or wearing. */
export class Fleet {
  /** By serial number. */
  readonly cohorts = new Map<number, Cohort>();
  /** The keys and the classes that have changed, for a caller that stores only those, and then clears these. */
  readonly changed = { keys: new Set<string>(), cohorts: new Set<number>() };
  /** How many runs were of machines that there was no room to follow. */
  unfollowed = 0;
  private readonly homes = new Map<string, { serial: number; bytes: number }>();
  private readonly troubled = new Set<string>();
  private runs: number;
  private cohortBytes: number;
  private machineBytes = 0;

  /** @param mostBytes Past this, new machines' runs are still scored, but the machines are not followed. */
  constructor(
    private readonly classes: Classes,
    private readonly mostBytes = Infinity,
    stored?: StoredFleet,
  ) {
    this.runs = stored?.runs ?? 0;
    this.cohortBytes = stored?.cohortBytes ?? 0;
    for (const { serial, cohort } of stored?.cohorts ?? [])
      this.cohorts.set(serial, new Cohort(classes.named(cohort.class), cohort));
    for (const { cohort, machine } of stored?.machines ?? [])
      this.follow(cohort, { ...machine, table: machine.table.slice() });
    this.changed.keys.clear();
  }

  get bytes(): number {
    return this.cohortBytes + this.machineBytes;
  }

  get size(): number {
    return this.homes.size;
  }

  /** Whether some runs are waiting for their sisters'. */
  get hasWaiting(): boolean {
    return [...this.cohorts.values()].some(({ hasWaiting }) => hasWaiting);
  }

  take(message: FleetMessage): News {
    const news: News = { runs: [], findings: [] };
    if (message.type === 'run') this.add(message.run, news);
    else this.command(message, news);
    return this.measured(news);
  }

  /** Judges the runs that are waiting, with the sisters that they have. */
  flush(): News {
    const news: News = { runs: [], findings: [] };
    for (const serial of this.cohorts.keys()) this.judgeWaiting(serial, news);
    return this.measured(news);
  }

  /** Scores a run again with all that is known now, and learns nothing. For one that came in its class's warm-up. */
  reconsider(run: RunSummary): Run {
    return this.cohorts.get(this.serialFor(run) ?? -1)?.reconsider(run) ?? unscored(run);
  }

  /** The open ones, of one key or of all. */
  findings(key?: string): Finding[] {
    return (key === undefined ? [...this.troubled] : [key]).flatMap((one) => this.machine(one)?.machine.findings ?? []);
  }

  machine(key: string): StoredFleet['machines'][number] | undefined {
    const cohort = this.homes.get(key)?.serial;
    return cohort === undefined ? undefined : { cohort, machine: this.cohorts.get(cohort)!.machines.get(key)! };
  }

  keys(): Iterable<string> {
    return this.homes.keys();
  }

  /** All but the cohorts and the machines. */
  get counts(): Pick<StoredFleet, 'runs' | 'cohortBytes'> {
    return { runs: this.runs, cohortBytes: this.cohortBytes };
  }

  /** It shares the machines' tables, so encode it before the next run. */
  snapshot(): StoredFleet {
    const cohorts = [...this.cohorts].map(([serial, cohort]) => ({ serial, cohort: cohort.snapshot() }));
    return { cohorts, machines: [...this.keys()].map((key) => this.machine(key)!), ...this.counts };
  }

  private add(run: RunSummary, news: News): void {
    if (this.runs++ % MEASURE_EVERY === 0)
      this.cohortBytes = [...this.cohorts.values()].reduce((sum, { bytes }) => sum + bytes, 0);
    const serial = this.serialFor(run) ?? this.addCohort(run);
    if (serial === undefined) {
      this.unfollowed++;
      news.runs.push(unscored(run));
      return;
    }
    if (this.homes.get(run.key)?.serial !== serial) this.admit(run, serial, news);
    this.changed.cohorts.add(serial);
    this.cohorts.get(serial)!.add(run, news);
  }

  /** A class is declared, or else is the keys with much the same sensors. A key stays while it has any of them. */
  private serialFor(run: RunSummary): number | undefined {
    const shareWith = ({ settings, sensors }: Cohort) =>
      settings.class !== run.class ? 0 : run.class === undefined ? overlap(run.sensors, sensors.names) : 1;
    const home = this.homes.get(run.key)?.serial;
    if (home !== undefined && shareWith(this.cohorts.get(home)!) > 0) return home;
    const shares = [...this.cohorts].map(([serial, cohort]) => ({ serial, share: shareWith(cohort) }));
    return shares.filter(({ share }) => share >= SAME_SENSORS).sort((a, b) => b.share - a.share)[0]?.serial;
  }

  private addCohort(run: RunSummary): number | undefined {
    const settings = this.classes.named(run.class);
    if (this.bytes > this.mostBytes || this.cohorts.size >= MOST_COHORTS || settings.class !== run.class)
      return undefined;
    const serial = this.cohorts.size;
    this.cohorts.set(serial, new Cohort(settings));
    return serial;
  }

  private admit(run: RunSummary, serial: number, news: News): void {
    this.command({ type: 'forget', key: run.key }, news);
    if (this.bytes > this.mostBytes) this.dropIdle(run, news);
    if (this.bytes > this.mostBytes) this.unfollowed++;
    else this.follow(serial, newMachine(run.key));
  }

  /** It looks through all machines, so only as often as it measures. */
  private dropIdle({ start }: RunSummary, news: News): void {
    if (this.runs % MEASURE_EVERY !== 1) return;
    for (const { machines, settings } of this.cohorts.values()) {
      const since = start - IDLE_RUNS * milliseconds(settings.runs.every);
      for (const { key, ends, findings } of machines.values())
        if (findings.length === 0 && ends[ends.length - 1] < since) this.command({ type: 'forget', key }, news);
    }
  }

  private command(command: FleetCommand, news: News): void {
    const { key } = command;
    const home = this.homes.get(key);
    if (!home) return;
    const cohort = this.cohorts.get(home.serial)!;
    if (cohort.isWaiting(key)) this.judgeWaiting(home.serial, news);
    news.findings.push(...obey(command, cohort.machines.get(key)!, cohort));
    this.measure(key);
    if (command.type !== 'forget') return;
    this.machineBytes -= home.bytes;
    this.homes.delete(key);
    cohort.machines.delete(key);
  }

  private judgeWaiting(serial: number, news: News): void {
    const cohort = this.cohorts.get(serial)!;
    if (!cohort.hasWaiting) return;
    this.changed.cohorts.add(serial);
    cohort.judgeWaiting(news);
  }

  private follow(serial: number, machine: Machine): void {
    this.cohorts.get(serial)!.machines.set(machine.key, machine);
    this.homes.set(machine.key, { serial, bytes: 0 });
    this.measure(machine.key);
  }

  private measured(news: News): News {
    for (const { key } of news.runs) this.measure(key);
    return news;
  }

  /** For a machine that has changed. */
  private measure(key: string): void {
    const home = this.homes.get(key);
    if (!home) return;
    const cohort = this.cohorts.get(home.serial)!;
    const machine = cohort.machines.get(key)!;
    const bytes = machineBytes(machine, cohort.sensors.names.length);
    this.machineBytes += bytes - home.bytes;
    home.bytes = bytes;
    this.changed.keys.add(key);
    if (machine.findings.length > 0) this.troubled.add(key);
    else this.troubled.delete(key);
  }
}
