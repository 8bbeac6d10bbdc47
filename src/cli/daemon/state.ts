import { lockFolder } from '../../adapters/embedded/lock.js';
import type { Config } from '../../config/schema.js';
import { CorruptStateError, NewerStateError } from '../../daemon/errors.js';
import { ASIDE, isCheckpoint } from '../../daemon/fleet/report.js';
import type { Store } from '../../daemon/ports/store.js';
import { Problems } from '../../daemon/problems.js';
import { resetKey, resetPartition } from '../../daemon/state/admin.js';
import { CheckpointReader } from '../../daemon/state/reader.js';
import type { Card, Head } from '../../daemon/state/stored.js';
import { TailwatchError, UsageError, quote } from '../../base/errors.js';
import { writeModelFile } from '../../formats/model-file.js';
import { configFrom } from '../load.js';
import type { ConfigFlags } from '../options.js';
import { notice, print } from '../output.js';
import { createLogger } from './logger.js';
import { openStore, usesRedis } from './ports.js';
import { exportLine, keyTable, partitionLine } from './state-text.js';

export interface StateFlags extends ConfigFlags {
  key?: string;
  partition?: string;
  json?: boolean;
  model?: string;
  all?: boolean;
}

interface Checkpoint {
  partition: string;
  reader: CheckpointReader;
  head: Head;
  /** Those that were asked for. */
  cards: Card[];
}

export function listState(flags: StateFlags): Promise<void> {
  return eachCheckpoint(flags, async ({ partition, head, cards }) => {
    if (!flags.json) return print(`${partitionLine(partition, head)}\n${keyTable(cards)}`);
    for (const { summary } of cards) await print(`${JSON.stringify({ partition, ...summary })}\n`);
  });
}

export function exportState(flags: StateFlags): Promise<void> {
  if (flags.model !== undefined) return exportModel(flags, flags.model);
  return eachCheckpoint(flags, async ({ partition, reader, head, cards }) => {
    const { version, place, clusterNames, handlings, merges } = head;
    const model = await reader.sharedModel(head);
    await print(
      exportLine({ type: 'partition', partition, version, ...place, clusterNames, handlings, merges, model }),
    );
    for (const { class: name, snapshot } of await reader.sharedModels(head)) {
      if (name !== undefined) await print(exportLine({ type: 'class', partition, class: name, model: snapshot }));
    }
    for (const { serial, name, summary } of cards) {
      const [{ sequencer, stream, model }] = await reader.keys([serial]);
      await print(exportLine({ type: 'key', partition, key: name, summary, sequencer, stream, model }));
    }
  });
}

export function resetState(flags: StateFlags): Promise<void> {
  const { key, partition, all } = flags;
  if (!!all === (key !== undefined || partition !== undefined)) {
    throw new UsageError('say what to reset: a key, --partition, or else --all');
  }
  // The fleet has a checkpoint of its own, which holds no key's model.
  const isWanted = (id: string) => isCheckpoint(id) || (id === ASIDE.fleet && key === undefined);
  return withStore(flags, isWanted, async (store, partitions, config) => {
    const unlock = usesRedis(config) || partitions.length === 0 ? null : await lockFolder(config.state.dir);
    try {
      const done: string[] = [];
      for (const id of partitions) {
        if (key === undefined) await resetPartition(store, id);
        if (key === undefined || (await resetKey(store, id, key))) done.push(id);
      }
      if (key !== undefined && done.length === 0) throw unknownKey(key);
      for (const id of done) await print(`Reset ${key === undefined ? id : `${quote(key)} in ${id}`}\n`);
    } finally {
      await unlock?.();
    }
  });
}

function exportModel(flags: StateFlags, file: string): Promise<void> {
  if (flags.key === undefined) throw new UsageError('--model needs a key');
  let latest = -Infinity;
  return eachCheckpoint(flags, async ({ reader, head, cards: [{ serial, lastSeen, summary }] }) => {
    const model = (await reader.keys([serial]))[0].model ?? (await reader.sharedModel(head, summary.class));
    if (!model || lastSeen < latest) return;
    latest = lastSeen;
    await writeModelFile(file, model);
  });
}

/** One unreadable partition does not hide the others, but it does fail the command. */
function eachCheckpoint(flags: StateFlags, visit: (checkpoint: Checkpoint) => Promise<void>): Promise<void> {
  const { key } = flags;
  return withStore(flags, isCheckpoint, async (store, partitions) => {
    let [found, unreadable] = [0, 0];
    for (const partition of partitions) {
      try {
        const reader = new CheckpointReader(store.inspect(partition));
        const head = await reader.head();
        const cards = head ? (await reader.cards(head)).filter(({ name }) => name === (key ?? name)) : [];
        found += cards.length;
        if (head && (key === undefined || cards.length > 0)) await visit({ partition, reader, head, cards });
      } catch (error) {
        if (!(error instanceof CorruptStateError || error instanceof NewerStateError)) throw error;
        notice(`${partition}: ${error.message} ${error.remedy}`);
        unreadable++;
      }
    }
    if (unreadable > 0) {
      throw new TailwatchError(
        'unreadable-state',
        `${unreadable} of ${partitions.length} checkpoints could not be read`,
      );
    }
    if (key !== undefined && found === 0) throw unknownKey(key);
  });
}

async function withStore(
  flags: StateFlags,
  isWanted: (id: string) => boolean,
  use: (store: Store, partitions: string[], config: Config) => Promise<void>,
) {
  // Here --key picks a key, and must not be taken for the setting input.key.
  const config = await configFrom({ config: flags.config, set: flags.set });
  const log = createLogger({ level: 'error' });
  const store = await openStore(config, { log, problems: new Problems(log) });
  try {
    const stored = (await store.partitions()).filter(isWanted).sort(new Intl.Collator('en', { numeric: true }).compare);
    if (flags.partition !== undefined && !stored.includes(flags.partition)) {
      throw new UsageError(
        `there is no state for ${quote(flags.partition)}; there is for: ${stored.join(', ') || 'none'}`,
      );
    }
    if (stored.length === 0) notice(`There is no state in ${usesRedis(config) ? 'Redis' : config.state.dir}.`);
    await use(store, flags.partition === undefined ? stored : [flags.partition], config);
  } finally {
    await store.close();
  }
}

const unknownKey = (key: string) => new UsageError(`no checkpoint holds the key ${quote(key)}`);
