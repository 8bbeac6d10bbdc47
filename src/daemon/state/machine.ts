/** How much memory this process may use, and how near it is to that. */
import { totalmem } from 'node:os';
import { constants, PerformanceObserver, type NodeGCPerformanceDetail } from 'node:perf_hooks';
import { getHeapStatistics } from 'node:v8';

export const MB = 2 ** 20;

/** V8's limit includes its young generation, which holds nothing for long. This is the most that it can be. */
const YOUNG_GENERATION = (parseInt(process.versions.node) < 22 ? 48 : 192) * MB;
/** Node itself, the worker threads, the young generation, and messages on their way. */
const FIXED_COST = 384 * MB;
/** The keys' share of the memory beyond that. The rest is for a checkpoint of them, for garbage and for cards. */
const KEYS_SHARE = 0.45;
/** Enough for 10,000 warm keys of 8 features. */
const MOST_BY_DEFAULT_MB = 1536;

/** In bytes. */
export interface Machine {
  heap: number;
  /** The container's limit, or else all that there is. */
  memory: number;
}

export function thisMachine(): Machine {
  const heap = getHeapStatistics().heap_size_limit;
  return {
    heap: Math.max(heap - YOUNG_GENERATION, heap / 4),
    memory: Math.min(process.constrainedMemory() || Infinity, totalmem()),
  };
}

export function defaultBudgetMb({ heap, memory }: Machine = thisMachine()): number {
  // Most of a key that has warmed up is in typed arrays, which are outside the heap.
  return Math.floor(Math.max(8, Math.min(MOST_BY_DEFAULT_MB, heap / MB, (KEYS_SHARE * (memory - FIXED_COST)) / MB)));
}

/** The bytes for what stays in memory of every key, wherever its state is. */
export const roomForCards = ({ heap, memory }: Machine): number => Math.min(heap / 4, memory / 8);

/** Calls `listener` with the bytes of the heap that are still in use after each full collection. Returns a way to stop. */
export function watchHeap(listener: (used: number) => void): () => void {
  const observer = new PerformanceObserver((list) => {
    const kinds = list.getEntries().map((entry) => (entry as { detail?: NodeGCPerformanceDetail }).detail?.kind);
    if (kinds.includes(constants.NODE_PERFORMANCE_GC_MAJOR)) listener(getHeapStatistics().used_heap_size);
  });
  observer.observe({ type: 'gc' });
  return () => observer.disconnect();
}
