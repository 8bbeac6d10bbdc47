import type { Direction } from '../../detector/messages.js';
import { InputError } from '../../errors.js';
import { createTable, rowOf, type Table } from '../../extremes/table.js';
import type { DecodedEvent } from '../../formats/event.js';

const DIRECTIONS = { upper: ['high'], lower: ['low'], both: ['high', 'low'] } as const;

export type Tails = keyof typeof DIRECTIONS;

/** One tail of one feature. */
export interface Column {
  feature: string;
  direction: Direction;
}

/** A whole file in memory, with each key's rows together. */
export interface Observations {
  columns: Column[];
  /** A lower tail is negated, so that larger is always more extreme. */
  table: Table;
  /** The rows of `table` that each key has. */
  keys: number[][];
  /** Each row's place among the file's events, from 1. */
  rowNumbers: number[];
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
  let next = 0;
  return {
    columns: features.flatMap((feature) => DIRECTIONS[tails].map((direction) => ({ feature, direction }))),
    table: tabulate(
      rows.map(({ event }) => event),
      features,
      DIRECTIONS[tails],
    ),
    keys: [...byKey.values()].map((own) => own.map(() => next++)),
    rowNumbers: rows.map((row) => row.number),
  };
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
