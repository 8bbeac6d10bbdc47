import type { Reading } from '../../detector/messages.js';
import type { RunSummary } from '../../detector/runs/summary.js';
import type { FleetMessage } from '../../fleet/messages.js';
import { topicOf } from '../fleet/report.js';
import type { Output } from '../ports/sink.js';
import type { Key, LiveKey } from '../state/key.js';
import type { Holding } from './holding.js';
import type { Listening } from './progress.js';

/** The most runs to end in one turn. Their keys must all be in memory, and none can leave it until the turn is over. */
const MOST_AT_ONCE = { due: 250, quiet: 1000 };

/** A partition's side of the fleet: it ends the runs of keys that have stopped, and tells the fleet stage. */
export class RunKeeper {
  constructor(
    private readonly holding: Holding,
    private readonly load: (keys: readonly Key[]) => Promise<LiveKey[]>,
  ) {}

  send(message: FleetMessage, output: Output): void {
    const { state, context } = this.holding;
    if (context.settings.fleet.enabled) output.toFleet.push(state.fleet.envelope(message, state.place.partitions));
  }

  sendRun(run: RunSummary | null, output: Output): void {
    if (run) this.send({ type: 'run', run }, output);
  }

  /** By the partition's clock, so that a replay ends the same ones. */
  async endDue(output: Output): Promise<void> {
    const { fleet } = this.holding.state;
    const keys = this.keysWhose(({ due }) => due <= fleet.commons.now);
    fleet.hasRunsDue = keys.length > MOST_AT_ONCE.due;
    await this.end(keys.slice(0, MOST_AT_ONCE.due), output);
  }

  /** By the daemon's clock, which makes it a change from outside. Returns how many runs it ended. */
  async endQuiet({ since, until }: Listening, output: Output): Promise<number> {
    const quiet = this.keysWhose(({ after }, { lastSeen }) => until - Math.max(lastSeen, since) > after);
    await this.end(quiet.slice(0, MOST_AT_ONCE.quiet), output);
    return quiet.length;
  }

  /**
   * For a new key whose class has no mature model in this partition: takes those of the other partitions. True if
   * there were any, which is a change from outside.
   */
  async borrowDonors({ stream }: LiveKey, { features }: Reading): Promise<boolean> {
    const { state, context, log } = this.holding;
    const [{ donors }, { settings, warm }] = [state.fleet.commons, stream.model];
    const isAlone = !settings.fleet.enabled || settings.model.scope === 'shared' || state.place.partitions < 2;
    if (isAlone || warm || donors.of(settings.class, features).length > 0) return false;
    const before = donors.all;
    const others = await context.siblings.donors(topicOf(log.id), state.place.partitions);
    for (const donor of others.of(settings.class, features)) donors.borrow(donor);
    return donors.all !== before;
  }

  /** In the order in which the keys first appeared. */
  private keysWhose(isOver: (end: NonNullable<Key['runEnd']>, key: Key) => boolean): Key[] {
    const found: Key[] = [];
    for (const key of this.holding.state.keys.values()) if (key.runEnd && isOver(key.runEnd, key)) found.push(key);
    return found;
  }

  private async end(due: readonly Key[], output: Output): Promise<void> {
    for (const key of await this.load(due)) {
      this.holding.state.keys.touch(key);
      this.sendRun(key.stream.endRun(), output);
    }
  }
}
