import { kernel } from '../../kernel/kernel.js';
import { Occurrence } from '../../kinds/occurrence.js';
import { freshPolicy, GRACE } from '../../learning/policy.js';
import { Track } from '../../track.js';
import { streamSchema } from './shapes.js';

/** A key of format 1 in the present shape, still to be checked. Its running averages start afresh. */
export function upgradeStream(stored: unknown): object {
  const { past, holdback, ...kept } = streamSchema.parse(stored);
  const track = new Track();
  if (past.length > 0) track.bind(past.length);
  past.forEach(({ gauge, trace }, j) => {
    track.gauges.resume(j, gauge);
    kernel.resumeHealth(j, trace.previous + gauge.offset, gauge.repeats);
  });
  track.shelve();
  const { events, unusual, calm, since, grace } = holdback;
  const elapsed = since === null ? 0 : Math.max(0, (kept.state.lastTime ?? since) - since);
  // Trouble that was being held back goes on being so, however far out it is.
  const trouble = { events, unusual, calm, elapsed, gross: true, abrupt: true, reach: Number.MAX_VALUE };
  return {
    ...kept,
    features: past.map(({ name }) => name),
    track: track.snapshot(),
    dossier: new Occurrence().snapshot(),
    policy: {
      ...freshPolicy(),
      stretch: { ...freshPolicy().stretch, ...(events > 0 && trouble) },
      grace: Math.min(GRACE, grace),
    },
    dismissals: [],
  };
}
