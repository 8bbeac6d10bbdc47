// A block of state is a few tables, one after another. Binding it gives each its address.
// This order, and the fields of the records, are the stored format.
import { CHUNK } from '../terms';
import { Doubles, Numbers, quadsOf, Table, workspace } from './tables.as';

const MOST_TABLES = 64;

/** The length in bytes of each table of the last block to be bound, and where it starts. */
export const extents = workspace<usize>(2 * MOST_TABLES);
let tables = 0;
let end: usize = 0;

export function beginBlock(address: usize): void {
  tables = 0;
  end = address;
}

/** Returns how many tables the block has. */
export function endBlock(): i32 {
  return tables;
}

function take(bytes: usize): usize {
  const start = end;
  extents[2 * tables] = bytes;
  extents[2 * tables++ + 1] = start;
  end += (bytes + CHUNK - 1) & -CHUNK;
  return start;
}

export function record<T>(): T {
  return changetype<T>(take(offsetof<T>()));
}

export function table<T>(rows: i32): Table<T> {
  return changetype<Table<T>>(take(rows * offsetof<T>()));
}

/** One for each sensor, filled up to a quad. */
export function doubles(sensors: i32): Doubles {
  return numbers<f64>(4 * quadsOf(sensors));
}

export function numbers<T>(length: i32): Numbers<T> {
  return changetype<Numbers<T>>(take(length * sizeof<T>()));
}
