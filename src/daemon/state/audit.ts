import { z } from 'zod';
import type { Command, Effect, Handling } from '../../detector/messages.js';
import type { KindChange } from '../kind-changes.js';
import type { PendingRecords } from './pending-records.js';
import { RECORD, published } from './stored.js';

export type OperatorCommand = Exclude<Command, { type: 'silence' | 'name-cluster' }>;

/** A command or a change to a kind, and what came of it. */
export interface AuditEntry extends Effect {
  /** A change to a kind is recorded by every partition, under one id. */
  id: string;
  /** ISO 8601, by the daemon's clock. */
  at: string;
  command: string;
  /** Null for a change to a kind, which has `cluster`. */
  key: string | null;
  cluster?: string;
  by: string | null;
  reason: string | null;
  for?: string;
  features?: string[];
  name?: string | null;
  handling?: Handling | null;
  into?: string | null;
}

export function entryFor(
  id: string,
  at: string,
  key: string | null,
  given: OperatorCommand | KindChange,
  effect: Effect,
): AuditEntry {
  const { type: command, by = null, reason = null, ...fields } = given;
  if ('was' in fields) delete fields.was;
  const { changed, message } = effect;
  return { id, at, command, key, by, reason, ...fields, changed, message };
}

export const auditedSchema = z.object({ serial: z.int().min(0), entry: published<AuditEntry>() });
export type Audited = z.infer<typeof auditedSchema>;

/** What operators have done in a partition. An entry is stored in the same checkpoint as its change. */
export class Audit {
  constructor(
    /** Oldest first. */
    private readonly kept: Audited[],
    private readonly records: PendingRecords,
    private readonly most: number,
  ) {}

  get size(): number {
    return this.kept.length;
  }

  get entries(): AuditEntry[] {
    return this.kept.map(({ entry }) => entry);
  }

  add(entry: AuditEntry): void {
    const audited = { serial: (this.kept.at(-1)?.serial ?? -1) + 1, entry };
    this.kept.push(audited);
    this.records.put(RECORD.audit(audited.serial), audited);
    for (const { serial } of this.kept.splice(0, this.kept.length - this.most))
      this.records.remove(RECORD.audit(serial));
  }

  /** For a store that has been emptied. */
  rewriteAll(): void {
    for (const audited of this.kept) this.records.put(RECORD.audit(audited.serial), audited);
  }
}
