import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { Turns } from '../../daemon/async.js';
import { RefusedError } from '../../daemon/errors.js';
import type { Problems } from '../../daemon/problems.js';
import { diskError, replaceFile } from './disk.js';
import { encodeEntry } from './journal-entry.js';
import type { JournalFiles } from './journal-files.js';

const PROBE_INTERVAL = 1000;

interface Entry {
  payloads: readonly Buffer[];
  /** The offset of its first message, once it has one. */
  first: number;
}

/** Appends requests to the journal. Those that arrive while the disk is busy share its next flush. */
export class JournalWriter {
  private readonly turns = new Turns();
  private group: { entries: Entry[]; written: Promise<void> } | null = null;
  private probe: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(
    private readonly files: JournalFiles,
    private readonly problems: Problems,
  ) {}

  /** Resolves with the offset of the first payload, once all are on disk. */
  async append(payloads: readonly Buffer[]): Promise<number> {
    const entry = { payloads, first: -1 };
    const entries: Entry[] = [];
    this.group ??= { entries, written: this.turns.take(() => this.write(entries)) };
    this.group.entries.push(entry);
    await this.group.written;
    return entry.first;
  }

  close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.probe);
    return this.turns.take(() => this.files.close());
  }

  private async write(entries: Entry[]): Promise<void> {
    this.group = null;
    let count = 0;
    const frames = entries.map((entry) => {
      entry.first = this.files.end + count;
      count += entry.payloads.length;
      return encodeEntry(entry.first, Date.now(), entry.payloads);
    });
    const bytes = Buffer.concat(frames);
    try {
      await this.files.append(bytes, count);
      this.problems.clear(this);
    } catch (cause) {
      const error = diskError(this.files.folder, cause);
      this.problems.raise(this, error);
      this.watchForRoom(bytes.length);
      throw new RefusedError('unavailable', `${error.message}. None of the request was taken.`);
    }
  }

  /** A daemon that is unready may be sent nothing, so it has to find out for itself when the disk works again. */
  private watchForRoom(size: number): void {
    const path = join(this.files.folder, 'probe');
    const tryDisk = async () => {
      await replaceFile(path, (file) => file.writeFile(Buffer.alloc(size)));
      await rm(path);
      this.problems.clear(this);
    };
    clearTimeout(this.probe);
    if (this.closed) return;
    this.probe = setTimeout(() => void this.turns.take(tryDisk).catch(() => this.watchForRoom(size)), PROBE_INTERVAL);
  }
}
