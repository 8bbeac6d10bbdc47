import { BadDataError, type DecodedEvent, DEFAULT_KEY, type Origin } from '../event.js';
import { checkedName, joinKey, tooManyFeatures } from '../layout.js';
import { plainName } from '../names.js';
import { isSelected, keyFields } from '../roles.js';
import type { InputSettings } from '../settings.js';
import { NumberReader } from '../values/numbers.js';
import type { MessageFormat, Point, Tag } from './format.js';
import { byName, fitted } from './series.js';

/** Agents stamp each value as they read it, so one round of readings is spread over a moment. */
const ROUND_MS = 1000;

/** The points that one key reported in one round, by feature. */
interface Round {
  key: string;
  time: number | null;
  points: Map<string, Point>;
}

/** Turns the points of a standard message into events: parts of rows, which the key's sequencer completes. */
export class PointReader {
  private readonly numbers: NumberReader;
  private readonly keyTags: string[];

  constructor(private readonly settings: InputSettings) {
    this.numbers = new NumberReader(settings);
    this.keyTags = keyFields(settings);
  }

  events(points: Point[], { listsReadings }: MessageFormat, origin: Origin): DecodedEvent[] {
    const rounds = this.rounds(points, origin);
    const apart = (round: Round) => [...round.points].map((entry) => ({ ...round, points: new Map([entry]) }));
    const parts = listsReadings && this.settings.layout !== 'wide' ? rounds.flatMap(apart) : rounds;
    return parts.map((part) => this.event(part, origin));
  }

  private rounds(points: Point[], origin: Origin): Round[] {
    const rounds: Round[] = [];
    const open = new Map<string, Round>();
    for (const point of points.toSorted((a, b) => (a.time ?? 0) - (b.time ?? 0))) {
      const [key, feature] = this.place(point, origin);
      let round = open.get(key);
      if (!round || round.points.has(feature) || (point.time ?? 0) - (round.time ?? 0) >= ROUND_MS) {
        round = { key, time: point.time, points: new Map() };
        open.set(key, round);
        rounds.push(round);
      }
      round.points.set(feature, point);
    }
    return rounds;
  }

  /** When `input.key` names tags, sources may share a key, so what tells them apart moves into the features' names. */
  private place({ key, source = [], name, labels = [], cumulative }: Point, origin: Origin): [string, string] {
    if (name === '') throw new BadDataError('bad-value', 'the reading names no sensor');
    const valueOf = (wanted: string) => [...source, ...labels].find(([tag]) => tag === wanted)?.[1] ?? '';
    const chosen = this.keyTags.length > 0 ? joinKey(this.keyTags.map(valueOf)) : '';
    const rest = chosen ? [...source, ...labels].filter(([tag]) => !this.keyTags.includes(tag)) : labels;
    const feature = `${name}${cumulative ? '.rate' : ''}${written(rest)}`;
    return [this.name(chosen || key) || origin.key || DEFAULT_KEY, this.name(feature)];
  }

  private name(text: string): string {
    return fitted(plainName(text), this.settings.limits.nameLength);
  }

  private event({ key, time, points }: Round, origin: Origin): DecodedEvent {
    const { settings } = this;
    const isWanted = (name: string) => isSelected(name, settings);
    // What an alias stands for was selected, or not, when it was declared.
    const read = [...points].filter(([name, { value }]) => value !== undefined && (isAlias(name) || isWanted(name)));
    if (read.length > settings.limits.features) throw tooManyFeatures(settings.limits);
    const ownTime = time !== null && settings.time !== 'none';
    const event: DecodedEvent = {
      id: origin.id,
      key: checkedName(key, settings.limits),
      time: ownTime ? time : (origin.time ?? null),
      features: read.map(([name]) => checkedName(name, settings.limits)),
      values: read.map(([, { value }]) => this.numbers.read(value) ?? NaN),
      ownTime,
      partial: settings.layout !== 'wide',
      label: NaN,
      skip: null,
    };
    const totals = read.filter(([, { cumulative }]) => cumulative).map(([name]) => name);
    const declares = [...points].flatMap(([name, { declares }]) =>
      declares
        ? { ...declares, handle: this.name(declares.handle), name: declares.name && isWanted(name) ? name : null }
        : [],
    );
    if (totals.length > 0) event.totals = totals;
    if (declares.length > 0) event.declares = declares;
    return event;
  }
}

const isAlias = (name: string): boolean => name.startsWith('alias:');

/** As Prometheus writes them: `{cpu="0",state="idle"}`. */
function written(labels: Tag[]): string {
  const pairs = labels.toSorted(byName).map(([name, value]) => `${name}=${JSON.stringify(value)}`);
  return pairs.length > 0 ? `{${pairs.join(',')}}` : '';
}
