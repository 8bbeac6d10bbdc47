import { z } from 'zod';
import { durationSchema } from '../detector/duration.js';
import { timeZoneSchema } from '../base/time-zone.js';

const name = z.string().min(1);
const names = z.array(name);

const orderSchema = z.strictObject({
  maxLateness: durationSchema
    .default('1h')
    .describe("An event further behind its key's latest ones is skipped as late."),
  maxJump: durationSchema.default('400d').describe("An event further ahead of its key's latest ones is skipped."),
  resyncAfter: z
    .int()
    .min(1)
    .default(3)
    .describe("After this many late or far-future times in a row, the key's clock is taken to have been changed."),
  repeated: z
    .enum(['skip', 'score'])
    .default('skip')
    .describe('What to do with an event that has the time and the values of the one before it.'),
});

const assembleSchema = z.strictObject({
  interval: durationSchema
    .optional()
    .describe('Readings in one such interval form a row. Unset: readings with the same time.'),
  wait: durationSchema.default('10s').describe('How long, in event time, an incomplete row waits for late readings.'),
  hold: durationSchema.default('5m').describe("How long a sensor's last value stands in for a missing reading."),
  maxOpenRows: z.int().min(1).default(1000).describe('The most rows of one key that wait at once.'),
});

const limit = (most: number, description: string) => z.int().min(1).default(most).describe(description);
const limitsSchema = z.strictObject({
  messageBytes: limit(16 * 2 ** 20, 'The largest message, or row of a file.'),
  fileBytes: limit(2 ** 30, 'The largest file that is held in memory: a flight log, a workbook, or piped Parquet.'),
  eventsPerMessage: limit(100_000, 'The most events in one message.'),
  depth: z.int().min(1).max(256).default(16).describe('The deepest nesting of objects and arrays.'),
  features: limit(2048, 'The most features in one event.'),
  nameLength: limit(256, 'The longest key or feature name, in characters.'),
});

export const inputSettingsSchema = z.strictObject({
  key: z
    .union([name, names.min(1)])
    .optional()
    .describe(
      'The field that names the machine, several joined by `/`, or `none`. Unset: `key`, or else the Kafka key.',
    ),
  time: name
    .optional()
    .describe('The field of the time, or `none`. Unset: one named like a time, or else the Kafka timestamp.'),
  include: names.default([]).describe('When given, only matching fields are features. `*` matches anything.'),
  exclude: names.default([]).describe('Matching fields are not features. `*` matches anything.'),
  missing: z
    .array(z.union([z.number(), z.string()]))
    .default([])
    .describe('Values that mean no reading, such as -999, besides empty, NA, NaN, null and infinite ones.'),
  events: name.optional().describe("The field that holds a message's list of events. They inherit its other fields."),
  layout: z
    .enum(['auto', 'wide', 'long'])
    .default('auto')
    .describe('`wide`: each event is a whole row. `long`: events are parts of rows, to be assembled by time.'),
  sensor: name.optional().describe('With one reading an event: the field that names the sensor.'),
  value: name.optional().describe('With one reading an event: the field of the reading.'),
  timeZone: timeZoneSchema.default('UTC').describe('The zone of times that state none.'),
  timeUnit: z
    .enum(['auto', 's', 'ms', 'us', 'ns', 'excel'])
    .default('auto')
    .describe("The unit of numeric times. `auto` goes by their size; `excel` is a spreadsheet's count of days."),
  dateOrder: z.enum(['auto', 'dmy', 'mdy']).default('auto').describe('How to read 01/02/2026.'),
  decimal: z.enum(['auto', 'point', 'comma']).default('auto').describe('The decimal mark of numbers written as text.'),
  delimiter: z
    .union([z.enum(['auto', 'tab', 'space']), z.string().length(1)], 'expected one character, auto, tab or space')
    .default('auto')
    .describe('What separates the cells of a table: one character, `tab` or `space`.'),
  header: z
    .union([z.enum(['auto', 'none']), z.int().min(1)], 'expected a line number, auto or none')
    .default('auto')
    .describe("The line of a table's column names, or `none`."),
  sheet: name.optional().describe('The sheet of a workbook. Unset: the first that is not empty.'),
  encoding: name.default('auto').describe('The character set of files. `auto` knows UTF-8, UTF-16 and Windows-1252.'),
  order: orderSchema.prefault({}).describe('Events that are late, repeated or far in the future.'),
  assemble: assembleSchema.prefault({}).describe('How single readings become rows.'),
  limits: limitsSchema.prefault({}).describe('Input past a limit is refused as bad data.'),
});

export type InputSettings = z.output<typeof inputSettingsSchema> & {
  /** No setting: the fields that classes and runs go by, which are kept as text and are no features. */
  tags?: readonly string[];
};
export type InputLimits = InputSettings['limits'];
