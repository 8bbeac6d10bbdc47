import { randomUUID } from 'node:crypto';
import type { Claim, Records, Replica, ReplicaDirectory, Store } from '../../daemon/ports/store.js';
import { RedisClaim, RedisRecords, type Location } from './checkpoint.js';
import type { Connection } from './connection.js';

/** The state of one consumer group. */
export class RedisStore implements Store {
  readonly directory: ReplicaDirectory;
  private readonly group: string;

  constructor(
    private readonly connection: Connection,
    private readonly prefix: string,
    group: string,
  ) {
    // A brace in the name would end the hash tag early.
    this.group = encodeURIComponent(group);
    this.directory = new RedisDirectory(connection, this.key('replicas'));
  }

  async claim(partition: string): Promise<Claim> {
    const location = this.locate(partition);
    const token = randomUUID();
    await this.connection.script('register', this.key('replicas'), this.key('partitions'), partition);
    const epoch = await this.connection.replicated('claim', location.state, token);
    return new RedisClaim(this.connection, location, token, epoch);
  }

  inspect(partition: string): Records {
    return new RedisRecords(this.connection, this.locate(partition));
  }

  async partitions(): Promise<string[]> {
    return (await this.connection.run((client) => client.smembers(this.key('partitions')))).sort();
  }

  close(): Promise<void> {
    return this.connection.close();
  }

  private locate(partition: string): Location {
    return { partition, state: this.key('state', partition), staging: this.key('staging', partition) };
  }

  /** Redis Cluster places a key by the part in braces: one partition's keys together, and partitions apart. */
  private key(name: string, partition?: string): string {
    return `${this.prefix}:{${partition ? `${this.group}/${partition}` : this.group}}:${name}`;
  }
}

class RedisDirectory implements ReplicaDirectory {
  constructor(
    private readonly connection: Connection,
    private readonly key: string,
  ) {}

  async announce(replica: Replica, lifetime: number): Promise<void> {
    await this.connection.script('announce', this.key, replica.id, JSON.stringify(replica), lifetime);
  }

  async withdraw(id: string): Promise<void> {
    await this.connection.run((client) => client.hdel(this.key, id));
  }

  async replicas(): Promise<Replica[]> {
    return (await this.connection.script('replicas', this.key)).map((entry) => JSON.parse(String(entry)) as Replica);
  }
}
