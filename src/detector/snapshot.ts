import { z } from 'zod';
import { TailwatchError } from '../base/errors.js';

/**
 * A model as plain data, in named parts. Only the part `head` changes: any other name holds the same content for as
 * long as the model lives, so a store writes it once and deletes it when it is no longer listed.
 */
export type Snapshot = ReadonlyMap<string, unknown>;

export class SnapshotError extends TailwatchError {
  constructor(message: string, { newer, ...options }: ErrorOptions & { newer?: boolean } = {}) {
    super(newer ? 'newer-format' : 'bad-snapshot', message, { ...options, exitStatus: 2 });
  }
}

/** Runs `restore`, and words a stored shape that fails its schema. */
export function restoring<T>(what: string, restore: () => T): T {
  try {
    return restore();
  } catch (error) {
    if (!(error instanceof z.ZodError)) throw error;
    const [{ path, message }] = error.issues;
    throw new SnapshotError(`cannot restore ${what}: ${path.join('.') || 'its content'}: ${message}`, { cause: error });
  }
}

export function partOf(snapshot: Snapshot, name: string): unknown {
  if (!snapshot.has(name)) throw new SnapshotError(`cannot restore the model: its part ${name} is missing`);
  return snapshot.get(name);
}

const versioned = z.object({ version: z.int().min(1) });

/** Refuses what a later release stored, before its shape is taken for damage. Returns the version. */
export function checkVersion(what: string, stored: unknown, readable: number): number {
  const { version } = versioned.parse(stored);
  if (version <= readable) return version;
  throw new SnapshotError(`${what} has format ${version}, and this release reads ${readable}: upgrade tailwatch`, {
    newer: true,
  });
}

export const storedCount = z.int().min(0);
/** Unlike `z.number()`, this admits NaN and the infinities. */
export const storedDouble = z.custom<number>((value) => typeof value === 'number', 'expected a number');
export const storedDoubles = z.custom<Float64Array>((value) => value instanceof Float64Array, 'expected doubles');
export const storedSingles = z.custom<Float32Array>((value) => value instanceof Float32Array, 'expected singles');
export const storedBytes = z.custom<Uint8Array>((value) => value instanceof Uint8Array, 'expected bytes');

/** A flat table with this many numbers in each row. */
export const storedTable = (width: number) =>
  storedDoubles.refine(({ length }) => length % width === 0, `expected rows of ${width} numbers`);
