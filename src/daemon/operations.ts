import type { ClusterSummary, Handling, Incident, Result } from '../detector/messages.js';
import type { KindLabels } from '../kind-labels.js';
import type { KeyDetail, KeySummary, OperatorCommand } from './api.js';
import { abortable } from './async.js';
import { RefusedError } from './errors.js';
import type { Partition } from './partition/partition.js';
import type { Session } from './partition/session.js';
import { LiveKey, type Key } from './state/key.js';

/** How long a request waits for its turn and for the store. */
const PATIENCE = 15_000;

/** What operators can ask of the partitions that a replica owns. `DaemonApi` describes each method. */
export class Operations {
  protected owned: Partition[] = [];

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
    return patiently((deadline) => latest.visit(deadline, () => withKey(latest, name, () => {})));
  }

  /** A key that arrives on several topics has a state in each, and the command goes to all. */
  async command(name: string, command: OperatorCommand): Promise<KeyDetail | null> {
    const details = this.holdersOf(name)
      .map(requireSettled)
      .map((session) =>
        patiently((deadline) =>
          session.change(deadline, (output) =>
            withKey(session, name, (key) => session.scorer.apply(key, command, output)),
          ),
        ),
      );
    return (await Promise.all(details))[0] ?? null;
  }

  anomalies(): Result[] {
    const anomalies = this.sessions().flatMap(({ holding: { state } }) =>
      state.recent.anomalies.map((result) => state.kinds.apply(result)),
    );
    return newestFirst(anomalies, ({ time }) => time);
  }

  incidents(): Incident[] {
    const incidents = this.sessions().flatMap(({ holding: { state } }) => {
      const byId = new Map(state.recent.incidents.map((incident) => [incident.id, incident]));
      for (const { summary } of state.keys.values())
        if (summary.incident) byId.set(summary.incident.id, summary.incident);
      return [...byId.values()].map((incident) => state.kinds.apply(incident));
    });
    return newestFirst(incidents, ({ updatedAt }) => updatedAt);
  }

  withheld(): Set<string> {
    return new Set(this.sessions().flatMap(({ holding: { state } }) => state.docket.withheld(state.place.offset)));
  }

  *clusters(): Iterable<ClusterSummary> {
    for (const { state } of this.sessions().map(({ holding }) => holding)) {
      for (const { model } of state.models) {
        for (const cluster of model.clusters()) yield state.kinds.applyToSummary(cluster);
      }
    }
  }

  nameCluster(id: string, name: string | null): Promise<void> {
    return this.labelKinds((kinds) => kinds.name(id, name));
  }

  handleCluster(id: string, handling: Handling | null): Promise<void> {
    return this.labelKinds((kinds) => kinds.handle(id, handling));
  }

  protected sessions(): Session[] {
    return this.owned.flatMap(({ session }) => session ?? []);
  }

  private async labelKinds(label: (kinds: KindLabels) => void): Promise<void> {
    this.requireAllRestored();
    const changes = this.sessions()
      .map(requireSettled)
      .map((session) => patiently((deadline) => session.change(deadline, () => label(session.holding.state.kinds))));
    await Promise.all(changes);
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

async function patiently<T>(request: (deadline: AbortSignal) => Promise<T>): Promise<T> {
  const deadline = AbortSignal.timeout(PATIENCE);
  try {
    return await abortable(request(deadline), deadline);
  } catch (error) {
    if (error instanceof RefusedError) throw error;
    throw new RefusedError(
      'unavailable',
      'The request could not be confirmed: /readyz says why. It is safe to repeat.',
    );
  }
}

async function withKey(session: Session, name: string, use: (key: LiveKey) => void): Promise<KeyDetail | null> {
  const known = session.holding.state.keys.get(name);
  if (!known) return null;
  const [key] = await session.scorer.load([known]);
  use(key);
  // A reset may have replaced it.
  return detailOf(session, session.holding.state.keys.get(name) as LiveKey);
}

function summaryOf({ holding: { log, state } }: Session, { summary }: Key): KeySummary {
  return { ...summary, incident: summary.incident && state.kinds.apply(summary.incident), partition: log.id };
}

function detailOf(session: Session, key: LiveKey): KeyDetail {
  const model = key.stream.modelSummary();
  const clusters = model.clusters.map((cluster) => session.holding.state.kinds.applyToSummary(cluster));
  return { ...summaryOf(session, key), model: { ...model, clusters } };
}

/** ISO times sort as text. Among equal times, or with none, the later arrival comes first. */
function newestFirst<T>(oldestFirst: T[], timeOf: (item: T) => string | null): T[] {
  return oldestFirst.reverse().sort((a, b) => {
    const [first, second] = [timeOf(a) ?? '', timeOf(b) ?? ''];
    return first === second ? 0 : first < second ? 1 : -1;
  });
}
