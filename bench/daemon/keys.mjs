/** 10,000 active keys against one, all with full windows. */
import { FolderStore } from '../../dist/adapters/embedded/folder-store.js';
import { CheckpointReader } from '../../dist/daemon/state/reader.js';
import { RECORD } from '../../dist/daemon/state/stored.js';
import { encodePart } from '../../dist/formats/snapshot-codec.js';
import { removeFolder, scratchFolder } from '../../test/support/folders.mjs';
import { MB, PARTITION, startDaemon } from '../lib/daemon.mjs';
import { cpuSeconds } from '../lib/measures.mjs';

const KEYS = 10_000;
const TEMPLATES = 20;
const WINDOW = 16_384;
const EVENTS = 2_000_000;

export async function manyKeys() {
  const dir = scratchFolder('keys');
  const single = await ageTemplates(dir);
  await copyTemplates(dir);
  const { rate, restore, checkpoints, status, peak } = await runAll(dir);
  removeFolder(dir);

  const [ratio, last] = [rate / single, checkpoints.at(-1)];
  const megabytes = (bytes) => `${Math.round(bytes / MB)} MB`;
  return [
    {
      measure: `Events per CPU second with ${KEYS} keys, checkpoints included (${checkpoints.length})`,
      ours: `${Math.round(rate)} (${ratio.toFixed(2)} times)`,
      baseline: `one key: ${Math.round(single)}`,
      target: '0.5 times',
      met: ratio >= 0.5,
    },
    {
      measure: `Peak memory of the process, with ${status.residentKeys} keys in it`,
      ours: `${megabytes(peak)}, of which state ${megabytes(status.residentBytes)}`,
      target: '2 GB',
      met: peak <= 2048 * MB,
    },
    { measure: 'A checkpoint of them all', ours: `${megabytes(last.bytes)} in ${last.seconds.toFixed(1)} s` },
    { measure: 'Restoring them all', ours: `${restore.toFixed(1)} CPU s` },
  ];
}

async function runAll(dir) {
  let peak = 0;
  const gauge = setInterval(() => (peak = Math.max(peak, process.memoryUsage.rss())), 100);
  const before = cpuSeconds();
  const { daemon, feed, stop } = await startDaemon(dir);
  const [restore, checkpoints] = [cpuSeconds() - before, []];
  daemon.events.on('checkpoint', (_outcome, seconds, bytes) => checkpoints.push({ seconds, bytes }));
  let status;
  const rate = await rateOf(EVENTS, async () => {
    await feed(EVENTS, (offset) => `key-${offset % KEYS}`);
    [status] = daemon.partitions();
    await stop();
  });
  clearInterval(gauge);
  return { rate, restore, checkpoints, status, peak };
}

async function rateOf(events, run) {
  const before = cpuSeconds();
  await run();
  return events / (cpuSeconds() - before);
}

/** Fills the windows of a few keys, to different ages so that their refits are spread out. Gives one key's rate. */
async function ageTemplates(dir) {
  const { feed, stop } = await startDaemon(dir);
  for (let i = 0; i < TEMPLATES; i++) await feed(Math.round(WINDOW * (1 + i / TEMPLATES)), () => `key-${i}`);
  const rate = await rateOf(EVENTS / 4, () => feed(EVENTS / 4, () => 'key-0'));
  await stop();
  return rate;
}

/** Filling 10,000 windows would take 160 million events, so the other keys are stored as copies. */
async function copyTemplates(dir) {
  const store = new FolderStore(dir);
  const claim = await store.claim(PARTITION);
  const reader = new CheckpointReader(claim);
  const [head, names] = [await reader.head(), await claim.names()];
  for (const card of await reader.cards(head)) {
    const parts = names.filter((name) => name.startsWith(RECORD.part(card.serial, '')));
    const [key, ...values] = await claim.read([RECORD.key(card.serial), ...parts]);
    const put = new Map();
    for (let serial = card.serial + TEMPLATES; serial < KEYS; serial += TEMPLATES) {
      put.set(RECORD.card(serial), encodePart({ ...card, serial, name: `key-${serial}` }));
      put.set(RECORD.key(serial), key);
      parts.forEach((name, i) =>
        put.set(name.replace(RECORD.part(card.serial, ''), RECORD.part(serial, '')), values[i]),
      );
    }
    await claim.write({ put, remove: [] });
  }
  await claim.write({
    put: new Map([[RECORD.head, encodePart({ ...head, keys: KEYS, nextSerial: KEYS })]]),
    remove: [],
  });
  await store.close();
}
