import { FencedError, StateLostError, StoreFullError } from '../../daemon/errors.js';
import type { Changes, Claim, Records } from '../../daemon/ports/store.js';
import { Refusal, type Connection } from './connection.js';
import type { Argument, Replies } from './scripts.js';

// Redis serves nobody else while a script runs, so each call is kept small.
const RECORDS_PER_READ = 64;
const CHANGES_PER_STAGE = 1024;
const BYTES_PER_STAGE = 1024 * 1024;

const LISTING_TRIES = 10;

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

  /** Takes many calls, so it starts again if the owner writes meanwhile. */
  async names(prefix = ''): Promise<string[]> {
    const pattern = `[+:\\-]${prefix.replace(/[^\w/]/g, '\\$&')}*`;
    for (let tries = 0; tries < LISTING_TRIES; tries++) {
      const stamps = new Set<string>();
      // A merge moves fields from staging to the state, so in this order none is missed.
      const staged = await this.scan('staging', pattern, stamps);
      const merged = await this.scan('state', pattern, stamps);
      if (stamps.size > 1) continue;
      const names = new Set<string>();
      for (const field of merged.concat(staged)) names[field[0] === '-' ? 'delete' : 'add'](field.slice(1));
      return [...names];
    }
    throw new Error(`${this.location.partition} was written again each time that it was being listed`);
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
    // The seal is the step at which a write takes effect, and a replica that has it has all before it.
    const how = name === 'seal' ? 'replicated' : 'script';
    try {
      return await this.connection[how](name, state, staging, this.token, this.written, ...args);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      throw error.reason === 'FENCED' ? new FencedError(partition) : new StateLostError(partition);
    }
  }

  private async scan(hash: 'staging' | 'state', pattern: string, stamps: Set<string>): Promise<string[]> {
    const fields: string[] = [];
    let cursor = '0';
    do {
      const [next, some, stamp] = await this.script('scan', hash, cursor, pattern);
      fields.push(...some.map(String));
      stamps.add(String(stamp));
      cursor = String(next);
    } while (cursor !== '0' && stamps.size === 1);
    return fields;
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
    try {
      await this.attempt(changes);
    } catch (error) {
      if (!(error instanceof StoreFullError)) throw error;
      // What was staged would keep Redis full for the other partitions.
      await this.begin();
      if (!(await this.shrinks(changes))) throw error;
      await this.attempt({ ...changes, makesRoom: true });
    }
  }

  private async attempt(changes: Changes): Promise<void> {
    const attempt = await this.begin();
    for (const piece of pieces(changes)) await this.script('stage', attempt, changes.makesRoom ? 1 : 0, ...piece);
    await this.script('seal', attempt, changes.put.size + new Set(changes.remove).size);
    this.written = attempt;
    await this.merge();
  }

  private async begin(): Promise<number> {
    const attempt = ++this.attempts;
    while ((await this.script('begin', attempt)) === 0) await this.merge();
    return attempt;
  }

  private async shrinks({ put, remove }: Changes): Promise<boolean> {
    if (remove.length === 0) return false;
    const replaced = [...put.keys(), ...remove];
    let growth = [...put.values()].reduce((sum, { length }) => sum + length, 0);
    for (let first = 0; first < replaced.length; first += CHANGES_PER_STAGE) {
      growth -= await this.script('size', ...replaced.slice(first, first + CHANGES_PER_STAGE));
    }
    return growth <= 0;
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
