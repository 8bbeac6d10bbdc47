import { z } from 'zod';
import type { KeySummary } from '../../daemon/api.js';
import { sum } from '../../extremes/vectors.js';
import { unreachable } from '../peers.js';
import { keyListSchema } from '../schemas/api.js';
import { limitSchema, route } from './route.js';

const TREND_POINTS = 90;

type Order = (a: KeySummary, b: KeySummary) => number;

const byName: Order = (a, b) => (a.key < b.key ? -1 : Number(a.key > b.key));
const peak = ({ incident }: KeySummary) => (incident ? (incident.peakScore ?? 0) : -1);
const share = ({ anomalies, events }: KeySummary) => anomalies / Math.max(events, 1);

/** The last score is left out: on a healthy key it is noise, and the list would never hold still. */
const byTrouble: Order = (a, b) =>
  peak(b) - peak(a) || Number(a.muted) - Number(b.muted) || share(b) - share(a) || byName(a, b);

/** The first `limit` matching keys in `order`, without holding them all. */
function select(keys: Iterable<KeySummary>, matches: (key: string) => boolean, order: Order, limit: number) {
  let chosen: KeySummary[] = [];
  let last: KeySummary | undefined;
  let total = 0;
  for (const summary of keys) {
    if (!matches(summary.key)) continue;
    total++;
    if (last && order(summary, last) > 0) continue;
    if (chosen.push(summary) < 2 * limit) continue;
    chosen = chosen.sort(order).slice(0, limit);
    last = chosen.at(-1);
  }
  return { keys: chosen.sort(order).slice(0, limit), total };
}

export const keyListRoute = route({
  id: 'listKeys',
  method: 'GET',
  path: '/v1/keys',
  summary: 'List keys: open incidents first, then by their share of anomalies.',
  input: z.strictObject({
    search: z.string().default('').describe('Only keys that contain this, in any letter case.'),
    after: z.string().optional().describe('List by name, from after this key. Start a walk with an empty one.'),
    trend: z.stringbool().optional().describe('Whether to add the latest scores of each key.'),
    limit: limitSchema,
  }),
  answer: keyListSchema,
  async handle({ input: { search, after, trend, limit }, daemon, traces, fromPeers }) {
    const peers = await fromPeers();
    const order = after === undefined ? byTrouble : byName;
    const sought = search.toLowerCase();
    const matches = (key: string) => (!after || key > after) && key.toLowerCase().includes(sought);
    const own = select(daemon.keys(), matches, order, limit);
    const trendOf = (key: string) => traces.get(key, 'recent')?.read([]).scores.slice(-TREND_POINTS) ?? [];
    const keys = trend ? own.keys.map((summary) => ({ ...summary, trend: trendOf(summary.key) })) : own.keys;
    return {
      keys: [...keys, ...peers.answers.flatMap((answer) => answer.keys)].sort(order).slice(0, limit),
      total: sum([own, ...peers.answers].map(({ total }) => total)),
      unreachable: unreachable(peers),
    };
  },
});
