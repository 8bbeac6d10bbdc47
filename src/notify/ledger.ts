import { createHash } from 'node:crypto';
import { z } from 'zod';
import { NewerStateError } from '../daemon/errors.js';
import { interpreting, published } from '../daemon/state/stored.js';
import type { Incident } from '../detector/messages.js';
import { decodePart, encodePart } from '../formats/snapshot-codec.js';

const VERSION = 1;
/** A replay can bring an incident back after its alert is gone, so this many are remembered. */
const REMEMBERED = 10_000;

const memberSchema = z.object({
  id: z.string(),
  /** Unlike the id, it is not used again when a topic is recreated. */
  print: z.string(),
  key: z.string(),
  partition: z.string(),
  open: z.boolean(),
});

const alertSchema = z.object({
  id: z.string(),
  severity: z.enum(['critical', 'warning']),
  late: z.boolean(),
  /** The cluster's id when it was raised. It is a label, so it must not follow the incident. */
  kind: z.string().nullable(),
  /** The first and latest messages of its incident, or of a fleet's first. */
  first: published<Incident>(),
  last: published<Incident>(),
  members: z.array(memberSchema),
  /** For many keys at once: the sensors that they have in common, and how many keys there were at first. */
  fleet: z.object({ sensors: z.array(z.string()), founders: z.int(), foundAt: z.number() }).nullable(),
  /** By the dispatcher's clock. */
  raisedAt: z.number(),
  closedAt: z.number().nullable(),
  /** By receiver: when it was told of the alert, and whether of its end. */
  told: z.record(z.string(), z.object({ at: z.number(), closed: z.boolean() })),
});

const ledgerSchema = z.object({ version: z.literal(VERSION), alerts: z.array(alertSchema), done: z.array(z.string()) });

/** One thing that somebody is told: an incident, or many with one cause. */
export type Alert = z.infer<typeof alertSchema>;
export type Member = z.infer<typeof memberSchema>;

export const digest = (...parts: unknown[]): string =>
  createHash('sha256').update(JSON.stringify(parts)).digest('base64url').slice(0, 16);

/** The dispatcher's memory: its alerts, oldest first, and the incidents that it has finished with. */
export class Ledger {
  unsaved = false;

  constructor(
    public alerts: Alert[] = [],
    readonly done = new Set<string>(),
  ) {}

  static decode(record: Uint8Array): Ledger {
    return interpreting('the ledger of notifications', () => {
      const stored = decodePart(record);
      const { version } = z.object({ version: z.int() }).parse(stored);
      if (version > VERSION) throw new NewerStateError(`the ledger of notifications has format ${version}`);
      const { alerts, done } = ledgerSchema.parse(stored);
      return new Ledger(alerts, new Set(done));
    });
  }

  encode(): Uint8Array {
    return encodePart({ version: VERSION, alerts: this.alerts, done: [...this.done] });
  }

  finish(print: string): void {
    this.done.add(print);
    this.unsaved = true;
  }

  remove(alerts: readonly Alert[]): void {
    if (alerts.length === 0) return;
    const gone = new Set(alerts);
    this.alerts = this.alerts.filter((alert) => !gone.has(alert));
    this.unsaved = true;
  }

  /** Forgets the oldest finished incidents, but none that a partition still reports. */
  trim(isReported: (print: string) => boolean): void {
    for (const print of this.done) {
      if (this.done.size <= REMEMBERED) return;
      if (!isReported(print)) this.done.delete(print);
    }
  }
}
