import type { Tags } from '../detector/messages.js';
import { quote } from '../base/errors.js';
import { BadDataError, type DecodedEvent, DEFAULT_KEY, located, type Origin } from './event.js';
import { plainName } from './names.js';
import { assignRoles, type Field, type Surveyed, isSelected, type Roles } from './roles.js';
import { RowClock } from './row-clock.js';
import type { InputLimits, InputSettings } from './settings.js';
import { NumberReader } from './values/numbers.js';
import type { Clock } from './values/times.js';

/** What all the layouts of one topic or file share. */
export interface LayoutContext {
  settings: InputSettings;
  times: Clock;
  /** The field of answers, kept apart from the features. */
  label?: string;
  found?: Surveyed;
  /** Hears the name of the standard that a message follows. */
  onStandard?: (name: string) => void;
  /** Hears, once each, what a message warns of or gives cause to warn of. */
  onWarning?: (text: string) => void;
  /** Sees the cells of each row, and must not keep their array. */
  onRow?: (layout: Layout, cells: readonly unknown[]) => void;
  /** Hears of each new layout, and may refuse it by throwing. */
  onLayout?: (layout: Layout) => void;
}

export type CellReader = Pick<NumberReader, 'read'>;

const SHORTEST_SLICE = 13;
const NORMAL_LABEL = /^\s*(normal|ok|good|benign|nominal|healthy)\.?\s*$/i;

/** Turns rows of one shape into events. All that depends on names alone is worked out once, here. */
export class Layout {
  readonly roles: Roles;
  readonly features: readonly string[];
  readonly settings: InputSettings;
  private readonly clock: RowClock;
  private readonly onRow: LayoutContext['onRow'];
  private readonly readers: readonly CellReader[];

  /** `readers` is for tables, where each column has its own way of writing numbers. */
  constructor(
    readonly fields: readonly Field[],
    { settings, times, label, found, onRow, onLayout }: LayoutContext,
    readers?: readonly CellReader[],
  ) {
    this.settings = settings;
    this.onRow = onRow;
    this.readers = readers ?? new Array<CellReader>(fields.length).fill(new NumberReader(settings));
    this.roles = assignRoles(fields, settings, label, found);
    this.features = this.roles.features.map((i) => checkedName(fields[i].name, settings.limits));
    this.clock = new RowClock(fields, this.roles, times, found);
    if (this.features.length > settings.limits.features) throw tooManyFeatures(settings.limits);
    onLayout?.(this);
  }

  event(cells: readonly unknown[], origin: Origin): DecodedEvent {
    this.onRow?.(this, cells);
    const time = this.clock.read(cells);
    const event: DecodedEvent = {
      id: origin.id,
      key: checkedName(this.key(cells) || origin.key || DEFAULT_KEY, this.settings.limits),
      time: time ?? origin.time ?? null,
      features: this.features,
      values: this.values(cells),
      ownTime: time !== null,
      partial: this.settings.layout === 'long' || this.roles.sensor >= 0,
      label: this.roles.label < 0 ? NaN : this.label(cells),
      skip: null,
    };
    if (this.roles.tags.length > 0) event.tags = this.tags(cells);
    if (this.roles.sensor >= 0) this.addReading(event, cells);
    else if (this.features.length === 0 && !event.partial) event.skip = 'no numeric fields';
    return event;
  }

  private values(cells: readonly unknown[]): number[] {
    const positions = this.roles.features;
    const values = new Array<number>(positions.length);
    for (let i = 0; i < positions.length; i++) {
      const at = positions[i];
      values[i] = this.number(cells, at) ?? this.refuse(cells, at);
    }
    return values;
  }

  private number(cells: readonly unknown[], at: number): number | undefined {
    try {
      return this.readers[at].read(cells[at]);
    } catch (error) {
      throw located(error, quote(this.fields[at].name));
    }
  }

  private refuse(cells: readonly unknown[], at: number): never {
    const advice = 'declare it with --missing (input.missing), or leave the field out with --ignore (input.exclude)';
    const problem = `${quote(String(cells[at]))} in ${quote(this.fields[at].name)} is not a number like the others`;
    throw new BadDataError('bad-value', `${problem}: ${advice}`);
  }

  /** A reading of a sensor that is not selected stays empty, and so adds nothing to its row. */
  private addReading(event: DecodedEvent, cells: readonly unknown[]): void {
    const sensor = checkedName(nameIn(cells[this.roles.sensor]), this.settings.limits);
    if (sensor === '') throw new BadDataError('bad-value', 'the reading names no sensor');
    if (!isSelected(sensor, this.settings)) return;
    const value = this.number(cells, this.roles.value);
    if (value === undefined) event.skip = 'not a number';
    else [event.features, event.values] = [[sensor], [value]];
  }

  /** Empty when the row has no key. */
  private key(cells: readonly unknown[]): string {
    const { key } = this.roles;
    return key.length === 1 ? nameIn(key[0] < 0 ? null : cells[key[0]]) : joinKey(key.map((at) => nameIn(cells[at])));
  }

  /** A field that the row lacks or leaves empty is left out. */
  private tags(cells: readonly unknown[]): Tags {
    const { tags = [], limits } = this.settings;
    const texts = tags.map((name, i) => [name, checkedName(nameIn(cells[this.roles.tags[i]]), limits)] as const);
    return Object.fromEntries(texts.filter(([, text]) => text !== ''));
  }

  /** 0 for normal, 1 for any other number or word, and NaN when it is missing. */
  private label(cells: readonly unknown[]): number {
    const value = this.number(cells, this.roles.label);
    if (value === undefined) return NORMAL_LABEL.test(String(cells[this.roles.label])) ? 0 : 1;
    return Math.sign(Math.abs(value));
  }
}

/** Escaped, so that `a/b` with `c` is not the key of `a` with `b/c`. */
export function joinKey(parts: readonly string[]): string {
  if (parts.length === 1 || parts.every((part) => part === '')) return parts[0];
  return parts.map((part) => part.replace(/[\\/]/g, '\\$&')).join('/');
}

function nameIn(cell: unknown): string {
  if (typeof cell === 'string') return plainName(cell);
  if (typeof cell === 'number' && Math.abs(cell) > Number.MAX_SAFE_INTEGER) {
    throw new BadDataError('bad-key', `the id ${cell} has more digits than a JSON number keeps: send it as a string`);
  }
  return typeof cell === 'number' || typeof cell === 'boolean' ? String(cell) : '';
}

/** Long names are copied: V8 would keep a whole chunk of input alive for a name that was cut out of it. */
export function checkedName(name: string, { nameLength }: InputLimits): string {
  if (name.length <= nameLength) return name.length < SHORTEST_SLICE ? name : ` ${name}`.slice(1);
  const problem = `the name ${quote(name)} is longer than ${nameLength} characters (input.limits.nameLength)`;
  throw new BadDataError('name-too-long', problem);
}

export const tooManyFeatures = ({ features }: InputLimits): BadDataError =>
  new BadDataError('too-many-features', `the event has more than ${features} features (input.limits.features)`);

export const tooManyEvents = ({ eventsPerMessage }: InputLimits): BadDataError =>
  new BadDataError(
    'too-many-events',
    `the message has over ${eventsPerMessage} events (input.limits.eventsPerMessage)`,
  );

export const tooDeep = ({ depth }: InputLimits): BadDataError =>
  new BadDataError('too-deep', `the event is nested more than ${depth} deep (input.limits.depth)`);
