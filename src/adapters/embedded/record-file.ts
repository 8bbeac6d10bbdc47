import { open, type FileHandle } from 'node:fs/promises';
import { CorruptStateError, NewerStateError } from '../../daemon/errors.js';
import type { Changes } from '../../daemon/ports/store.js';
import { readAt, replaceFile, writeAt } from './disk.js';
import { FRAME_OVERHEAD, frame, readFrames, scanFrames, type Frame } from './frames.js';

const VERSION = 1;
const HEADER_SIZE = FRAME_OVERHEAD + 8;
const [PUT, REMOVE] = [1, 0];
const WRITE_SIZE = 4 << 20;
const TOLERATED_GARBAGE = 16 << 20;

interface Place {
  start: number;
  size: number;
}

/**
 * One partition's records in one file. Changes are appended, and count from the moment that the header, which lies
 * within one disk sector, gives the new length. So whatever lies past that length is a torn write and harmless, and
 * any flaw before it is corruption.
 */
export class RecordFile {
  private readonly places = new Map<string, Place>();
  private length = HEADER_SIZE;
  private liveBytes = 0;

  private constructor(
    private readonly path: string,
    private readonly file: FileHandle,
  ) {}

  static create(path: string): Promise<void> {
    return replaceFile(path, (file) => writeAt(file, 0, header(HEADER_SIZE)));
  }

  static async open(path: string, flags: 'r' | 'r+'): Promise<RecordFile> {
    const records = new RecordFile(path, await open(path, flags));
    try {
      await records.scan();
      return records;
    } catch (error) {
      await records.close();
      throw error;
    }
  }

  names(): string[] {
    return [...this.places.keys()];
  }

  async read(name: string): Promise<Uint8Array | null> {
    const place = this.places.get(name);
    return place ? (await readAt(this.file, place.start, place.size)).subarray(FRAME_OVERHEAD + 3 + name.length) : null;
  }

  async write(changes: Changes): Promise<void> {
    const written = await this.append(changes).catch(async (error: unknown) => {
      await this.file.truncate(this.length);
      throw error;
    });
    await writeAt(this.file, 0, header(written.end));
    await this.file.datasync();
    this.length = written.end;
    for (const [name, place] of written.places) this.locate(name, place);
  }

  get wasteful(): boolean {
    return this.length > 2 * this.liveBytes + TOLERATED_GARBAGE;
  }

  /** Replaces the file with one that holds only the current records. Open it again to use that one. */
  compact(): Promise<void> {
    return replaceFile(this.path, async (draft) => {
      let length = HEADER_SIZE;
      await this.scanAll(async (frames) => {
        const current = frames.filter(({ payload, start }) => this.places.get(nameIn(payload))?.start === start);
        const bytes = Buffer.concat(current.map(({ payload }) => frame([payload])));
        await writeAt(draft, length, bytes);
        length += bytes.length;
      });
      await writeAt(draft, 0, header(length));
    });
  }

  async deleted(): Promise<boolean> {
    return (await this.file.stat()).nlink === 0;
  }

  close(): Promise<void> {
    return this.file.close();
  }

  private async scan(): Promise<void> {
    const [first] = await readFrames(this.file, 0, HEADER_SIZE);
    if (first?.end !== HEADER_SIZE) throw new CorruptStateError(`${this.path} has no sound header`);
    const version = first.payload.readUInt16LE(0);
    if (version > VERSION) throw new NewerStateError(`${this.path} has format ${version}`);
    this.length = first.payload.readUIntLE(2, 6);
    await this.scanAll((frames) => {
      for (const { payload, start, end } of frames) {
        this.locate(nameIn(payload), payload[0] === PUT ? { start, size: end - start } : null);
      }
    });
  }

  private async scanAll(visit: (frames: Frame[]) => void | Promise<void>): Promise<void> {
    const end = await scanFrames(this.file, HEADER_SIZE, this.length, visit);
    if (end < this.length) throw new CorruptStateError(`${this.path} is damaged at byte ${end}`);
  }

  private locate(name: string, place: Place | null): void {
    this.liveBytes += (place?.size ?? 0) - (this.places.get(name)?.size ?? 0);
    if (place) this.places.set(name, place);
    else this.places.delete(name);
  }

  private async append({ put, remove }: Changes) {
    const places = new Map<string, Place | null>();
    const unwritten: Buffer[] = [];
    let [written, end] = [this.length, this.length];
    const flush = async () => {
      await writeAt(this.file, written, Buffer.concat(unwritten.splice(0)));
      written = end;
    };
    for (const name of [...put.keys(), ...remove]) {
      const bytes = entry(name, put.get(name));
      places.set(name, put.has(name) ? { start: end, size: bytes.length } : null);
      unwritten.push(bytes);
      end += bytes.length;
      if (end - written >= WRITE_SIZE) await flush();
    }
    await flush();
    await this.file.datasync();
    return { places, end };
  }
}

function header(length: number): Buffer {
  const payload = Buffer.alloc(8);
  payload.writeUInt16LE(VERSION, 0);
  payload.writeUIntLE(length, 2, 6);
  return frame([payload]);
}

/** Put or remove, the name's length, the name, and the value if there is one. */
function entry(name: string, value: Uint8Array | undefined): Buffer {
  const lead = Buffer.from([value ? PUT : REMOVE, 0, 0]);
  lead.writeUInt16LE(name.length, 1);
  return frame([lead, Buffer.from(name, 'latin1'), value ?? Buffer.alloc(0)]);
}

const nameIn = (payload: Buffer): string => payload.toString('latin1', 3, 3 + payload.readUInt16LE(1));
