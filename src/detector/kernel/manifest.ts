/** What the build knows of a block's layout, and how a block of one layout or size is copied into another by name. */
import { SnapshotError } from '../snapshot.js';
import { CHUNK, Per } from '../terms.js';
import { copy } from './arena.js';
import { kernel } from './kernel.js';

/** A field's type, its offset in the record and its size. */
type Field = readonly [type: string, offset: number, bytes: number];

interface TableManifest {
  /** Each row has `count` records for each name of the axis, such as each view. */
  per: keyof typeof Per;
  axis?: readonly string[];
  count: number;
  /** Of one record. */
  bytes: number;
  fields: Readonly<Record<string, Field>>;
}

/** A block's tables by name, in their order. */
export type Manifest = Readonly<Record<string, TableManifest>>;

interface PlacedTable extends TableManifest {
  start: number;
  rows: number;
  rowBytes: number;
}

/** Where the tables lie in a block of so many sensors. */
export class Plan {
  readonly bytes: number = 0;
  private readonly tables = new Map<string, PlacedTable>();

  constructor(
    private readonly manifest: Manifest,
    sensors: number,
  ) {
    for (const [name, table] of Object.entries(manifest)) {
      const rows = kernel.rowsOf(Per[table.per], sensors);
      const rowBytes = (table.axis?.length ?? 1) * table.count * table.bytes;
      this.tables.set(name, { ...table, start: this.bytes, rows, rowBytes });
      this.bytes += CHUNK * Math.ceil((rows * rowBytes) / CHUNK);
    }
  }

  /** Copies all that both plans have into a block of this one, which has at least as many sensors. The rest is left. */
  copyFrom(source: Plan, from: number, to: number): void {
    for (const [name, old] of source.tables) {
      const table = this.tables.get(name);
      if (!table) continue;
      if (source.manifest === this.manifest) copy(from + old.start, to + table.start, old.rows * old.rowBytes);
      else for (const part of commonParts(name, old, table)) copyPart(part, old, from, table, to);
    }
  }
}

/** Some bytes that each row has, and where they lie in a row of either table. */
type Part = [from: number, to: number, bytes: number];

function commonParts(name: string, old: TableManifest, table: TableManifest): Part[] {
  const { count } = table;
  if (old.per !== table.per || old.count !== count) throw changed(name);
  const fields = Object.entries(old.fields).flatMap(([field, [type, offset, bytes]]): Part[] => {
    if (!Object.hasOwn(table.fields, field)) return [];
    if (table.fields[field][0] !== type) throw changed(`${name}.${field}`);
    return [[offset, table.fields[field][1], bytes]];
  });
  const parts: Part[] = [];
  (old.axis ?? ['']).forEach((member, was) => {
    const place = (table.axis ?? ['']).indexOf(member);
    for (let i = 0; i < count && place >= 0; i++)
      for (const [from, to, bytes] of fields)
        append(parts, [(was * count + i) * old.bytes + from, (place * count + i) * table.bytes + to, bytes]);
  });
  return parts;
}

/** Most fields stay side by side, and are copied as one. */
function append(parts: Part[], part: Part): void {
  const last = parts.at(-1);
  if (last && last[0] + last[2] === part[0] && last[1] + last[2] === part[1]) last[2] += part[2];
  else parts.push(part);
}

function copyPart([was, place, bytes]: Part, old: PlacedTable, from: number, table: PlacedTable, to: number): void {
  for (let row = 0; row < old.rows; row++)
    copy(from + old.start + row * old.rowBytes + was, to + table.start + row * table.rowBytes + place, bytes);
}

const changed = (name: string) =>
  new SnapshotError(`cannot restore ${name}: it has changed its shape or its type, and kept its name`);
