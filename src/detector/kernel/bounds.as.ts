/**
 * Bounds checks, which only the tests compile in. Every chunk of memory is marked with the table that it belongs to,
 * and an access must stay in the table that it started from.
 */
import { CHUNK } from '../terms';

const CHECKED_BYTES: usize = 64 << 20;
const marks: usize = ASC_NO_ASSERT ? 0 : heap.alloc((2 * CHECKED_BYTES) / CHUNK);
let lastMark = 0;
/** The workspaces have the first marks, and the tables of blocks take turns with the rest. */
let workspaces = 0;

export function fenceWorkspace(start: usize, end: usize): void {
  fence(start, end);
  workspaces = lastMark;
}

export function isWorkspace(address: usize): bool {
  return markAt(address) > 0 && markAt(address) <= workspaces;
}

/** Makes a table of these bytes. */
export function fence(start: usize, end: usize): void {
  if (ASC_NO_ASSERT) return;
  assert(end <= CHECKED_BYTES);
  lastMark = lastMark < 0xffff ? lastMark + 1 : workspaces + 1;
  for (let at = start; at < end; at += CHUNK) store<u16>(placeOfMark(at), lastMark);
}

/** The address of an item of so many bytes. */
export function addressOf<T>(table: T, index: i32, bytes: usize): usize {
  const start = changetype<usize>(table);
  const address = start + (index as usize) * bytes;
  if (!ASC_NO_ASSERT)
    assert(address + bytes <= CHECKED_BYTES && markAt(start) !== 0 && markAt(start) === markAt(address + bytes - 1));
  return address;
}

/** The address that follows so many items, which may be all that the table has. */
export function addressAfter<T>(table: T, count: i32, bytes: usize): usize {
  if (!ASC_NO_ASSERT && count !== 0) addressOf(table, count - 1, bytes);
  return changetype<usize>(table) + (count as usize) * bytes;
}

function markAt(address: usize): i32 {
  return load<u16>(placeOfMark(address));
}

function placeOfMark(address: usize): usize {
  return marks + 2 * (address / CHUNK);
}
