import { mkdir, readdir, rename, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { Turns } from '../../daemon/async.js';
import { FencedError, StateLostError } from '../../daemon/errors.js';
import type { Changes, Claim, Records, Store } from '../../daemon/ports/store.js';
import { diskError, nullIfMissing } from './disk.js';
import { RecordFile } from './record-file.js';

const SUFFIX = '.state';

/** Checkpoints in a local folder, one file a partition. Lock the folder before claiming; inspecting needs no lock. */
export class FolderStore implements Store {
  readonly directory = null;
  private readonly folder: string;
  private readonly turns = new Turns();
  private readonly claims = new Map<string, { epoch: number; file: RecordFile }>();
  private readonly inspected: RecordFile[] = [];
  private epoch = 0;

  constructor(dir: string) {
    this.folder = join(dir, 'checkpoints');
  }

  claim(partition: string): Promise<Claim> {
    return this.turns.take(async () => {
      const epoch = ++this.epoch;
      await this.createIfMissing(this.pathOf(partition));
      await this.open(partition, epoch);
      return {
        epoch,
        names: () => this.asOwner(partition, epoch, (file) => file.names()),
        read: (names) => this.asOwner(partition, epoch, (file) => Promise.all(names.map((name) => file.read(name)))),
        write: (changes) => this.asOwner(partition, epoch, (file) => this.write(partition, epoch, file, changes)),
      };
    });
  }

  /** Shows the checkpoint as it was at the first call, whatever is written afterwards. */
  inspect(partition: string): Records {
    let opening: Promise<RecordFile | null> | undefined;
    const open = async () => {
      const file = await RecordFile.open(this.pathOf(partition), 'r').catch(nullIfMissing);
      if (file) this.inspected.push(file);
      return file;
    };
    return {
      names: async () => (await (opening ??= open()))?.names() ?? [],
      read: async (names) => {
        const file = await (opening ??= open());
        return file ? Promise.all(names.map((name) => file.read(name))) : names.map(() => null);
      },
    };
  }

  setAside(partition: string): Promise<void> {
    return rename(this.pathOf(partition), `${this.pathOf(partition)}.damaged`);
  }

  async partitions(): Promise<string[]> {
    const files = (await readdir(this.folder).catch(nullIfMissing)) ?? [];
    return files
      .filter((name) => name.endsWith(SUFFIX))
      .map((name) => decodeURIComponent(name.slice(0, -SUFFIX.length)));
  }

  close(): Promise<void> {
    return this.turns.take(async () => {
      for (const file of [...this.inspected, ...[...this.claims.values()].map(({ file }) => file)]) await file.close();
      this.claims.clear();
    });
  }

  private pathOf(partition: string): string {
    return join(this.folder, encodeURIComponent(partition) + SUFFIX);
  }

  private async createIfMissing(path: string): Promise<void> {
    try {
      await mkdir(this.folder, { recursive: true });
      if (!(await stat(path).catch(nullIfMissing))) await RecordFile.create(path);
    } catch (error) {
      throw diskError(path, error);
    }
  }

  private async open(partition: string, epoch: number): Promise<RecordFile> {
    const file = await RecordFile.open(this.pathOf(partition), 'r+');
    await this.claims.get(partition)?.file.close();
    this.claims.set(partition, { epoch, file });
    return file;
  }

  private asOwner<T>(partition: string, epoch: number, use: (file: RecordFile) => T | Promise<T>): Promise<T> {
    return this.turns.take(async () => {
      const claim = this.claims.get(partition);
      if (claim?.epoch !== epoch) throw new FencedError(partition);
      if (await claim.file.deleted()) throw new StateLostError(partition);
      return use(claim.file);
    });
  }

  private async write(partition: string, epoch: number, file: RecordFile, changes: Changes): Promise<void> {
    try {
      await file.write(changes);
      if (!file.wasteful) return;
      await file.compact();
      await this.open(partition, epoch);
    } catch (error) {
      throw diskError(this.pathOf(partition), error);
    }
  }
}
