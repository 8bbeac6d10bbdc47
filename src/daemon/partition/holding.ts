import type { Context } from '../context.js';
import type { PartitionLog } from '../ports/source.js';
import type { Claim } from '../ports/store.js';
import type { PartitionState } from '../state/partition-state.js';
import type { Lifetime } from './lifetime.js';

/** What the parts of a running partition share. */
export interface Holding {
  log: PartitionLog;
  claim: Claim;
  state: PartitionState;
  lifetime: Lifetime;
  context: Context;
}
