import type { Reading, Result } from '../../detector/messages.js';
import { Pool } from './pool.js';
import { Trace } from './trace.js';

const BRIEF_POINTS = 12;
const FULL_POINTS = 360;
const LONG_STRIDE = 30;
/** When there is no room, one in this many newcomers is let in: keys that take turns must not evict each other. */
const TURNOVER = 256;

interface FullTraces {
  recent: Trace;
  long: Trace;
}
type Span = keyof FullTraces;

const fullBytes = (width: number) => 2 * Trace.bytes(FULL_POINTS, width);

/**
 * The recent past of the keys, for charts, in a fixed amount of memory. Half of it holds full traces: for every key of
 * a small fleet, and in a large one for the keys that were last looked at or in trouble. The other half holds a few
 * points of each remaining key, so that the moments before its trouble are there when it gets a full trace.
 */
export class Traces {
  private readonly full: Pool<FullTraces>;
  private readonly brief: Pool<Trace>;
  private turnedAway = 0;

  constructor(bytes: number) {
    this.full = new Pool(bytes / 2);
    this.brief = new Pool(bytes / 2);
  }

  record(reading: Reading, { score }: Pick<Result, 'score'>): void {
    const { key, features } = reading;
    const full = this.full.get(key);
    const recent = full?.recent ?? this.brief.get(key);
    if (recent && recent.width >= features.length) {
      recent.add(reading, score);
      full?.long.add(reading, score);
    } else if (this.allot(key, features.length)) this.record(reading, { score });
  }

  /** Gives a key a full trace, and makes it the last to lose it. */
  follow(key: string): void {
    const full = this.full.get(key);
    if (full) this.full.put(key, full, fullBytes(full.recent.width));
    else this.allotFull(key, this.brief.get(key)?.width ?? 0);
  }

  get(key: string, span: Span): Trace | undefined {
    return this.full.get(key)?.[span] ?? this.brief.get(key);
  }

  private allot(key: string, width: number): boolean {
    const entitled = this.full.get(key) !== undefined || this.full.hasRoom(fullBytes(width));
    if (entitled && this.allotFull(key, width)) return true;
    const bytes = Trace.bytes(BRIEF_POINTS, width);
    if (!this.brief.canHold(bytes) || (!this.brief.hasRoom(bytes) && ++this.turnedAway % TURNOVER > 0)) return false;
    const trace = new Trace(BRIEF_POINTS, 1, width);
    this.brief.get(key)?.copyTo(trace);
    this.full.delete(key);
    this.brief.put(key, trace, bytes);
    return true;
  }

  private allotFull(key: string, width: number): boolean {
    if (!this.full.canHold(fullBytes(width))) return false;
    const full = { recent: new Trace(FULL_POINTS, 1, width), long: new Trace(FULL_POINTS, LONG_STRIDE, width) };
    this.get(key, 'recent')?.copyTo(full.recent);
    this.get(key, 'recent')?.copyTo(full.long);
    this.brief.delete(key);
    this.full.put(key, full, fullBytes(width));
    return true;
  }
}
