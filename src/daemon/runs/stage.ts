import type { Incident, Run } from '../../detector/messages.js';
import { evidenceOf } from '../../fleet/evidence.js';
import type { Finding } from '../../fleet/finding.js';
import type { IncidentFile, ListedIncident } from '../api.js';
import { backoff, whenAborted } from '../async.js';
import { diagnose } from '../errors.js';
import { ASIDE, type Report } from '../fleet/report.js';
import { Ended, GRACE, Lifetime } from '../partition/lifetime.js';
import type { PartitionLog, Source } from '../ports/source.js';
import { CheckpointReader } from '../state/reader.js';
import { StageSession, type StageParts } from './stage-session.js';

const BUG = {
  code: 'internal-error',
  message: 'The fleet stage stopped on an unexpected error, and is being tried again from its checkpoint',
  remedy: 'This is a fault in tailwatch. Events are still scored, and no run is skipped. Report it with the log.',
};

/**
 * The fleet stage, on the one replica that runs it: one more partition, whose events are the summaries of runs.
 * After any failure it starts again from its checkpoint. Its trouble never stops events from being scored.
 */
export class Stage {
  private session: StageSession | null = null;
  private source: Source | null = null;
  private leaving = new AbortController();
  private finished: Promise<void> = Promise.resolve();
  private reported: { edition: string; session: StageSession; report: Report } | null = null;

  constructor(private readonly parts: StageParts) {}

  start(): void {
    if (this.source) return;
    const source = (this.source = this.parts.runLog.open());
    const { signal } = (this.leaving = new AbortController());
    source.start((logs) => {
      const own = logs.find(({ id }) => id.endsWith('/0'));
      for (const log of logs) if (log !== own) log.leave?.();
      if (own) this.finished = this.finished.then(() => this.hold(own, AbortSignal.any([signal, own.revoked])));
    });
  }

  async stop(): Promise<void> {
    const { source } = this;
    this.source = null;
    this.leaving.abort();
    await this.finished;
    await source?.close();
  }

  /** The machines that it follows, and its size. Null unless it runs here. */
  get usage(): { machines: number; bytes: number } | null {
    const fleet = this.session?.state.fleet;
    return fleet ? { machines: fleet.size, bytes: fleet.bytes } : null;
  }

  /** The same object until there is news. */
  report(): Report | null {
    const { session } = this;
    const kinds = this.parts.kinds();
    if (!session?.settled || !kinds) return null;
    const { notifiable } = session.state;
    const edition = `${notifiable.version} ${kinds.version}`;
    if (this.reported?.edition !== edition || this.reported.session !== session) {
      const incidents = notifiable
        .reported()
        .map((one) => ({ ...one, first: kinds.apply(one.first), last: kinds.apply(one.last) }));
      this.reported = { edition, session, report: { partition: ASIDE.fleet, sending: 0, incidents, roll: [] } };
    }
    return this.reported.report;
  }

  runs(): Run[] {
    return this.session?.state.recent.all.map((run) => this.labelled(run)) ?? [];
  }

  /** The open ones. */
  findings(): Finding[] {
    const findings = this.session?.state.fleet.findings() ?? [];
    return findings.map((finding) => ({ ...finding, incident: this.labelled(finding.incident) }));
  }

  incidents(only?: 'open'): ListedIncident[] {
    const closed = only ? [] : (this.session?.state.archive.incidents ?? []);
    return [...closed, ...this.findings().map(({ incident }) => incident)].map((incident) => this.listed(incident));
  }

  async incident(id: string): Promise<IncidentFile | null> {
    const { session } = this;
    const open = this.findings().find(({ incident }) => incident.id === id);
    if (open) return { incident: this.listed(open.incident), evidence: evidenceOf(open) };
    const closed = session?.state.archive.get(id)?.incident;
    if (!session || !closed) return null;
    const evidence = await session.state.archive.evidence(id, new CheckpointReader(session.claim));
    return { incident: this.listed(closed), evidence };
  }

  private labelled<T extends Run | Incident>(message: T): T {
    return this.parts.kinds()?.apply(message) ?? message;
  }

  private listed(incident: Incident): ListedIncident {
    return { ...this.labelled(incident), dismissed: false };
  }

  private async hold(log: PartitionLog, leaving: AbortSignal): Promise<void> {
    for (let failures = 1; !leaving.aborted; failures++) {
      await this.attempt(log, leaving);
      await this.parts.context.clock.pause(backoff(failures), leaving);
    }
    this.parts.context.problems.clear(this);
    log.leave?.();
  }

  private async attempt(log: PartitionLog, leaving: AbortSignal): Promise<void> {
    const { problems } = this.parts.context;
    const lifetime = new Lifetime(this.parts.context, ASIDE.fleet);
    const forget = whenAborted(leaving, () => lifetime.end(GRACE.rebalance));
    try {
      const session = (this.session = await StageSession.restore(this.parts, log, lifetime));
      problems.clear(this);
      await session.run();
      if (!lifetime.failure) await session.save();
    } catch (error) {
      lifetime.fail(error);
    } finally {
      forget();
      lifetime.dispose();
      this.session = null;
    }
    const error = lifetime.failure?.error;
    if (error && !(error instanceof Ended)) problems.raise(this, diagnose(error, BUG), ASIDE.fleet);
  }
}
