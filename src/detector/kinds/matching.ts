import { logJointOf, normalise, pointOf, type MixtureComponent } from '../../extremes/mixture/component.js';
import { sameFace } from './coordinates.js';
import { mixtureValue } from './fit.js';
import { faceOf, resemblance, type Signature, type Evidence } from './signature.js';
import { findKind, type Kind } from './shelf.js';

export interface Candidate {
  kind: Kind;
  probability: number;
}

export interface Anomaly {
  evidence: Evidence;
  signature: Signature;
  /** The kind of the anomaly before it, if there was hardly a pause. */
  ongoing: Kind | undefined;
}

/** Resemblances: enough to be weighed, enough to stay of the ongoing kind, and enough to be of a kind. */
const RELATED = 0.5;
const STILL_ALIKE = 0.75;
export const ALIKE = 0.88;
/** The prior odds that a fault is still of the kind that it was an event ago. */
const PERSISTENCE = 20;

/**
 * The kind of an anomaly, and then the known kinds that might also explain it. Empty for something new.
 *
 * The mixture weighs the known kinds against each other, but cannot say "none of these". So its choice stands only if
 * the anomaly resembles it. Otherwise the anomaly joins the kind that it resembles most, with the part of its evidence
 * that the kind explains as its probability.
 */
export function match(anomaly: Anomaly, kinds: readonly Kind[], components: readonly MixtureComponent[]): Candidate[] {
  const { evidence, signature, ongoing } = anomaly;
  const margins = new Map<Kind, number>();
  for (const kind of kinds) {
    const likeness = resemblance(kind.signature, evidence, signature);
    if (likeness >= RELATED) margins.set(kind, likeness - (kind === ongoing ? STILL_ALIKE : ALIKE));
  }
  const known = posterior(anomaly, margins.keys(), components);
  if (known.length > 0 && margins.get(known[0].kind)! >= 0) return known;

  const kind = mostAlike(margins) ?? findKind(kinds, faceOf(signature));
  if (!kind) return [];
  const probability = resemblance(kind.signature, evidence, signature) ** 2;
  const candidates = [{ kind, probability }];
  // The mixture's other choices share what is left, and none of them outranks this one.
  const left = Math.min(probability, 1 - probability);
  for (const other of known)
    if (other.kind !== kind) candidates.push({ kind: other.kind, probability: other.probability * left });
  return candidates;
}

function mostAlike(margins: ReadonlyMap<Kind, number>): Kind | undefined {
  let best: Kind | undefined;
  for (const [kind, margin] of margins) if (best ? margin > margins.get(best)! : margin >= 0) best = kind;
  return best;
}

/** Over those of the kinds that the mixture has, likeliest first. */
function posterior(anomaly: Anomaly, kinds: Iterable<Kind>, components: readonly MixtureComponent[]): Candidate[] {
  const candidates: Candidate[] = [];
  const modelled: MixtureComponent[] = [];
  for (const kind of kinds) {
    const component = kind.known && components.find(({ face }) => sameFace(face, kind.face));
    if (!component) continue;
    candidates.push({ kind, probability: 1 });
    modelled.push(component);
  }
  if (candidates.length < 2) return candidates;
  const point = pointOf(anomaly.evidence.strengths.map(mixtureValue));
  const odds = Float64Array.from(candidates, ({ kind }, k) => {
    return logJointOf(modelled[k])(point) + (kind === anomaly.ongoing ? Math.log(PERSISTENCE) : 0);
  });
  normalise(odds);
  candidates.forEach((candidate, k) => (candidate.probability = odds[k]));
  return candidates.sort((a, b) => b.probability - a.probability);
}
