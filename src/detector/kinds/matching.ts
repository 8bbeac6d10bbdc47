import { logJointOf, normalise, pointOf, type MixtureComponent } from '../../extremes/mixture/component.js';
import { sameFace } from './coordinates.js';
import type { Evidence } from './dossier.js';
import { mixtureValue } from './fit.js';
import { faceOf, resemblance, type Profile } from './profile.js';
import { findKind, type Kind } from './shelf.js';

export interface Candidate {
  kind: Kind;
  probability: number;
}

export interface Anomaly {
  evidence: Evidence;
  profile: Profile;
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
 * Finds the kind of an anomaly, and the known kinds that might also explain it.
 *
 * The mixture weighs the known kinds against each other, but cannot say "none of these". So its choice stands only if
 * the anomaly resembles it. Otherwise the anomaly joins the kind that it resembles most, with the part of its evidence
 * that the kind explains as its probability. `best` is undefined for something new.
 */
export function match(anomaly: Anomaly, kinds: readonly Kind[], components: readonly MixtureComponent[]) {
  const { evidence, profile, ongoing } = anomaly;
  const likeness = new Map<Kind, number>();
  for (const kind of kinds) {
    const value = resemblance(kind.profile, evidence, profile);
    if (value >= RELATED) likeness.set(kind, value);
  }
  const margin = (kind: Kind) => (likeness.get(kind) ?? 0) - (kind === ongoing ? STILL_ALIKE : ALIKE);
  const related = [...likeness.keys()];
  const known = posterior(anomaly, related, components);
  if (known.length > 0 && margin(known[0].kind) >= 0) return { best: known[0], alternatives: known.slice(1) };

  const alike = related.filter((kind) => margin(kind) >= 0).sort((a, b) => margin(b) - margin(a));
  const kind = alike.at(0) ?? findKind(kinds, faceOf(profile));
  const probability = kind ? resemblance(kind.profile, evidence, profile) ** 2 : 1;
  // The mixture's other choices share what is left, and none of them outranks this one.
  const alternatives = known
    .filter((other) => other.kind !== kind)
    .map((other) => ({ kind: other.kind, probability: other.probability * Math.min(probability, 1 - probability) }));
  return { best: kind && { kind, probability }, alternatives };
}

/** Over those of the kinds that the mixture has, likeliest first. */
function posterior(
  { evidence, ongoing }: Anomaly,
  kinds: Kind[],
  components: readonly MixtureComponent[],
): Candidate[] {
  const modelled = kinds.flatMap((kind) => {
    const component = kind.known && components.find(({ face }) => sameFace(face, kind.face));
    return component ? [{ kind, component }] : [];
  });
  if (modelled.length < 2) return modelled.map(({ kind }) => ({ kind, probability: 1 }));
  const point = pointOf(evidence.strengths.map(mixtureValue));
  const odds = Float64Array.from(modelled, ({ kind, component }) => {
    return logJointOf(component)(point) + (kind === ongoing ? Math.log(PERSISTENCE) : 0);
  });
  normalise(odds);
  return modelled.map(({ kind }, k) => ({ kind, probability: odds[k] })).sort((a, b) => b.probability - a.probability);
}
