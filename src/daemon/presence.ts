import { randomUUID } from 'node:crypto';
import { Turns } from './async.js';
import type { Cancel, Clock } from './clock.js';
import { diagnose } from './errors.js';
import type { Replica, ReplicaDirectory } from './ports/store.js';
import type { Problems } from './problems.js';
import { OUTAGES } from './retry.js';

const INTERVAL = 5000;

/** Keeps this replica in the directory and learns of the others. It is also how an idle daemon finds its store down. */
export class Presence {
  peers: Replica[] = [];
  private readonly self: Replica;
  private readonly turns = new Turns();
  private cancelRenewal: Cancel | undefined;
  private left = false;

  constructor(
    private readonly directory: ReplicaDirectory,
    address: string,
    private readonly problems: Problems,
    private readonly clock: Clock,
  ) {
    this.self = { id: randomUUID(), address, partitions: [] };
    this.renewSoon(0);
  }

  own(partitions: string[]): void {
    this.self.partitions = partitions;
    this.renewSoon(0);
  }

  /** If this fails, the entry lapses by itself. */
  async leave(): Promise<void> {
    this.left = true;
    this.cancelRenewal?.();
    await this.turns.take(() => this.directory.withdraw(this.self.id)).catch(() => {});
  }

  private renewSoon(delay: number): void {
    this.cancelRenewal?.();
    if (!this.left) this.cancelRenewal = this.clock.after(delay, () => void this.turns.take(() => this.renew()));
  }

  private async renew(): Promise<void> {
    try {
      await this.directory.announce(this.self, 3 * INTERVAL);
      // An entry with this replica's address is its own, or that of the process which it replaced.
      this.peers = (await this.directory.replicas()).filter(({ address }) => address !== this.self.address);
      this.problems.clear(this);
      this.renewSoon(INTERVAL);
    } catch (error) {
      this.problems.raise(this, diagnose(error, OUTAGES.store));
      this.renewSoon(INTERVAL / 5);
    }
  }
}
