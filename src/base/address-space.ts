import { readFileSync } from 'node:fs';

/** The bytes that the process may address, as set by `ulimit -v`. Infinite if there is no limit, or it cannot be read. */
export function addressSpaceLimit(): number {
  try {
    const limit = /^Max address space +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'));
    return limit ? Number(limit[1]) : Infinity;
  } catch {
    return Infinity;
  }
}
