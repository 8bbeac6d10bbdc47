import { z } from 'zod';
import { UsageError } from '../../base/errors.js';
import { durationSchema, milliseconds } from '../duration.js';
import type { Command } from '../messages.js';
import { MOST_FEATURES } from '../terms.js';

const LONGEST_HOLD = '3650d';

/** What any command, and any change to a kind, may say for the record. */
export const attributionSchema = z.strictObject({
  by: z.string().trim().max(200).optional().describe('Who gives the command, for the record.'),
  reason: z.string().trim().max(1000).optional().describe('Why, for the record.'),
});

const holdSchema = attributionSchema.extend({
  for: durationSchema
    .pipe(
      z
        .string()
        .refine(
          (duration) => milliseconds(duration) > 0 && milliseconds(duration) <= milliseconds(LONGEST_HOLD),
          `expected a duration of more than 0s, and at most ${LONGEST_HOLD}`,
        ),
    )
    .optional()
    .describe('A duration, such as 2h, after which it ends by itself. Unset: until it is lifted.'),
});

const resetSchema = attributionSchema.extend({
  features: z
    .array(z.string().min(1))
    .min(1, 'expected at least one feature: leave the list out to reset the whole key')
    .max(MOST_FEATURES)
    .optional()
    .describe('Forget only these, as after replacing a sensor. The others keep watch.'),
});

/** The fields that each of an operator's commands takes beside its type. */
export const COMMAND_FIELDS = {
  mute: holdSchema,
  unmute: attributionSchema,
  freeze: holdSchema,
  unfreeze: attributionSchema,
  accept: attributionSchema,
  dismiss: attributionSchema,
  undismiss: attributionSchema,
  refit: attributionSchema,
  reset: resetSchema,
} satisfies Partial<Record<Command['type'], z.ZodObject>>;

/** Refuses a field that the command does not take, so that a misspelt `features` cannot reset a whole key. */
export function checkCommand(command: Command): void {
  const { type, ...fields } = command;
  if (!Object.hasOwn(COMMAND_FIELDS, type)) return;
  const { error } = COMMAND_FIELDS[type as keyof typeof COMMAND_FIELDS].safeParse(fields);
  if (error) throw new UsageError(`${type}: ${z.prettifyError(error)}`);
}
