import { z } from 'zod';
import type { Contributor, Handling, Incident, Result, StreamSummary } from '../../detector/messages.js';
import { TailwatchError, messageOf } from '../../base/errors.js';
import { storedRecorderSchema } from '../../evidence/recorder.js';
import { decodePart } from '../../formats/snapshot-codec.js';
import { mergesSchema } from '../../detector/kinds/labels.js';
import { CorruptStateError, NewerStateError } from '../errors.js';
import { envelopeSchema } from '../runs/envelope.js';
import { storedLinkSchema } from './fleet-link.js';

/** The format of a checkpoint as a whole. Each record also has the codec's version and checksum. */
export const VERSION = 1;

/** The names of a checkpoint's records. Keys go by serial numbers, so that no user's text is part of a name. */
export const RECORD = {
  head: 'head',
  recent: 'recent',
  notifiable: 'docket',
  incident: (serial: number) => `incident/${serial}`,
  evidence: (serial: number) => `evidence/${serial}`,
  audit: (serial: number) => `audit/${serial}`,
  card: (serial: number) => `card/${serial}`,
  key: (serial: number) => `key/${serial}`,
  part: (owner: Owner, part: string) => `model/${owner}/${encodeURIComponent(part)}`,
};

/** Whose model it is: a key's serial number, or `shared` for the partition's, and `shared-N` for that of a class. */
export type Owner = number | string;

export const isCard = (name: string): boolean => name.startsWith('card/');

/** A published message, kept as it was made. The checksum vouches for what is inside. */
export const published = <T>() => z.custom<T>((value) => typeof value === 'object' && value !== null);
const count = z.int().min(0);
const bytes = z.instanceof(Uint8Array).nullable();

const outboxSchema = z.object({
  results: z.array(published<Result>()),
  origins: z.array(z.int()),
  incidents: z.array(published<Incident>()),
  toFleet: z.array(envelopeSchema).optional(),
  deadLetters: z.array(
    z.object({
      id: z.string(),
      code: z.string(),
      reason: z.string(),
      message: z.object({ offset: count, key: bytes, value: bytes, timestamp: z.number().nullable() }),
    }),
  ),
});

const controlsSchema = z.object({
  muted: z.boolean(),
  frozen: z.boolean(),
  mutedUntil: z.string().optional(),
  frozenUntil: z.string().optional(),
});

const lineageSchema = z
  .object({
    /** `input.key`, and when it last changed. */
    keyedBy: z.string(),
    rekeyedAt: z.number(),
    /** The digest of the `model.file` that the shared model began from. */
    reference: z.string().nullable(),
    classReferences: z.array(z.tuple([z.string(), z.string().nullable()])),
    /** When the topic last gained partitions, and the first serial number given since. */
    widened: z.object({ at: z.number(), nextSerial: count }),
    /** The controls of other partitions' keys, which may move here. */
    inherited: z.array(z.tuple([z.string(), controlsSchema])),
  })
  .partial();

/** Optional fields, here and in a card, are those that the first release did not write. */
export const headSchema = z.object({
  version: z.literal(VERSION),
  writtenAt: z.number(),
  /** The next offset, and the log that it belongs to. Null after a reset. */
  place: z.object({ offset: count, identity: z.string().nullable(), partitions: count }).nullable(),
  keys: count,
  nextSerial: count,
  /** How many closed incidents and entries of the audit there are. */
  archived: count.optional(),
  audited: count.optional(),
  /** The parts of the shared model, when there is one. */
  shared: z.array(z.string()).nullable(),
  /** Likewise for each class whose keys share a model. */
  classModels: z
    .array(z.object({ class: z.string(), owner: z.union([count, z.string()]), parts: z.array(z.string()) }))
    .optional(),
  clusterNames: z.array(z.tuple([z.string(), z.string()])),
  handlings: z.array(z.tuple([z.string(), published<Handling>()])).optional(),
  merges: mergesSchema.optional(),
  lineage: lineageSchema.optional(),
  fleet: storedLinkSchema.optional(),
  /** Until when the partition is known to have been up to date, by the daemon's clock. With it comes the record `notifiable`. */
  listenedUntil: z.number().optional(),
  /** Output that had to wait for this checkpoint, and so may not have been published. */
  outbox: outboxSchema.nullable(),
});

/** The little that is kept in memory about every key, wherever its state is. */
export const cardSchema = z.object({
  serial: count,
  name: z.string(),
  /** When it last sent an event, by the daemon's clock. */
  lastSeen: z.number(),
  silentAfter: z.number().nullable(),
  overdueAfter: z.number().optional(),
  /** The time of its first event, and the offset of its last. */
  firstTime: z.number().nullable().optional(),
  lastOffset: count.optional(),
  /** Whether it has stopped, and nobody is to miss it. */
  ended: z.boolean().optional(),
  /** When its open run is over. */
  runEnd: z.object({ due: z.number(), after: z.number() }).nullable().optional(),
  summary: published<StreamSummary>(),
  /** The sensors to blame so far for each open incident, by its id. */
  blamed: z.array(z.tuple([z.string(), z.array(published<Contributor>())])).optional(),
});

export const keySchema = z.object({
  sequencer: z.unknown(),
  stream: z.unknown(),
  recorder: storedRecorderSchema.optional(),
  /** The parts of its model. Null when it uses the shared one. */
  parts: z.array(z.string()).nullable(),
});

export const recentSchema = z.object({
  anomalies: z.array(published<Result>()),
  /** Empty, unless it was written by a release that had no archive. */
  incidents: z.array(published<Incident>()),
});

export type Head = z.infer<typeof headSchema>;
export type Place = NonNullable<Head['place']>;
export type Controls = z.infer<typeof controlsSchema>;
export type StoredLineage = z.infer<typeof lineageSchema>;
export type Card = z.infer<typeof cardSchema>;
export type StoredKey = z.infer<typeof keySchema>;
export type StoredRecent = z.infer<typeof recentSchema>;

/** Just the controls, of a key's summary or of anything else that has them. */
export const controlsOf = ({ muted, frozen, mutedUntil, frozenUntil }: Controls): Controls => ({
  muted,
  frozen,
  ...(mutedUntil && { mutedUntil }),
  ...(frozenUntil && { frozenUntil }),
});

export const emptyHead = (writtenAt: number): Head => ({
  version: VERSION,
  writtenAt,
  place: null,
  keys: 0,
  nextSerial: 0,
  shared: null,
  clusterNames: [],
  outbox: null,
});

export function parseRecord<T>(name: string, record: Uint8Array | null, schema: z.ZodType<T>): T {
  return interpreting(`record ${name}`, () => {
    if (!record) throw new Error('it is missing');
    const value = decodePart(record);
    const version = name === RECORD.head ? z.object({ version: z.int() }).parse(value).version : VERSION;
    if (version > VERSION) throw new NewerStateError(`it has format ${version}, and this one reads up to ${VERSION}`);
    return schema.parse(value);
  });
}

/** Whatever goes wrong in making sense of stored data is the data's fault. */
export function interpreting<T>(what: string, interpret: () => T): T {
  try {
    return interpret();
  } catch (cause) {
    if (cause instanceof NewerStateError || cause instanceof CorruptStateError) throw cause;
    if (cause instanceof TailwatchError && cause.code === 'newer-format') throw new NewerStateError(cause.message);
    const detail = cause instanceof z.ZodError ? z.prettifyError(cause).replace(/\s+/g, ' ') : messageOf(cause);
    throw new CorruptStateError(`${what}: ${detail}`, { cause });
  }
}
