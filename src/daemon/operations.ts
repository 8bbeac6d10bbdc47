import { randomUUID } from 'node:crypto';
import { mergeClusters } from '../detector/kinds/summaries.js';
import type { ClusterSummary, Result, Run } from '../detector/messages.js';
import type { PeakBuffer } from '../evidence/peak-buffer.js';
import type { Finding } from '../fleet/finding.js';
import type { Commanded, IncidentFile, KeyDetail, KeySummary, ListedIncident, OperatorCommand } from './api.js';
import { Turns, abortable } from './async.js';
import type { Clock } from './clock.js';
import { CorruptStateError, RefusedError } from './errors.js';
import { findEvidence, findIncident, listed, openIncidents } from './incident-files.js';
import { changeKind, checkKindChange, type KindChange } from './kind-changes.js';
import { obey } from './partition/commands.js';
import type { Partition } from './partition/partition.js';
import type { Session } from './partition/session.js';
import type { Stage } from './runs/stage.js';
import { entryFor, type AuditEntry } from './state/audit.js';
import { LiveKey, openIncidentsOf, type Key } from './state/key.js';
import type { PartitionState } from './state/partition-state.js';

/** How long a request waits for its turn and for the store. */
const PATIENCE = 15_000;
/** How many of a key's incidents are read for their anomalies. */
const INCIDENTS_SAMPLED = 8;

/** What operators can ask of the partitions that a replica owns. `DaemonApi` describes each method. */
export class Operations {
  protected owned: Partition[] = [];
  protected fleetStage: Stage | undefined;
  /** A change to a kind is checked and made in one turn, so that two cannot both pass for fresh. */
  private readonly kindChanges = new Turns();

  constructor(protected readonly clock: Clock) {}

  *keys(): Iterable<KeySummary> {
    for (const session of this.sessions()) {
      for (const key of session.holding.state.keys.values()) yield summaryOf(session, key);
    }
  }

  async key(name: string): Promise<KeyDetail | null> {
    const [latest] = this.holdersOf(name);
    if (!latest) return null;
    const key = latest.holding.state.keys.get(name);
    if (key instanceof LiveKey) return detailOf(latest, key);
    return patiently(this.clock, (deadline) => latest.visit(deadline, () => loadDetail(latest, name)));
  }

  /** A key that arrives on several topics has a state in each, and the command goes to all. */
  async command(name: string, command: OperatorCommand): Promise<Commanded | null> {
    const id = randomUUID();
    const changes = this.holdersOf(name)
      .map(requireSettled)
      .map((session) => patiently(this.clock, (deadline) => commandKey(session, name, command, id, deadline)));
    return (await Promise.all(changes))[0] ?? null;
  }

  anomalies(): Result[] {
    const anomalies = this.sessions().flatMap(({ holding }) => holding.state.recent.anomalies);
    return newestFirst(anomalies, ({ time }) => time);
  }

  async anomaliesOf(name: string): Promise<Result[]> {
    const lookups = this.sessions().flatMap((session) => {
      const { archive, keys } = session.holding.state;
      const known = keys.get(name);
      const incidents = [
        ...archive.incidents.filter(({ key }) => key === name),
        ...(known ? openIncidentsOf(known) : []),
      ];
      return incidents
        .filter(({ type }) => type === 'anomaly')
        .slice(-INCIDENTS_SAMPLED)
        .map((incident) => patiently(this.clock, (deadline) => findEvidence(session, incident, deadline)));
    });
    // A sample is of use without those that cannot be read just now.
    const found = await Promise.allSettled(lookups);
    return found.flatMap((each) => (each.status === 'fulfilled' ? (each.value?.anomalies ?? []) : []));
  }

  incidents(only?: 'open'): ListedIncident[] {
    const incidents = this.sessions().flatMap(({ holding: { state } }) =>
      [...(only ? [] : state.archive.incidents), ...openIncidents(state)].map((incident) => listed(state, incident)),
    );
    return newestFirst([...incidents, ...(this.fleetStage?.incidents(only) ?? [])], ({ updatedAt }) => updatedAt);
  }

  async incident(id: string): Promise<IncidentFile | null> {
    const ofRuns = await patiently(this.clock, async () => this.fleetStage?.incident(id));
    if (ofRuns) return ofRuns;
    for (const session of this.sessions()) {
      const { state } = session.holding;
      const incident = findIncident(state, id);
      if (!incident) continue;
      const evidence = await patiently(this.clock, (deadline) => findEvidence(session, incident, deadline));
      return { incident: listed(state, incident), evidence };
    }
    this.requireAllRestored();
    return null;
  }

  runs(): Run[] {
    return this.fleetStage?.runs() ?? [];
  }

  findings(): Finding[] {
    return this.fleetStage?.findings() ?? [];
  }

  fleetUsage(): Stage['usage'] {
    return this.fleetStage?.usage ?? null;
  }

