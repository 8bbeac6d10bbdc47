import { FolderStore } from '../../dist/adapters/embedded/folder-store.js';
import { createLogger } from '../../dist/cli/daemon/logger.js';
import { openStore } from '../../dist/cli/daemon/ports.js';
import { configSchema } from '../../dist/config/schema.js';
import { Problems } from '../../dist/daemon/problems.js';
import { CheckpointReader } from '../../dist/daemon/state/reader.js';
import { RECORD } from '../../dist/daemon/state/stored.js';
import { encodePart } from '../../dist/formats/snapshot-codec.js';
import { removeFolder, scratchFolder } from '../../test/support/folders.mjs';
import { PARTITION, startDaemon } from '../lib/daemon.mjs';

const TEMPLATES = 20;

/**
 * Stores a checkpoint of many keys with full windows. Filling 10,000 windows would take 650 million events, so the keys
 * are copies of a few, whose different ages spread their refits out.
 */
export async function storeFleet(options, partition, keys) {
  const [config, dir, log] = [configSchema.parse(options), scratchFolder('fleet'), createLogger({ level: 'warn' })];
  const templates = Math.min(keys, TEMPLATES);
  const { feed, stop } = await startDaemon(dir);
  for (let i = 0; i < templates; i++)
    await feed(Math.round(config.model.window * (1 + i / templates)), () => `key-${i}`);
  await stop();

  const [source, target] = [new FolderStore(dir), await openStore(config, { log, problems: new Problems(log) })];
  await copy(source.inspect(PARTITION), await target.claim(partition), keys);
  await Promise.all([source.close(), target.close()]);
  removeFolder(dir);
}

async function copy(records, claim, keys) {
  const reader = new CheckpointReader(records);
  const [head, names] = [await reader.head(), await records.names()];
  for (const card of await reader.cards(head)) {
    const prefix = RECORD.part(card.serial, '');
    const parts = names.filter((name) => name.startsWith(prefix));
    const [key, ...values] = await records.read([RECORD.key(card.serial), ...parts]);
    const put = new Map();
    for (let serial = card.serial; serial < keys; serial += head.keys) {
      put.set(RECORD.card(serial), encodePart({ ...card, serial, name: `key-${serial}` })).set(RECORD.key(serial), key);
      parts.forEach((name, i) => put.set(name.replace(prefix, RECORD.part(serial, '')), values[i]));
    }
    await claim.write({ put, remove: [] });
  }
  const put = new Map([
    [RECORD.head, encodePart({ ...head, place: null, keys, nextSerial: keys })],
    [RECORD.recent, encodePart(await reader.recent())],
    [RECORD.notifiable, encodePart(await reader.notifiable(head))],
  ]);
  await claim.write({ put, remove: [] });
}
