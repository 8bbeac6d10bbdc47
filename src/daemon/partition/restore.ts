import type { Context } from '../context.js';
import type { PartitionLog } from '../ports/source.js';
import { retrying } from '../retry.js';
import { PartitionState } from '../state/partition-state.js';
import { CheckpointReader } from '../state/reader.js';
import type { Head } from '../state/stored.js';
import { adapt } from './adapt.js';
import type { Lifetime } from './lifetime.js';
import { planResumption } from './resume.js';
import { Session } from './session.js';

/** Claims a partition and loads its state. `takeLeftover` gives up its state from the last session here, if any. */
export async function restore(
  log: PartitionLog,
  context: Context,
  lifetime: Lifetime,
  takeLeftover: () => PartitionState | null,
): Promise<Session> {
  const started = context.clock.monotonic();
  const retry = retrying(context, log.id, lifetime.reading);
  // Each try confirms again: by the time that the store is back, the partition may belong to another replica.
  const claim = await retry('store', async () => {
    await retry('source', () => log.confirm());
    return context.store.claim(log.id);
  });
  const reader = new CheckpointReader(claim, retry);
  const head = await reader.head();
  const state = await stateFrom(head, reader, log.id, context, takeLeftover());

  const position = await retry('source', () => log.position());
  const unplaced = head ? 'reset' : 'none';
  const plan = planResumption(log.id, state.placed ? state.place : unplaced, position);
  const { from, publishFrom } = plan;
  for (const notice of plan.notices) context.problems.notice(notice, log.id);
  // The commit can be behind a checkpoint that was written in a rebalance, or be left over from a deleted log.
  if (head && position.committed !== publishFrom) await retry('source', () => log.commit(publishFrom));
  await adapt(log.id, state, position, context, retry);
  if (plan.historyEnd !== null) state.notifiable.beginAt(plan.historyEnd);
  state.notifiable.backlogEnd = position.end;
  state.moveTo({ offset: from, identity: position.identity, partitions: position.partitions });

  context.events.emit('restored', log.id, (context.clock.monotonic() - started) / 1000);
  context.log.info({ partition: log.id, epoch: claim.epoch, keys: state.keys.size, from, publishFrom }, 'Restored');
  return new Session({ log, claim, state, lifetime, context }, plan, position.end);
}

/** Memory serves when the partition comes straight back from a rebalance, and when the store has been emptied. */
function stateFrom(
  head: Head | null,
  reader: CheckpointReader,
  id: string,
  context: Context,
  leftover: PartitionState | null,
) {
  if (head && leftover?.matches(head)) return leftover;
  if (!head && leftover?.selfContained) {
    leftover.rewriteAll();
    return leftover;
  }
  leftover?.shelve();
  if (head) return context.memory.restoring(head.keys, () => PartitionState.load(id, context, reader, head));
  return PartitionState.empty(id, context);
}
