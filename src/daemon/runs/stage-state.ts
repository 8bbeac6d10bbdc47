import { crc32 } from 'node:zlib';
import { milliseconds } from '../../detector/duration.js';
import type { News } from '../../fleet/cohort.js';
import { evidenceOf } from '../../fleet/evidence.js';
import { Fleet, storedFleetSchema, storedMachinesSchema } from '../../fleet/fleet.js';
import type { Context } from '../context.js';
import { Archive, archivedSchema } from '../state/archive.js';
import { NotifiableIncidents, notifiableSchema } from '../state/notifiable.js';
import { Draft } from '../state/draft.js';
import { MB } from '../state/machine.js';
import { PendingRecords } from '../state/pending-records.js';
import type { CheckpointReader } from '../state/reader.js';
import { headSchema, interpreting, RECORD, VERSION, type Place } from '../state/stored.js';
import type { Entry } from './envelope.js';
import { Merge, storedMergeSchema } from './merge.js';
import { RecentRuns, runPageSchema } from './recent-runs.js';

/** The fleet's part of `state.memoryMb`, and of `evidence.maxMb`. */
const MEMORY_SHARE = 1 / 3;
const EVIDENCE_SHARE = 1 / 8;
/** Machines are stored in this many records, of which a checkpoint writes those that have changed. */
const SHARDS = 1024;

/** All that the head has after a reset, which leaves it no place. */
const bareHeadSchema = headSchema.pick({ version: true, place: true });
const stageHeadSchema = bareHeadSchema.extend({
  counts: storedFleetSchema.pick({ runs: true, cohortBytes: true }),
  merge: storedMergeSchema,
  docket: notifiableSchema,
});

async function readAll(reader: CheckpointReader, unchecked: unknown) {
  const head = interpreting(`record ${RECORD.head}`, () => stageHeadSchema.parse(unchecked));
  const cohorts = await reader.all('cohort/', storedFleetSchema.shape.cohorts.element);
  return {
    head,
    cohorts: cohorts.sort((a, b) => a.serial - b.serial),
    machines: (await reader.all('machines/', storedMachinesSchema)).flat(),
    pages: await reader.all('runs/', runPageSchema),
    archived: (await reader.all('incident/', archivedSchema)).sort((a, b) => a.serial - b.serial),
  };
}

/** Everything that the fleet stage's checkpoint holds. It follows from the log of runs alone. */
export class StageState {
  readonly fleet: Fleet;
  readonly merge: Merge;
  readonly recent: RecentRuns;
  readonly notifiable: NotifiableIncidents;
  readonly archive: Archive;
  /** The next offset to read. Null until it has been matched to a log. */
  place: Place | null;
  private changed = false;
  private readonly pending = new PendingRecords();

  private constructor(
    { classes, settings, clock }: Context,
    stored: Awaited<ReturnType<typeof readAll>> | null,
    readonly wasReset: boolean,
  ) {
    const fleet = stored ? { cohorts: stored.cohorts, machines: stored.machines, ...stored.head.counts } : undefined;
    this.fleet = new Fleet(classes, MEMORY_SHARE * settings.state.memoryMb * MB, fleet);
    this.merge = new Merge(stored?.head.merge);
    this.recent = new RecentRuns(stored?.pages ?? []);
    const rules = { maxDelay: milliseconds(settings.notify.maxDelay), historyTrails: false };
    this.notifiable = new NotifiableIncidents(stored?.head.docket ?? null, clock.now(), rules, clock);
    this.archive = new Archive(
      stored?.archived ?? [],
      this.pending,
      () => EVIDENCE_SHARE * settings.evidence.maxMb * MB,
      clock,
    );
    this.place = stored?.head.place ?? null;
  }

  static async load(context: Context, reader: CheckpointReader): Promise<StageState> {
    const head = await reader.headAs(bareHeadSchema.loose());
    return new StageState(context, head?.place ? await readAll(reader, head) : null, head?.place === null);
  }

  get unsaved(): boolean {
    return this.changed || this.notifiable.unsaved || this.pending.unsaved;
  }

  /** Whether some runs are not judged yet, because their sisters' may be about to come. */
  get hasWaiting(): boolean {
    return this.merge.size > 0 || this.fleet.hasWaiting;
  }

  moveTo(place: Place): void {
    this.place = place;
    this.changed = true;
  }

  /** One step at a time, since an entry may release thousands of runs. */
  *take(entry: Entry, offset: number): Generator<News> {
    const { fleet, merge } = this;
    for (const message of entry === 'tick' ? merge.drain() : merge.add(entry))
      yield this.noted(fleet.take(message), offset);
    if (entry === 'tick') yield this.noted(fleet.flush(), offset);
  }

  /** What has changed since the last cut. */
  cut(): Draft {
    const { fleet, merge, notifiable, place } = this;
    const draft = new Draft(0);
    const head = {
      version: VERSION,
      place,
      counts: fleet.counts,
      merge: merge.snapshot(),
      docket: notifiable.snapshot(),
    };
    draft.add(RECORD.head, head);
    for (const serial of fleet.changed.cohorts)
      draft.add(`cohort/${serial}`, { serial, cohort: fleet.cohorts.get(serial)!.snapshot() });
    const shards = new Map([...fleet.changed.keys].map((key) => [shardOf(key), [] as unknown[]]));
    if (shards.size > 0) for (const key of fleet.keys()) shards.get(shardOf(key))?.push(fleet.machine(key));
    for (const [shard, machines] of shards) draft.add(`machines/${shard}`, machines);
    this.recent.capture(draft);
    this.pending.capture(draft);
    fleet.changed.cohorts.clear();
    fleet.changed.keys.clear();
    this.changed = notifiable.unsaved = false;
    return draft;
  }

  /** The store has the last cut. */
  written(): void {
    this.pending.written();
  }

  private noted(news: News, offset: number): News {
    for (const run of news.runs) this.recent.add(run);
    for (const finding of news.findings) {
      this.notifiable.note(finding.incident, null, offset);
      if (finding.incident.state === 'closed') this.archive.file(finding.incident, evidenceOf(finding));
    }
    return news;
  }
}

const shardOf = (key: string): number => crc32(key) % SHARDS;
