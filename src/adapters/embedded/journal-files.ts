import { randomUUID } from 'node:crypto';
import { mkdir, open, readFile, readdir, rm, stat, writeFile, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import type { Message } from '../../daemon/ports/source.js';
import type { Reporting } from '../../daemon/problems.js';
import { nullIfMissing, readAt, replaceFile, withFile, writeAt } from './disk.js';
import { readFrames, scanFrames } from './frames.js';
import { decodeEntry } from './journal-entry.js';

/** A segment is named after its first offset and its format. */
const SEGMENT = /^(\d{15})\.v1\.journal$/;
const SEGMENT_SIZE = 16 << 20;

interface Segment {
  first: number;
  path: string;
  /** The bytes that are on disk for good. */
  size: number;
}

/** A reader's place. */
export interface Cursor {
  segment: Segment;
  position: number;
}

/** The journal on disk: a series of append-only segments, of which the oldest go once a checkpoint covers them. */
export class JournalFiles {
  /** The offset that the next message will get. */
  end = 0;
  private readonly segments: Segment[] = [];
  private file!: FileHandle;

  private constructor(
    readonly folder: string,
    readonly identity: string,
    private readonly reporting: Reporting,
  ) {}

  static async open(folder: string, reporting: Reporting): Promise<JournalFiles> {
    await mkdir(folder, { recursive: true });
    const journal = new JournalFiles(folder, await identityOf(folder), reporting);
    for (const name of (await readdir(folder)).sort()) {
      const [match, path] = [SEGMENT.exec(name), join(folder, name)];
      if (match) journal.segments.push({ first: Number(match[1]), path, size: (await stat(path)).size });
    }
    await (journal.segments.length > 0 ? journal.recover() : journal.beginSegment());
    return journal;
  }

  get start(): number {
    return this.segments[0].first;
  }

  /** Makes `bytes`, which are the entries of `count` messages, durable. A failure leaves the journal as it was. */
  async append(bytes: Buffer, count: number): Promise<void> {
    if (this.last.size >= SEGMENT_SIZE) await this.beginSegment();
    try {
      await writeAt(this.file, this.last.size, bytes);
      await this.file.datasync();
    } catch (error) {
      await this.file.truncate(this.last.size);
      throw error;
    }
    this.last.size += bytes.length;
    this.end += count;
  }

  /** A place at or before `offset`. */
  seek(offset: number): Cursor {
    return { segment: this.segments.findLast(({ first }) => first <= offset) ?? this.segments[0], position: 0 };
  }

  /** The next messages, moving the cursor past them. Empty at the end of the journal. */
  async read(cursor: Cursor): Promise<Message[]> {
    for (;;) {
      const { segment, position } = cursor;
      if (position < segment.size) {
        const { path, size } = segment;
        const frames = await withFile(path, 'r', (file) => readFrames(file, position, size));
        cursor.position = frames.at(-1)?.end ?? size;
        if (frames.length > 0) return frames.flatMap(({ payload }) => decodeEntry(payload));
        this.reportDamage(path, position);
      } else {
        const following = this.segments.find(({ first }) => first > segment.first);
        if (!following) return [];
        Object.assign(cursor, { segment: following, position: 0 });
      }
    }
  }

  async dropBefore(offset: number): Promise<void> {
    while (this.segments.length > 1 && this.segments[1].first <= offset) {
      await rm(this.segments[0].path, { force: true });
      this.segments.shift();
    }
  }

  close(): Promise<void> {
    return this.file.close();
  }

  private get last(): Segment {
    return this.segments[this.segments.length - 1];
  }

  private async beginSegment(): Promise<void> {
    const path = join(this.folder, `${String(this.end).padStart(15, '0')}.v1.journal`);
    await replaceFile(path, async () => {});
    const previous: FileHandle | undefined = this.file;
    this.file = await open(path, 'r+');
    this.segments.push({ first: this.end, path, size: 0 });
    await previous?.close();
  }

  /** Finds the end, and cuts off a write that a crash tore. The cut bytes are kept, in case they were more than that. */
  private async recover(): Promise<void> {
    const { first, path, size } = this.last;
    this.file = await open(path, 'r+');
    this.end = first;
    this.last.size = await scanFrames(this.file, 0, size, (frames) => {
      const messages = decodeEntry(frames[frames.length - 1].payload);
      this.end = messages[messages.length - 1].offset + 1;
    });
    if (this.last.size === size) return;
    const kept = join(this.folder, 'torn-tail');
    await writeFile(kept, await readAt(this.file, this.last.size, size - this.last.size));
    await this.file.truncate(this.last.size);
    this.reporting.problems.notice({
      code: 'journal-torn',
      message: `The last ${size - this.last.size} bytes of ${path} were not a whole request, and were moved to ${kept}.`,
      remedy: 'None after a crash: that request was never acknowledged. Otherwise check the disk.',
    });
  }

  private reportDamage(path: string, position: number): void {
    this.reporting.problems.notice({
      code: 'journal-damaged',
      message: `${path} is damaged at byte ${position}. The events in the rest of that file were not learned again.`,
      remedy: 'Check the disk.',
    });
  }
}

async function identityOf(folder: string): Promise<string> {
  const path = join(folder, 'identity');
  const known = await readFile(path, 'utf8').catch(nullIfMissing);
  if (known !== null) return known;
  const identity = randomUUID();
  await replaceFile(path, (file) => file.writeFile(identity));
  return identity;
}
