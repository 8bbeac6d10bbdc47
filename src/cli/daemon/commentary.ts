import { counted } from '../../base/errors.js';
import type { Output } from '../../daemon/ports/sink.js';
import type { Contributor, Incident, Result } from '../../detector/messages.js';

/** A fault lasts dozens of events. One line about it in so many milliseconds is enough to follow it. */
const QUIET_FOR = 2000;

/** Tells what the daemon finds in lines for people to read. */
export class Commentary {
  private readonly lastLine = new Map<string, number>();

  /** It tells only of what happens from the time `since` on. */
  constructor(private readonly since: number) {}

  on({ results, incidents }: Output): string {
    const anomalies = results
      .filter((result) => result.anomaly && this.isLive(result.time) && this.isNews(result))
      .map(describeAnomaly);
    const changes = incidents
      .filter(({ state, openedAt }) => state !== 'updated' && this.isLive(openedAt))
      .map(describeIncident);
    return [...anomalies, ...changes].map((line) => `${line}\n`).join('');
  }

  /** A warning about a machine's runs is news, however long ago they were. */
  onWarnings(warnings: readonly Incident[]): string {
    return warnings
      .filter(({ state }) => state === 'opened')
      .map((warning) => `${describeWarning(warning)}\n`)
      .join('');
  }

  private isLive(time: string | null): boolean {
    return time === null || Date.parse(time) >= this.since;
  }

  private isNews({ key, time }: Result): boolean {
    const now = time === null ? Date.now() : Date.parse(time);
    if (now - (this.lastLine.get(key) ?? -Infinity) < QUIET_FOR) return false;
    this.lastLine.set(key, now);
    return true;
  }
}

function describeAnomaly({ time, key, score, cluster, contributors }: Result): string {
  const kind = cluster ? `${cluster.name ?? cluster.id} (${cluster.known ? 'known' : 'new'} kind)` : '';
  const blame = contributors.slice(0, 2).map(describeContributor).join(', ');
  return `${clock(time)}  ${key}  anomaly   score ${score?.toFixed(1)}  ${kind}  ${blame}`;
}

function describeIncident({ updatedAt, key, type, state, events, resolution }: Incident): string {
  const detail = type === 'silence' ? 'no events' : counted(events, 'anomalous event');
  return `${clock(updatedAt)}  ${key}  incident  ${state}${resolution ? `, ${resolution}` : ''}: ${detail}`;
}

function describeWarning({ updatedAt, key, basis, contributors }: Incident): string {
  const trouble = basis === 'peers' ? 'unlike its sisters' : 'getting worse';
  return `${clock(updatedAt)}  ${key}  warning   ${trouble}: ${describeContributor(contributors[0])}`;
}

const describeContributor = ({ feature, value, expected }: Contributor): string =>
  `${feature} ${short(value)} (expected ${short(expected)})`;

const short = (value: number): number => Number(value.toPrecision(4));
const clock = (time: string | null): string => time?.slice(11, 19) ?? '--:--:--';
