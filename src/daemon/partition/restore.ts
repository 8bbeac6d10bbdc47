import type { Context } from '../context.js';
import type { PartitionLog } from '../ports/source.js';
import { retrying } from '../retry.js';
import { PartitionState } from '../state/partition-state.js';
import { CheckpointReader } from '../state/reader.js';
import type { Lifetime } from './lifetime.js';
import { planResumption } from './resume.js';
import { Session } from './session.js';

/** Claims a partition and loads its state. A `survivor` is a state in memory whose checkpoints the store has lost. */
export async function restore(
  log: PartitionLog,
  context: Context,
  lifetime: Lifetime,
  survivor: PartitionState | null,
): Promise<Session> {
  const started = performance.now();
  const retry = retrying(context.problems, log.id, lifetime.reading);
  // Each try confirms again: by the time that the store is back, the partition may belong to another replica.
  const claim = await retry('store', async () => {
    await retry('source', () => log.confirm());
    return context.store.claim(log.id);
  });
  const reader = new CheckpointReader(claim, retry);
  const head = await reader.head();
  const state = head
    ? await PartitionState.load(log.id, context, reader, head)
    : (survivor ?? PartitionState.empty(log.id, context));
  if (state === survivor) state.rewriteAll();

  const position = await retry('source', () => log.position());
  const plan = planResumption(log.id, head ? head.place : (survivor?.place ?? 'none'), position);
  const { from, publishFrom } = plan;
  for (const notice of plan.notices) context.problems.notice(notice, log.id);
  // The commit can be behind a checkpoint that was written in a rebalance, or be left over from a deleted log.
  if (head && position.committed !== publishFrom) await retry('source', () => log.commit(publishFrom));
  state.moveTo({ offset: from, identity: position.identity, partitions: position.partitions });

  context.events.emit('restored', log.id, (performance.now() - started) / 1000);
  context.log.info({ partition: log.id, epoch: claim.epoch, keys: state.keys.size, from, publishFrom }, 'Restored');
  return new Session({ log, claim, state, lifetime, context }, plan, position.end);
}
