import { isZoneName, timeHint } from './names.js';
import type { Field, Surveyed, Roles } from './roles.js';
import { joinParts, mapParts, type TimeParts } from './values/time-parts.js';
import { type Clock, EXCEL_EPOCH, type TimeHint } from './values/times.js';
import { DAY, zoneAt, zoneBetween, zoneIn } from './values/zone.js';

const TIME_OF_DAY = /^\s*\d\d?:\d\d/;
/** A time of day that falls by more than this has passed midnight. */
const PAST_MIDNIGHT = DAY / 2;

const textOf = (cell: unknown): string =>
  typeof cell === 'string' || typeof cell === 'number' ? `${cell}`.trim() : '';

const isoDate = (midnight: number): string => new Date(midnight).toISOString().slice(0, 10);

/** Beside a time of day, a date of five digits can only be a spreadsheet's count of days. */
const dateText = (text: string): string => (/^\d{5}$/.test(text) ? isoDate(EXCEL_EPOCH + Number(text) * DAY) : text);

/** Reads a row's time from the fields that hold it: one, a date beside a time of day, or its parts; and its zone. */
export class RowClock {
  private readonly hint: TimeHint;
  private readonly parts: TimeParts<number> | undefined;
  /** A zone in the time's own heading counts before any other. */
  private readonly ownZone: string | undefined;
  private lastZone: { cell: unknown; zone: string | undefined } = { cell: undefined, zone: undefined };
  private readonly zoneName: string;
  /** For times of day under one date: the day that they have reached, and the last of them. */
  private day: number | undefined;
  private last = NaN;

  constructor(
    fields: readonly Field[],
    private readonly roles: Pick<Roles, 'time' | 'date' | 'zone'>,
    private readonly times: Clock,
    private readonly found: Surveyed = {},
  ) {
    const name = fields[roles.time]?.name ?? '';
    this.hint = (name === found.time ? found.timeHint : undefined) ?? timeHint(name);
    this.parts = found.timeParts && mapParts(found.timeParts, (part) => fields.findIndex(({ name }) => name === part));
    this.ownZone = zoneIn(name);
    this.zoneName = fields[roles.zone]?.name ?? '';
    this.day = found.day;
  }

  read(cells: readonly unknown[]): number | null {
    const { time, date } = this.roles;
    if (time < 0) return null;
    const zone = this.ownZone ?? this.zoneOf(cells) ?? this.found.zone;
    const cell = this.parts ? joinParts(mapParts(this.parts, (at) => textOf(cells[at]))) : cells[time];
    if ((date < 0 && this.day === undefined) || typeof cell !== 'string' || !TIME_OF_DAY.test(cell)) {
      return this.times.read(cell, this.hint, zone);
    }
    return date < 0
      ? this.onTheDay(cell, zone)
      : this.times.read(`${dateText(textOf(cells[date]))} ${cell.trim()}`, null, zone);
  }

  private onTheDay(clock: string, zone: string | undefined): number {
    const read = () => this.times.read(`${isoDate(this.day!)} ${clock.trim()}`, null, zone)!;
    const step = read() - this.last;
    if (Math.abs(step) > PAST_MIDNIGHT && (step < 0 || this.day! > this.found.day!)) this.day! -= Math.sign(step) * DAY;
    return (this.last = read());
  }

  private zoneOf(cells: readonly unknown[]): string | undefined {
    if (this.roles.zone < 0) return undefined;
    const cell = cells[this.roles.zone];
    if (cell !== this.lastZone.cell) {
      const text = textOf(cell);
      const isUtcClock = TIME_OF_DAY.test(text) && !isZoneName(this.zoneName);
      this.lastZone = {
        cell,
        zone: isUtcClock ? zoneBetween(textOf(cells[this.roles.time]), text) : this.zoneNamed(text),
      };
    }
    return this.lastZone.zone;
  }

  /** A bare number counts only under a name such as `utc_offset`, since JavaScript's offsets have the other sign. */
  private zoneNamed(text: string): string | undefined {
    if (!/^-?\d+(\.\d+)?$/.test(text) || /^-(0\d|1[0-2])[034][05]$/.test(text))
      return zoneIn(/^\d\d:/.test(text) ? `+${text}` : text);
    return /utc|gmt/i.test(this.zoneName) ? zoneAt(Number(text)) : undefined;
  }
}
