import { encodePart } from '../../formats/snapshot-codec.js';
import { CorruptStateError, FencedError, NewerStateError } from '../errors.js';
import type { Claim, Store } from '../ports/store.js';
import { CheckpointReader } from './reader.js';
import { RECORD, emptyHead, type StoredRecent } from './stored.js';

const CLAIM_TRIES = 5;

/** Deletes all that a partition has learned. It starts afresh from its committed offset, even if it was corrupt. */
export function resetPartition(store: Store, partition: string): Promise<void> {
  const claim = () =>
    store.claim(partition).catch(async (error: unknown) => {
      if (!store.setAside || !(error instanceof CorruptStateError || error instanceof NewerStateError)) throw error;
      await store.setAside(partition);
      return store.claim(partition);
    });
  return contesting(claim, async (claim) => {
    const recent: StoredRecent = { anomalies: [], incidents: [] };
    const put = new Map([
      [RECORD.head, encodePart(emptyHead())],
      [RECORD.recent, encodePart(recent)],
    ]);
    await claim.write({ put, remove: (await claim.names()).filter((name) => !put.has(name)) });
  });
}

/** Deletes one key from a partition, without reading its state, which may be corrupt. False if it is not there. */
export async function resetKey(store: Store, partition: string, key: string): Promise<boolean> {
  const find = async (reader: CheckpointReader) => {
    const head = await reader.head();
    const card = head && (await reader.cards(head)).find(({ name }) => name === key);
    return head && card ? { head, serial: card.serial } : null;
  };
  // A claim makes the partition's owner restore it, so those that lack the key are left alone.
  if (!(await find(new CheckpointReader(store.inspect(partition))))) return false;

  return contesting(
    () => store.claim(partition),
    async (claim) => {
      const found = await find(new CheckpointReader(claim));
      if (!found) return false;
      const { head, serial } = found;
      const parts = (await claim.names()).filter((name) => name.startsWith(RECORD.part(serial, '')));
      const put = new Map([[RECORD.head, encodePart({ ...head, writtenAt: head.writtenAt + 1, keys: head.keys - 1 })]]);
      await claim.write({ put, remove: [RECORD.card(serial), RECORD.key(serial), ...parts] });
      return true;
    },
  );
}

/** A running daemon claims its partition back, and may do so before the change is written. */
async function contesting<T>(claim: () => Promise<Claim>, change: (claim: Claim) => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await change(await claim());
    } catch (error) {
      if (!(error instanceof FencedError) || tries === CLAIM_TRIES) throw error;
    }
  }
}
