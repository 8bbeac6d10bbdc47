import { timeHint } from './names.js';
import type { Field, Findings, Roles } from './roles.js';
import type { Clock, TimeHint } from './values/times.js';
import { zoneAt, zoneIn } from './values/zone.js';

const TIME_OF_DAY = /^\s*\d\d?:\d\d/;

const textOf = (cell: unknown): string =>
  typeof cell === 'string' || typeof cell === 'number' ? `${cell}`.trim() : '';

/** Reads a row's time from the fields that hold it: one, a date beside a time of day, or its parts; and its zone. */
export class RowClock {
  private readonly hint: TimeHint;
  /** A zone in the time's own heading counts before any other. */
  private readonly ownZone: string | undefined;
  private lastZone: { cell: unknown; zone: string | undefined } = { cell: undefined, zone: undefined };
  private readonly zoneIsFromUtc: boolean;

  constructor(
    fields: readonly Field[],
    private readonly roles: Pick<Roles, 'time' | 'date' | 'timeParts' | 'zone'>,
    private readonly times: Clock,
    private readonly found: Findings = {},
  ) {
    const name = fields[roles.time]?.name ?? '';
    this.hint = (name === found.time ? found.timeHint : undefined) ?? timeHint(name);
    this.ownZone = zoneIn(name);
    this.zoneIsFromUtc = /utc|gmt/i.test(fields[roles.zone]?.name ?? '');
  }

  read(cells: readonly unknown[]): number | null {
    if (this.roles.time < 0) return null;
    return this.times.read(this.cell(cells), this.hint, this.ownZone ?? this.zoneOf(cells) ?? this.found.zone);
  }

  private cell(cells: readonly unknown[]): unknown {
    const { time, date, timeParts } = this.roles;
    if (timeParts.length > 0) {
      const [year, month, day, hour = '0', minute = '0', second = '0'] = timeParts.map((at) => textOf(cells[at]));
      const twoDigits = (part: string) => part.replace(/^\d(?!\d)/, '0$&');
      return year && `${year}-${month}-${day} ${hour}:${twoDigits(minute)}:${twoDigits(second)}`;
    }
    const cell = cells[time];
    return date >= 0 && typeof cell === 'string' && TIME_OF_DAY.test(cell)
      ? `${textOf(cells[date])} ${cell.trim()}`
      : cell;
  }

  private zoneOf(cells: readonly unknown[]): string | undefined {
    if (this.roles.zone < 0) return undefined;
    const cell = cells[this.roles.zone];
    if (cell !== this.lastZone.cell) this.lastZone = { cell, zone: this.zoneNamed(textOf(cell)) };
    return this.lastZone.zone;
  }

  /** A bare number counts only under a name such as `utc_offset`, since JavaScript's offsets have the other sign. */
  private zoneNamed(text: string): string | undefined {
    if (!/^-?\d+(\.\d+)?$/.test(text) || /^-(0\d|1[0-2])[034][05]$/.test(text))
      return zoneIn(/^\d\d:/.test(text) ? `+${text}` : text);
    return this.zoneIsFromUtc ? zoneAt(Number(text)) : undefined;
  }
}
