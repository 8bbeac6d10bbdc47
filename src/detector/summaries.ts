/** What operators are shown of one key. */
import type { Controls } from './commands/controls.js';
import { isoTime } from './duration.js';
import type { IncidentTracker } from './incidents/tracker.js';
import type { Incident, ModelSummary, StreamSummary } from './messages.js';
import type { Assessor } from './model.js';
import { Rulebook } from './rules/rulebook.js';
import type { RuleWatch } from './rules/watch.js';
import type { DetectorSettings } from './settings.js';
import type { StreamState } from './stored/stream.js';

interface Parts {
  key: string;
  className: string | undefined;
  progress: number;
  state: StreamState;
  controls: Controls;
  assessor: Assessor;
  open: readonly Incident[];
}

export function summarise({ key, className, progress, state, controls, assessor, open }: Parts): StreamSummary {
  const { dismissals, missing, unwatched } = assessor;
  const { events, anomalies, lastTime, lastScore } = state;
  const [mutedUntil, frozenUntil] = [controls.until('muted', lastTime), controls.until('frozen', lastTime)];
  const [incident = null, ...otherIncidents] = open;
  return {
    key,
    ...(className !== undefined && { class: className }),
    status: progress < 1 ? 'warming' : 'scored',
    progress,
    events,
    anomalies,
    lastTime: isoTime(lastTime),
    lastScore,
    muted: controls.muted,
    frozen: controls.frozen,
    ...(mutedUntil !== null && { mutedUntil }),
    ...(frozenUntil !== null && { frozenUntil }),
    ...(dismissals.length > 0 && { dismissals: dismissals.length, dismissed: dismissals }),
    ...(missing.length > 0 && { missing }),
    ...(unwatched > 0 && { unwatched }),
    incident,
    ...(otherIncidents.length > 0 && { otherIncidents }),
  };
}

/** The most pressing first. */
export function openIncidents({ current, openSilence }: IncidentTracker, rules: RuleWatch | null): Incident[] {
  const ofRules = (severity: Incident['severity']) => rules?.open.filter((one) => one.severity === severity) ?? [];
  return [...ofRules('critical'), current, ...ofRules('warning'), openSilence].filter((one) => one !== null);
}

/** Adds the rules' limits to each feature. */
export function withLimits(summary: ModelSummary, settings: DetectorSettings): ModelSummary {
  const book = Rulebook.of(settings);
  const features = summary.features.map((feature) => {
    const limits = book.limitsOf(feature.name);
    return limits.length > 0 ? { ...feature, limits } : feature;
  });
  return { ...summary, features };
}
