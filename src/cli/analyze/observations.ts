import type { Direction } from '../../detector/messages.js';
import { InputError } from '../../base/errors.js';
import { decluster } from '../../extremes/decluster.js';
import { createTable, indices, rowOf, selectRows, type Table } from '../../extremes/table.js';
import type { DecodedEvent } from '../../formats/event.js';

const DIRECTIONS = { upper: ['high'], lower: ['low'], both: ['high', 'low'] } as const;

export type Tails = keyof typeof DIRECTIONS;

/** One tail of one feature. */
export interface Column {
  feature: string;
  direction: Direction;
}

/** Where a row came from. */
export interface Origin extends Pick<DecodedEvent, 'key' | 'time'> {
  /** Its place among the file's events, from 1. */
  row: number;
}

/** A whole file in memory, with each key's rows together. */
export interface Observations {
  columns: Column[];
  /** A lower tail is negated, so that larger is always more extreme. */
  table: Table;
  /** The rows of `table` that each key has. */
  keys: number[][];
  origins: Origin[];
}

export async function gather(batches: AsyncIterable<DecodedEvent[]>, tails: Tails): Promise<Observations> {
  const byKey = new Map<string, { event: DecodedEvent; number: number }[]>();
  const shapes = new Set<readonly string[]>();
  let number = 0;
  for await (const events of batches) {
    for (const event of events) {
      number++;
      if (event.skip !== null) continue;
      if (!byKey.has(event.key)) byKey.set(event.key, []);
      byKey.get(event.key)!.push({ event, number });
      shapes.add(event.features);
    }
  }
  const features = [...new Set([...shapes].flat())];
  if (features.length === 0) throw new InputError('There is nothing to analyze: no row has a numeric feature.');

  const rows = [...byKey.values()].flat();
  return {
    columns: features.flatMap((feature) => DIRECTIONS[tails].map((direction) => ({ feature, direction }))),
    table: tabulate(
      rows.map(({ event }) => event),
      features,
      DIRECTIONS[tails],
    ),
    keys: consecutiveRows([...byKey.values()].map((own) => own.length)),
    origins: rows.map(({ event: { key, time }, number }) => ({ key, time, row: number })),
  };
}

/** Declusters each key on its own. A block has the origin of its first row. */
export function inBlocks({ columns, table, keys, origins }: Observations, blockRows: number): Observations {
  const firstRows = keys.map((rows) => rows.filter((_, i) => i % blockRows === 0));
  const blocks = consecutiveRows(firstRows.map((rows) => rows.length));
  const peaks = createTable(blocks.flat().length, table.columns);
  keys.forEach((rows, key) => {
    peaks.values.set(decluster(selectRows(table, rows), blockRows).values, blocks[key][0] * table.columns);
  });
  return { columns, table: peaks, keys: blocks, origins: firstRows.flat().map((row) => origins[row]) };
}

function consecutiveRows(lengths: number[]): number[][] {
  let next = 0;
  return lengths.map((length) => indices(length).map(() => next++));
}

function tabulate(events: DecodedEvent[], features: string[], directions: readonly Direction[]): Table {
  const firstColumn = new Map(features.map((feature, j) => [feature, j * directions.length]));
  const table = createTable(events.length, features.length * directions.length);
  events.forEach((event, i) => {
    const row = rowOf(table, i).fill(NaN);
    event.features.forEach((feature, j) => {
      let column = firstColumn.get(feature)!;
      for (const direction of directions) row[column++] = direction === 'high' ? event.values[j] : -event.values[j];
    });
  });
  return table;
}
