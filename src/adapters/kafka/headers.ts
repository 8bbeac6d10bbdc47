import type { Headers } from '../../daemon/ports/source.js';

/**
 * Headers that were read, in a form that kafkajs can write. It throws on a null value, which becomes an empty one,
 * and it reads a header named like `constructor` as a list that starts with that property of every object.
 */
export function writable(headers: Headers = {}): Record<string, Buffer[]> {
  const valuesOf = (values: unknown[]) =>
    values.map((value) => value ?? Buffer.alloc(0)).filter((value) => Buffer.isBuffer(value));
  return Object.fromEntries(Object.entries(headers).map(([name, values]) => [name, valuesOf([values].flat())]));
}
