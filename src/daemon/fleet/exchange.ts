import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { decodePart, encodePart } from '../../formats/snapshot-codec.js';
import type { Clock } from '../clock.js';
import type { Partition } from '../partition/partition.js';
import type { Claim, Replica, Store } from '../ports/store.js';
import type { Reporting } from '../problems.js';
import { published } from '../state/stored.js';
import { ASIDE, type Fleet, type Report } from './report.js';

const INTERVAL = 1000;
/** Trouble with the store must last this long to count, because a routine failover should change nothing. */
const PATIENCE = 60_000;

/** `beat` changes at every post, and `edition` with the report. */
const stampSchema = z.object({ version: z.literal(1), beat: z.string(), edition: z.string() });
type Stamp = z.infer<typeof stampSchema>;

interface Posted {
  claim: Claim;
  report: Report | null;
  edition: string;
}

interface Heard {
  stamp: Stamp | null;
  report: Report | null;
}

/** Passes the partitions' reports between replicas, through the store. A replica that is alone never uses the store. */
export class Exchange implements Fleet {
  private readonly posted = new WeakMap<Partition, Posted>();
  private readonly heard = new Map<string, Heard>();
  private postedAt: number;

  constructor(
    private readonly store: Store,
    private readonly log: Reporting['log'],
    private readonly clock: Clock,
    private readonly view: { owned(): readonly Partition[]; peers(): readonly Replica[]; ofStage?(): Report | null },
  ) {
    this.postedAt = clock.now();
  }

  get connected(): boolean {
    return this.clock.now() - this.postedAt < PATIENCE;
  }

  reports(): Report[] {
    const own = this.view.owned().map(({ session }) => session?.report());
    const others = this.foreign().map((id) => this.heard.get(id)?.report);
    return [...own, ...others, this.view.ofStage?.()].flatMap((report) => report ?? []);
  }

  partitions(): ReturnType<Fleet['partitions']> {
    return [
      ...this.view.owned().map(({ log }) => ({ id: log.id, owner: log.revoked.aborted ? 'leaving' : 'self' }) as const),
      ...this.foreign().map((id) => ({ id, owner: 'peer' }) as const),
    ].sort((a, b) => (a.id < b.id ? -1 : 1));
  }

  async run(stop: AbortSignal): Promise<void> {
    while (!stop.aborted) {
      const foreign = this.foreign();
      for (const id of this.heard.keys()) if (!foreign.includes(id)) this.heard.delete(id);
      const posting = this.view.peers().length === 0 ? [] : this.view.owned();
      const posts = Promise.all(posting.map((partition) => this.post(partition)));
      const steps = [posts.then(() => (this.postedAt = this.clock.now())), ...foreign.map((id) => this.read(id))];
      // Presence reports a store that is down, and the next round tries again.
      const failure = (await Promise.allSettled(steps)).find((step) => step.status === 'rejected');
      if (failure) this.log.debug({ err: failure.reason as unknown }, 'Reports were not exchanged');
      await this.clock.tick(INTERVAL, stop);
    }
  }

  private foreign(): string[] {
    const ids = new Set(this.view.peers().flatMap(({ partitions }) => partitions));
    const logs = this.view.owned().map(({ log }) => log);
    // A directory that has just come back lacks some replicas. Going by it alone, another would take over the dispatch.
    for (const { firstId } of logs) if (firstId && this.store.directory) ids.add(firstId);
    for (const { id } of logs) ids.delete(id);
    return [...ids];
  }

  private async post(partition: Partition): Promise<void> {
    const report = partition.session?.report();
    if (!report || partition.log.revoked.aborted) return;
    const last = this.posted.get(partition);
    // After a failure, claim again and post it whole.
    this.posted.delete(partition);
    const claim = last?.claim ?? (await this.store.claim(ASIDE.report(report.partition)));
    const edition = last?.report === report ? last.edition : randomUUID();
    const put = new Map([['stamp', encodePart({ version: 1, beat: randomUUID(), edition } satisfies Stamp)]]);
    if (edition !== last?.edition) put.set('report', encodeReport(report));
    await claim.write({ put, remove: [] });
    this.posted.set(partition, { claim, report, edition });
  }

  /** What is in the store may be days old, so it counts only once its stamp is seen to change. */
  private async read(partition: string): Promise<void> {
    const records = this.store.inspect(ASIDE.report(partition));
    const [stored] = await records.read(['stamp']);
    const stamp = stored && stampSchema.parse(decodePart(stored));
    const known = this.heard.get(partition);
    let report = known?.report ?? null;
    if (known && stamp && stamp.beat !== known.stamp?.beat && (!report || stamp.edition !== known.stamp?.edition)) {
      const [body] = await records.read(['report']);
      report = body && decodeReport(body);
    }
    this.heard.set(partition, { stamp, report });
  }
}

/** Replicas of an earlier release read it too, so the incidents keep the name `findings` in the store. */
type StoredReport = Omit<Report, 'incidents'> & { findings: Report['incidents'] };

const encodeReport = ({ incidents, ...rest }: Report) =>
  encodePart({ ...rest, findings: incidents } satisfies StoredReport);

function decodeReport(record: Uint8Array): Report {
  const { findings, ...rest } = published<StoredReport>().parse(decodePart(record));
  return { ...rest, incidents: findings };
}
