import { z } from 'zod';
import { fleetMessageSchema } from '../../fleet/messages.js';
import { decodePart, encodePart } from '../../formats/snapshot-codec.js';
import { NewerStateError } from '../errors.js';

const VERSION = 1;

export const envelopeSchema = z.object({
  /** The partition that sent it, and how many there are. */
  from: z.string(),
  partitions: z.int().min(0),
  /** When that partition's state began, and its count of messages since. A replay gives the same, which marks a repeat. */
  since: z.number(),
  serial: z.int().min(0),
  message: fleetMessageSchema,
});

/** What a partition sends to the fleet stage. */
export type Envelope = z.infer<typeof envelopeSchema>;

/** A tick tells the stage to stop waiting for more runs. It goes through the log, so that a replay sees it too. */
export type Entry = Envelope | 'tick';

const versionedSchema = z.object({ version: z.number() });
const entrySchema = z.object({ version: z.literal(VERSION), entry: z.union([envelopeSchema, z.literal('tick')]) });

export const encodeEntry = (entry: Entry): Buffer => encodePart({ version: VERSION, entry });

/** Null for bytes that tailwatch did not write. One from a later release must wait for a replica that can read it. */
export function decodeEntry(bytes: Buffer | null): Entry | null {
  let content: unknown;
  try {
    content = bytes && decodePart(bytes);
  } catch {
    return null;
  }
  const version = versionedSchema.safeParse(content).data?.version ?? VERSION;
  if (version > VERSION) throw new NewerStateError(`a run has format ${version}, and this one reads up to ${VERSION}`);
  return entrySchema.safeParse(content).data?.entry ?? null;
}
