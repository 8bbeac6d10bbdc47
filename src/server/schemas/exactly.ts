import type { z } from 'zod';

/** Optional fields made visible, at every depth: assignability alone would overlook one that is missing. */
type Complete<T> = T extends object ? { [Field in keyof T]-?: Complete<T[Field]> } : T;
type Mutual<A, B> = [A, B] extends [B, A] ? unknown : never;

/** `exactly<T>()(schema)` is `schema`, and stops compiling when it and `T` differ by as much as an optional field. */
export const exactly =
  <T>() =>
  <Schema extends z.ZodType>(
    schema: Schema & Mutual<z.output<Schema>, T> & Mutual<Complete<z.output<Schema>>, Complete<T>>,
  ): Schema =>
    schema;
