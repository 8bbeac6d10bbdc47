import { FencedError, StateLostError } from '../../daemon/errors.js';
import type { Changes, Claim, Records } from '../../daemon/ports/store.js';
import { Refusal, type Connection } from './connection.js';
import type { Argument, Replies } from './scripts.js';

// Redis serves nobody else while a script runs, so each call is kept small.
const RECORDS_PER_READ = 64;
const CHANGES_PER_STAGE = 1024;
const BYTES_PER_STAGE = 1024 * 1024;

const EMPTY = Buffer.alloc(0);

/** Where one partition's checkpoint is. lua/guard.lua describes the two keys. */
export interface Location {
  partition: string;
  state: string;
  staging: string;
}

export class RedisRecords implements Records {
  /** The last write that is known to have taken effect. */
  protected written = 0;

  constructor(
    private readonly connection: Connection,
    private readonly location: Location,
    private readonly token = '',
  ) {}

  async names(): Promise<string[]> {
    const names = new Set<string>();
    for (const field of (await this.script('fields')).flat().map(String)) {
      if (field[0] === ':' || field[0] === '+') names.add(field.slice(1));
      else if (field[0] === '-') names.delete(field.slice(1));
    }
    return [...names];
  }

  async read(names: readonly string[]): Promise<(Uint8Array | null)[]> {
    const records = [];
    for (let first = 0; first < names.length; first += RECORDS_PER_READ) {
      records.push(...(await this.script('read', ...names.slice(first, first + RECORDS_PER_READ))));
    }
    return records;
  }

  protected async script<Name extends keyof Replies>(name: Name, ...args: Argument[]): Promise<Replies[Name]> {
    const { partition, state, staging } = this.location;
    try {
      return await this.connection.script(name, state, staging, this.token, this.written, ...args);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      throw error.reason === 'FENCED' ? new FencedError(partition) : new StateLostError(partition);
    }
  }
}

/**
 * A write is staged in pieces, sealed in one step, and then merged in pieces. Attempts are numbered, so a command
 * that was given up on and arrives late does no harm.
 */
export class RedisClaim extends RedisRecords implements Claim {
  private attempts = 0;

  constructor(
    connection: Connection,
    location: Location,
    token: string,
    readonly epoch: number,
  ) {
    super(connection, location, token);
  }

  async write(changes: Changes): Promise<void> {
    const attempt = ++this.attempts;
    while ((await this.script('begin', attempt)) === 0) await this.merge();
    for (const piece of pieces(changes)) await this.script('stage', attempt, ...piece);
    await this.script('seal', attempt, changes.put.size + new Set(changes.remove).size);
    this.written = attempt;
    await this.merge();
  }

  private async merge(): Promise<void> {
    let cursor: Argument | null = 0;
    while (cursor !== null) cursor = await this.script('merge', cursor);
  }
}

function* pieces(changes: Changes): Generator<Argument[]> {
  let piece: Argument[] = [];
  let bytes = 0;
  for (const [field, value] of stagingEntries(changes)) {
    piece.push(field, value);
    bytes += value.length;
    if (bytes < BYTES_PER_STAGE && piece.length < 2 * CHANGES_PER_STAGE) continue;
    yield piece;
    [piece, bytes] = [[], 0];
  }
  if (piece.length > 0) yield piece;
}

function* stagingEntries({ put, remove }: Changes): Generator<[string, Buffer]> {
  for (const [name, bytes] of put) yield [`+${name}`, Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength)];
  for (const name of remove) yield [`-${name}`, EMPTY];
}
