/** What operators can say about a kind. It holds on every key, so every partition is told. */
import type { Effect, Handling } from '../detector/messages.js';
import { UsageError, quote } from '../base/errors.js';
import { KindLabels } from '../detector/kinds/labels.js';
import { RefusedError } from './errors.js';

/** With `was`, it is refused if that is no longer what stands, as when it comes from a form that was left open. */
export type KindChange = { cluster: string; by?: string; reason?: string } & (
  | { type: 'name-cluster'; name: string | null; was?: string | null }
  | { type: 'handle-cluster'; handling: Handling | null; was?: Handling | null }
  | { type: 'merge-cluster'; into: string | null }
);

const ACTIONS = { page: 'page', ticket: 'make a ticket', ignore: 'are ignored' };

/** Throws `RefusedError` if the change is stale or impossible. */
export function checkKindChange(kinds: KindLabels, change: KindChange, judgeStaleness: boolean): void {
  if (judgeStaleness && isStale(kinds, change)) {
    const advice = 'Nothing was saved. Look at what stands now, and then change that.';
    throw new RefusedError('conflict', `Somebody else has changed ${quote(change.cluster)} meanwhile. ${advice}`);
  }
  try {
    changeKind(new KindLabels(kinds.snapshot()), change);
  } catch (error) {
    throw error instanceof UsageError
      ? new RefusedError('bad-request', `Nothing was changed: ${error.message}.`)
      : error;
  }
}

export function changeKind(kinds: KindLabels, change: KindChange): Effect {
  const before = JSON.stringify(kinds.snapshot());
  const message = make(kinds, change);
  const changed = JSON.stringify(kinds.snapshot()) !== before;
  return { changed, message: changed ? message : 'That was so already.' };
}

function make(kinds: KindLabels, change: KindChange): string {
  const { cluster } = change;
  switch (change.type) {
    case 'name-cluster':
      kinds.name(cluster, change.name);
      return change.name === null ? 'The kind has no name now.' : `The kind is named ${quote(change.name)}.`;
    case 'handle-cluster':
      kinds.handle(cluster, change.handling);
      return `Incidents of this kind ${ACTIONS[change.handling?.action ?? 'page']}.`;
    case 'merge-cluster':
      kinds.merge(cluster, change.into);
      return change.into === null ? 'It is a kind of its own again.' : `The kind is merged into ${quote(change.into)}.`;
  }
}

function isStale(kinds: KindLabels, change: KindChange): boolean {
  if (change.type === 'merge-cluster' || change.was === undefined) return false;
  if (change.type === 'handle-cluster') return kinds.isStale(change.cluster, change.was, change.handling);
  return ![change.was, change.name].includes(kinds.of(change.cluster)?.name ?? null);
}
