import type { DaemonApi } from '../../daemon/api.js';
import { PeakBuffer, type Point } from '../../evidence/peak-buffer.js';
import { Pool } from './pool.js';

const POINTS = 360;
const LONG_STRIDE = 30;

interface Followed {
  recent: PeakBuffer;
  long: PeakBuffer;
  /** The number of features that it has been given room for. */
  width: number;
}

const bytesFor = (width: number) => 2 * PeakBuffer.bytes(POINTS, width);

/**
 * The recent past of the keys, for charts, in a fixed amount of memory: of every key of a small fleet, and in a large
 * one of the keys that were last looked at or in trouble. The others have only the lead-up that each key keeps itself.
 */
export class Traces {
  private readonly followed: Pool<Followed>;

  constructor(
    bytes: number,
    private readonly daemon: Pick<DaemonApi, 'leadUp'>,
  ) {
    this.followed = new Pool(bytes);
  }

  /** The key's lead-up has the point already. */
  record(key: string, point: Point): void {
    const traces = this.followed.get(key);
    const width = point.features.length;
    if (!traces) return void (this.followed.hasRoom(bytesFor(width)) && this.follow(key));
    traces.recent.add(point);
    traces.long.add(point);
    if (width > traces.width) this.keep(key, { ...traces, width });
  }

  /** Gives a key its full traces, and makes it the last to lose them. */
  follow(key: string): void {
    const traces = this.followed.get(key) ?? this.begin(key);
    if (traces) this.keep(key, traces);
  }

  get(key: string, span: 'recent' | 'long'): PeakBuffer | undefined {
    return this.followed.get(key)?.[span] ?? this.daemon.leadUp(key);
  }

  private begin(key: string): Followed | undefined {
    const leadUp = this.daemon.leadUp(key);
    if (!leadUp?.length) return;
    const [recent, long] = [new PeakBuffer(POINTS), new PeakBuffer(POINTS, 'forget', LONG_STRIDE)];
    for (let index = 0; index < leadUp.length; index++) for (const trace of [recent, long]) trace.add(leadUp.at(index));
    return { recent, long, width: leadUp.at(-1).features.length };
  }

  private keep(key: string, traces: Followed): void {
    if (this.followed.canHold(bytesFor(traces.width))) this.followed.put(key, traces, bytesFor(traces.width));
    else this.followed.delete(key);
  }
}
