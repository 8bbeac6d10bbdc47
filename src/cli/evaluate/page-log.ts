import type { Basis, Incident, Run } from '../../detector/messages.js';
import type { Outcome } from '../../detector/stream.js';
import type { DecodedEvent } from '../../formats/event.js';
import type { Watcher } from '../score/score-files.js';
import type { WeighedIncident } from '../score/tally.js';

export const WEEK = 7 * 86_400_000;

/** An incident, and where it lies in its key: in milliseconds, or in events if they have no time. */
export interface Page {
  incident: Incident;
  from: number;
  to: number;
}

/** How often some keys would have paged. */
export interface Load {
  pages: number;
  /** From the first event that could have paged to the last. Null, like the rate, if events have no time. */
  watchedSeconds: number | null;
  pagesPerWeek: number | null;
}

export interface Loads extends Load {
  /** Each the most pages first. `classes` is empty if no key has one. */
  keys: (Load & { key: string; class: string | null })[];
  classes: (Load & { class: string | null; keys: number })[];
  causes: { basis: Basis; rule: string | null; pages: number }[];
}

interface Period {
  first: number;
  last: number;
}

interface KeyLog {
  class: string | null;
  events: number;
  /** When its events were watched, and when its runs were. */
  watched: Period;
  compared: Period;
  pages: number;
}

const never = (): Period => ({ first: Infinity, last: -Infinity });

/** Notes every incident of a pass, and how long each key was watched. */
export class PageLog implements Watcher {
  readonly pages: Page[] = [];
  private readonly keys = new Map<string, KeyLog>();
  /** The event of its key at which each open incident opened. */
  private readonly openings = new Map<string, number>();

  onEvent({ key, time }: DecodedEvent, { result, incidents }: Outcome): void {
    if (result.status === 'skipped' && incidents.length === 0) return;
    const log = this.logOf(key);
    log.events++;
    log.class = result.class ?? null;
    for (const { id, state } of incidents) if (state === 'opened') this.openings.set(id, log.events);
    // Warm-up would thin the rate, unless a rule has already paged in it.
    const isWatched = result.status === 'scored' || incidents.length > 0 || log.watched.first < Infinity;
    if (isWatched && time !== null) extend(log.watched, time, time);
  }

  onRun({ key, status, startedAt, endedAt }: Run): void {
    if (status === 'scored') extend(this.logOf(key).compared, Date.parse(startedAt), Date.parse(endedAt));
  }

  onIncident({ incident, blamed }: WeighedIncident): void {
    const { id, key, openedAt, closedAt } = incident;
    const log = this.logOf(key);
    log.pages++;
    const [from, to] =
      openedAt === null
        ? [this.openings.get(id) ?? log.events, log.events]
        : [Date.parse(openedAt), closedAt === null ? Infinity : Date.parse(closedAt)];
    this.openings.delete(id);
    this.pages.push({ incident: { ...incident, contributors: blamed }, from, to });
  }

  loads(): Loads {
    const logs = [...this.keys.values()];
    const classes = logs.some((log) => log.class !== null) ? [...groupBy(logs, (log) => log.class)] : [];
    const causes = [...groupBy(this.pages, ({ incident }) => causeOf(incident)).values()];
    return {
      ...loadOf(logs),
      keys: busiestFirst([...this.keys].map(([key, log]) => ({ key, class: log.class, ...loadOf([log]) }))),
      classes: busiestFirst(classes.map(([name, own]) => ({ class: name, keys: own.length, ...loadOf(own) }))),
      causes: busiestFirst(
        causes.map((own) => {
          const { basis = 'events', rule = null } = own[0].incident;
          return { basis, rule, pages: own.length };
        }),
      ),
    };
  }

  private logOf(key: string): KeyLog {
    if (!this.keys.has(key))
      this.keys.set(key, { class: null, events: 0, watched: never(), compared: never(), pages: 0 });
    return this.keys.get(key)!;
  }
}

function extend(period: Period, from: number, to: number): void {
  period.first = Math.min(period.first, from);
  period.last = Math.max(period.last, to);
}

/** The keys' rates are not added up: flights that follow each other would count as if all were flown at once. */
function loadOf(logs: KeyLog[]): Load {
  const pages = logs.reduce((total, log) => total + log.pages, 0);
  const all = never();
  for (const { watched, compared } of logs) {
    // A key with too few events to be scored may still be watched from run to run.
    const { first, last } = watched.first < Infinity ? watched : compared;
    extend(all, first, last);
  }
  const { first, last } = all;
  return last > first
    ? { pages, watchedSeconds: (last - first) / 1000, pagesPerWeek: (pages * WEEK) / (last - first) }
    : { pages, watchedSeconds: null, pagesPerWeek: null };
}

const busiestFirst = <Row extends { pages: number }>(rows: Row[]): Row[] => rows.sort((a, b) => b.pages - a.pages);

export const causeOf = ({ basis = 'events', rule }: { basis?: Basis; rule?: string | null }): string =>
  basis === 'rule' ? `rule ${rule}` : basis;

function groupBy<Item, Name>(items: readonly Item[], nameOf: (item: Item) => Name): Map<Name, Item[]> {
  const groups = new Map<Name, Item[]>();
  for (const item of items) {
    const name = nameOf(item);
    if (!groups.has(name)) groups.set(name, []);
    groups.get(name)!.push(item);
  }
  return groups;
}

export interface Changes {
  come: Incident[];
  go: Incident[];
  /** How many are in both. */
  stay: number;
}

/**
 * Two incidents are the same page if they have one key and one cause, and overlap. Each is matched at most once, so
 * when one incident becomes three, two come.
 */
export function changesBetween(before: readonly Page[], after: readonly Page[]): Changes {
  const threadOf = ({ incident }: Page) => JSON.stringify([incident.key, causeOf(incident)]);
  const inOrder = (pages: readonly Page[]) => pages.toSorted((a, b) => a.from - b.from);
  const threads = groupBy(inOrder(before).reverse(), threadOf);
  const matched = new Set<Page>();
  for (const page of inOrder(after)) {
    const waiting = threads.get(threadOf(page)) ?? [];
    while (waiting.length > 0 && waiting.at(-1)!.to < page.from) waiting.pop();
    if (waiting.length > 0 && waiting.at(-1)!.from <= page.to) matched.add(page).add(waiting.pop()!);
  }
  const unmatched = (pages: readonly Page[]) =>
    inOrder(pages).flatMap((page) => (matched.has(page) ? [] : [page.incident]));
  return { come: unmatched(after), go: unmatched(before), stay: matched.size / 2 };
}
