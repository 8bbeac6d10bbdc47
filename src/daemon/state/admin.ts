import { encodePart } from '../../formats/snapshot-codec.js';
import { systemClock } from '../clock.js';
import { CorruptStateError, FencedError, NewerStateError } from '../errors.js';
import type { Claim, Records, Store } from '../ports/store.js';
import { CheckpointReader } from './reader.js';
import { RECORD, emptyHead, type Card, type StoredRecent } from './stored.js';

const CLAIM_TRIES = 5;

/** Deletes all that a partition has learned. It starts afresh from its committed offset, even if it was corrupt. */
export function resetPartition(store: Store, partition: string, clock = systemClock): Promise<void> {
  const claim = () =>
    store.claim(partition).catch(async (error: unknown) => {
      if (!store.setAside || !(error instanceof CorruptStateError || error instanceof NewerStateError)) throw error;
      await store.setAside(partition);
      return store.claim(partition);
    });
  return contesting(claim, async (claim) => {
    const recent: StoredRecent = { anomalies: [], incidents: [] };
    const put = new Map([
      [RECORD.head, encodePart(emptyHead(clock.now()))],
      [RECORD.recent, encodePart(recent)],
    ]);
    await claim.write({ put, remove: (await claim.names()).filter((name) => !put.has(name)), makesRoom: true });
  });
}

/** Deletes one key from a partition, without reading its state, which may be corrupt. False if it is not there. */
export async function resetKey(store: Store, partition: string, key: string): Promise<boolean> {
  const isIt = ({ name }: Card) => name === key;
  // A claim makes the partition's owner restore it, so those that lack the key are left alone.
  if (!(await findKeys(store.inspect(partition), isIt))) return false;
  return (
    (await contesting(
      () => store.claim(partition),
      (claim) => removeKeys(claim, isIt),
    )) > 0
  );
}

/** Deletes the chosen keys from the stored checkpoint, even in a full store, and returns how many there were. */
export async function removeKeys(claim: Claim, chosen: (card: Card) => boolean): Promise<number> {
  const found = await findKeys(claim, chosen);
  if (!found) return 0;
  const { head, serials } = found;
  const remove = (await claim.names()).filter((name) => serials.has(serialOf(name)));
  const rest = { ...head, writtenAt: head.writtenAt + 1, keys: head.keys - serials.size };
  await claim.write({ put: new Map([[RECORD.head, encodePart(rest)]]), remove, makesRoom: true });
  return serials.size;
}

async function findKeys(records: Records, chosen: (card: Card) => boolean) {
  const reader = new CheckpointReader(records);
  const head = await reader.head();
  const cards = head ? (await reader.cards(head)).filter(chosen) : [];
  return head && cards.length > 0 ? { head, serials: new Set(cards.map(({ serial }) => serial)) } : null;
}

/** Of the key that a record belongs to, or NaN. */
const serialOf = (record: string): number => Number(/^(?:card|key|model)\/(\d+)/.exec(record)?.[1]);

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
