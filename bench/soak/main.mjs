/** Memory over a long run with churning keys. Usage: npm run bench:soak -- [events] [keys] [state.memoryMb] */
import { removeFolder, scratchFolder } from '../../test/support/folders.mjs';
import { MB, startDaemon } from '../lib/daemon.mjs';
import { cpuSeconds } from '../lib/measures.mjs';
import { liveBytes } from '../lib/memory.mjs';
import { printHeader, printRow, verdict } from '../lib/report.mjs';

const [events = 10_000_000, keys = 100_000, memoryMb = 128] = process.argv.slice(2).map(Number);
const STEPS = 10;
const STEADY_KEYS = 100;
const ACTIVE_KEYS = 500;
/** Each churning key is active this many times, so that it leaves memory and comes back. */
const VISITS = 2;
const MOST_GROWTH = 1.1;

/** A fifth of the events come from keys that stay. The rest come from a group that slides through the fleet. */
function keyAt(offset) {
  if (offset % 5 === 0) return `steady-${(offset / 5) % STEADY_KEYS}`;
  const first = Math.floor((offset / events) * VISITS * keys);
  return `flight-${(first + ((offset * 7919) % (ACTIVE_KEYS + 3))) % keys}`;
}

const dir = scratchFolder('soak');
const { daemon, feed, stop } = await startDaemon(dir, { state: { memoryMb } });
const moved = { evicted: 0, loaded: 0 };
daemon.events.on('moved', (direction, count) => (moved[direction] += count));

printHeader('Events', 'Keys', 'In memory', 'Evicted', 'Loaded', 'State MB', 'Other live MB', 'RSS MB', 'Events/CPU s');
const samples = [];
for (let step = 1; step <= STEPS; step++) {
  const before = cpuSeconds();
  await feed(Math.floor(events / STEPS), keyAt);
  const rate = events / STEPS / (cpuSeconds() - before);
  const [{ offset, keys, residentKeys, residentBytes }] = daemon.partitions();
  const [other, rss] = [(await liveBytes()) - residentBytes, process.memoryUsage.rss()];
  samples.push(other);
  const figures = [residentBytes / MB, other / MB, rss / MB, rate].map(Math.round);
  printRow(offset, keys, residentKeys, moved.evicted, moved.loaded, ...figures);
}
await stop();
removeFolder(dir);

// The state moves between 80% and 100% of its budget. All else must stand still once every key has been seen.
const settled = samples.slice(Math.ceil(STEPS / VISITS) - 1);
const growth = (memoryMb * MB + Math.max(...settled.slice(-3))) / (memoryMb * MB + Math.max(...settled.slice(0, 3)));
const met = growth <= MOST_GROWTH;
console.log(
  `\nLive memory, end over middle: ${growth.toFixed(2)}. ${verdict({ target: `at most ${MOST_GROWTH}`, met })}`,
);