  leadUp(name: string): PeakBuffer | undefined {
    const keys = this.sessions().map(({ holding }) => holding.state.keys.get(name));
    return keys.find((key) => key instanceof LiveKey)?.recorder.leadUp;
  }

  labelled(anomaly: Result): Result {
    return this.sessions().at(0)?.holding.state.kinds.apply(anomaly) ?? anomaly;
  }

  withheld(): Set<string> {
    return new Set(this.sessions().flatMap(({ holding: { state } }) => state.notifiable.withheld(state.place.offset)));
  }

  *clusters(ofClass?: string): Iterable<ClusterSummary> {
    for (const { state } of this.sessions().map(({ holding }) => holding)) {
      for (const { model } of state.models) {
        if (ofClass !== undefined && model.settings.class !== ofClass) continue;
        for (const cluster of model.clusters()) yield state.kinds.applyToSummary(cluster);
      }
      if (ofClass === undefined) yield* state.kinds.list();
    }
  }

  changeKind(change: KindChange, id: string): Promise<boolean> {
    const make = ({ kinds, audit }: PartitionState) =>
      audit.add(entryFor(id, this.clock.isoNow(), null, change, changeKind(kinds, change)));
    return patiently(this.clock, (deadline) =>
      this.kindChanges.take(async () => {
        this.requireAllRestored();
        const sessions = this.sessions().map(requireSettled);
        // After a change that reached only some partitions, what stands in the first is what the lists show.
        sessions.forEach(({ holding }, index) => checkKindChange(holding.state.kinds, change, index === 0));
        await Promise.all(sessions.map((session) => session.change(deadline, () => make(session.holding.state))));
        return sessions.length > 0;
      }),
    );
  }

  audit(): AuditEntry[] {
    return this.sessions().flatMap(({ holding }) => holding.state.audit.entries.reverse());
  }

  protected sessions(): Session[] {
    return this.owned.flatMap(({ session }) => session ?? []);
  }

  /** The one that heard from the key last comes first. */
  private holdersOf(name: string): Session[] {
    const lastSeen = ({ holding }: Session) => holding.state.keys.get(name)?.lastSeen ?? -1;
    const holders = this.sessions().filter((session) => lastSeen(session) >= 0);
    if (holders.length === 0) this.requireAllRestored();
    return holders.sort((a, b) => lastSeen(b) - lastSeen(a));
  }

  private requireAllRestored(): void {
    const absent = this.owned.find(({ session }) => !session);
    if (absent) throw new RefusedError('unavailable', `${absent.log.id} is ${absent.phase}: /readyz says why.`);
  }
}

function requireSettled(session: Session): Session {
  if (session.settled) return session;
  throw new RefusedError('unavailable', `${session.holding.log.id} is replaying after a restart. Try again shortly.`);
}

async function patiently<T>(clock: Clock, request: (deadline: AbortSignal) => Promise<T>): Promise<T> {
  const deadline = clock.timeout(PATIENCE);
  try {
    return await abortable(request(deadline), deadline);
  } catch (error) {
    if (error instanceof RefusedError) throw error;
    if (error instanceof CorruptStateError) throw new RefusedError('unavailable', error.message);
    throw new RefusedError(
      'unavailable',
      'The request could not be confirmed: /readyz says why. It is safe to repeat.',
    );
  }
}

async function commandKey(session: Session, name: string, command: OperatorCommand, id: string, deadline: AbortSignal) {
  const answer = await session.change(deadline, async (output) => {
    const key = await session.scorer.find(name);
    if (!key) return null;
    const outcome = obey(session, key, command, id, output);
    return outcome instanceof RefusedError ? outcome : { ...detailOf(session, key), outcome };
  });
  if (answer instanceof RefusedError) throw answer;
  return answer;
}

async function loadDetail(session: Session, name: string): Promise<KeyDetail | null> {
  const key = await session.scorer.find(name);
  return key ? detailOf(session, key) : null;
}

function summaryOf({ holding: { log, state } }: Session, { summary }: Key): KeySummary {
  const { incident, otherIncidents } = summary;
  const others = otherIncidents && { otherIncidents: otherIncidents.map((other) => state.kinds.apply(other)) };
  return { ...summary, incident: incident && state.kinds.apply(incident), ...others, partition: log.id };
}

function detailOf(session: Session, key: LiveKey): KeyDetail {
  const model = key.stream.modelSummary();
  const clusters = model.clusters.map((cluster) => session.holding.state.kinds.applyToSummary(cluster));
  return { ...summaryOf(session, key), model: { ...model, clusters: mergeClusters(clusters) } };
}

/** ISO times sort as text. Among equal times, or with none, the later arrival comes first. */
function newestFirst<T>(oldestFirst: T[], timeOf: (item: T) => string | null): T[] {
  return oldestFirst.reverse().sort((a, b) => {
    const [first, second] = [timeOf(a) ?? '', timeOf(b) ?? ''];
    return first === second ? 0 : first < second ? 1 : -1;
  });
}
