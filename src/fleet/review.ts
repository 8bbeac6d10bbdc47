import type { RunSummary } from '../detector/runs/summary.js';
import { blameOf, only, withOwnPast, withPeers, type Comparison } from './comparisons.js';
import { closed, continued, isFound, opened, type Finding } from './finding.js';
import { RECENT, restart, type Machine } from './machine.js';
import type { Standards } from './standards.js';

/** A fault that comes and goes is one ticket: each time that one closes, the next must stay away this much longer. */
const BACKOFF = 8;

/** Opens, updates and closes a machine's findings after one of its runs. Returns those that there is news of. */
export function review(machine: Machine, run: RunSummary, standards: Standards, names: readonly string[]): Finding[] {
  const seen = { peers: withPeers(machine, standards), trend: withOwnPast(machine, standards) };
  const news: Finding[] = [];
  machine.findings = machine.findings.flatMap((before) => {
    const comparison = seen[basisOf(before)];
    if (!comparison) return before;
    const finding = continued(before, run, comparison, names);
    const repaired = finding.calm >= machine.patience;
    if (repaired || finding.incident.revision > before.incident.revision)
      news.push(repaired ? closed(finding, 'recovered', run.end) : finding);
    return repaired ? [] : finding;
  });
  const repairs = news.filter(({ incident }) => incident.state === 'closed');
  machine.soundRuns = machine.findings.length + repairs.length > 0 ? 0 : machine.soundRuns + 1;
  if (machine.soundRuns >= BACKOFF * machine.patience) machine.patience = RECENT;
  if (repairs.length > 0) {
    machine.patience *= BACKOFF;
    // Its early runs had the fault, so against them the repair would be a change for the worse.
    if (machine.findings.length === 0 && repairs.some((finding) => basisOf(finding) === 'peers')) restart(machine);
    return news;
  }
  // Acute trouble has its own incident. If it leaves the machine changed, the next runs will show that.
  if (run.muted || run.paging) return news;

  for (const basis of ['trend', 'peers'] as const) {
    const comparison = seen[basis] && unexplained(basis, seen[basis], seen.trend, machine, names);
    if (!isFound(comparison)) continue;
    const finding = opened(basis, run, comparison, names);
    machine.findings = [...machine.findings, finding];
    news.push(finding);
  }
  return news;
}

const basisOf = ({ incident }: Finding) => (incident.basis === 'peers' ? 'peers' : 'trend');

/** One fault is one ticket: this leaves out the sensors that an open finding accounts for, and their echoes. */
function unexplained(
  basis: 'peers' | 'trend',
  comparison: Comparison,
  trend: Comparison | null,
  { findings }: Machine,
  names: readonly string[],
): Comparison | null {
  if (findings.length === 0) return comparison;
  if (findings.some((finding) => basisOf(finding) === basis)) return null;
  const [{ sensor, incident }] = findings;
  const isTold = (j: number) =>
    names[j] === sensor || incident.contributors.some(({ feature }) => feature === names[j]);
  // A machine that is getting worse grows unlike its sisters in more and more ways.
  const hasGrown = (j: number) => basis === 'peers' && !(trend && trend.lately[j] / comparison.offsets[j] < 0.5);
  return only({ ...comparison, ...blameOf(comparison) }, (j) => !isTold(j) && !hasGrown(j));
}
