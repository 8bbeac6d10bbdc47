/** What format 1 stored, as far as the present format needs it. */
import { z } from 'zod';
import { storedCount, storedDouble, storedDoubles } from '../../snapshot.js';

const storedFloats = z.custom<Float32Array>((value) => value instanceof Float32Array, 'expected floats');

/** `products` is a lower triangle, by rows. */
const storedRelationsSchema = z
  .object({ weight: z.number().min(0), sums: storedDoubles, products: storedDoubles })
  .refine(({ sums: { length }, products }) => products.length === (length * (length + 1)) / 2);

const sensor = z.object({
  centre: storedDouble,
  scale: z.number().min(0),
  /** Its readings, while they are too few to give it a centre. */
  first: z.array(z.number()).nullable(),
  readings: storedCount,
  weight: z.number().min(0),
  sum: z.number(),
  squares: z.number(),
  /** The correlation of one reading with the next. */
  persistence: z.number(),
  moves: storedCount,
  resolution: storedDouble,
  longestRun: z.number(),
});
export type Sensor = z.infer<typeof sensor>;

export const PEAK_SLOTS = 48;
const profileSchema = z.object({
  sensors: z.array(sensor),
  groups: z.array(storedRelationsSchema),
  peaks: z.object({
    today: z.number().nullable(),
    /** By side (2j for sensor j high, 2j + 1 for low): the peak in each half hour, today and on three days before. */
    peaks: z.array(z.tuple([storedCount, storedFloats.refine(({ length }) => length === 4 * PEAK_SLOTS)])),
  }),
});
export type Profile = z.infer<typeof profileSchema>;

/** Weighted, sorted readings. Feature j has those from `starts[j]` up to `starts[j + 1]`. */
export const paneSchema = z
  .object({ starts: z.array(storedCount).min(1), values: storedDoubles, weights: storedFloats })
  .refine(({ starts, values, weights }) => starts.at(-1) === values.length && values.length === weights.length);
export type Pane = z.infer<typeof paneSchema>;

export const headSchema = z.object({
  panes: z.array(z.string()),
  model: z
    .looseObject({
      features: z.array(z.unknown()),
      /** Null once the warm-up is over. */
      history: z.array(z.unknown()).nullable(),
      profile: profileSchema,
      ranks: z.object({ open: paneSchema }),
    })
    .refine(
      ({ features, profile }) => features.length === profile.sensors.length,
      'expected a sensor for each feature',
    ),
});

export const streamSchema = z.looseObject({
  state: z.looseObject({ lastTime: z.number().nullable() }),
  past: z.array(
    z.object({
      name: z.string(),
      gauge: z.object({
        value: storedDouble,
        time: storedDouble,
        repeats: storedDouble,
        offset: z.number(),
        formerOffset: z.number(),
      }),
      trace: z.object({ previous: storedDouble }),
    }),
  ),
  holdback: z.object({
    unusual: storedCount,
    events: storedCount,
    calm: storedCount,
    since: z.number().nullable(),
    grace: storedCount,
  }),
});
