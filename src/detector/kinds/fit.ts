import type { MixtureComponent } from '../../extremes/mixture/component.js';
import { fitMixture } from '../../extremes/mixture/fit.js';
import type { SupportMethod } from '../../extremes/support.js';
import { tableFromRows } from '../../extremes/table.js';
import { columnsOf, sameFace, type Face } from './coordinates.js';
import { COMPONENTS, KINDS } from './flat.js';
import { strengthAt } from './signature.js';
import { recurringKinds } from './recurrence.js';
import { findKind, type Kind } from './shelf.js';

type KindSample = Pick<Kind, 'face' | 'known' | 'episodes'>;

export interface KindsJob {
  estimator: SupportMethod;
  /** The number of the last event that it covers, and of the last that the fit before it did. */
  event: number;
  since: number;
  /** Flat: the kinds, and the components of that fit, to start from. */
  kinds: Float64Array;
  start: Float64Array;
}

export interface KindsFit {
  readonly event: number;
  /** One for each known kind. */
  readonly components: readonly MixtureComponent[];
}

/**
 * The mixture sees the logarithm of the blame, scaled to that of a just detectable anomaly. So a calm sensor is
 * exponential noise of rate 1, as the model assumes, and a strong fault looks like a weak one of its kind.
 */
export const mixtureValue = (strength: number): number => 1 + 10 * strength;

/** Episodes are not a rank-standardised sample, so the moment constraint does not hold for them; and they are few. */
export const LIVE_MIXTURE = { momentConstraint: false, noiseRate: 1, priorCount: 1, maxIterations: 3, tolerance: 1e-2 };

/** Admits the kinds that have recurred, and fits the mixture to those that were seen since the last fit. */
export function fitKinds({ estimator, event, since, ...flat }: KindsJob): KindsFit {
  const kinds = KINDS.read(flat.kinds);
  const start = COMPONENTS.read(flat.start).filter(({ face }) => findKind(kinds, face));
  const known = kinds.filter((kind) => kind.known);
  const unknown = kinds.filter((kind) => !kind.known);
  const admitted = recurringKinds(estimator, unknown);
  const changed = [...known.filter(({ episodes, lastEvent }) => episodes.length > 0 && lastEvent > since), ...admitted];
  const unchanged = start.filter(({ face }) => !changed.some((kind) => sameFace(kind.face, face)));
  const components = [...unchanged, ...fitComponents(changed, start)];
  // Each kind keeps the same few episodes, however common it is, so no kind is likelier than another beforehand.
  const weight = 1 / components.length;
  return { event, components: components.map((component) => ({ ...component, weight })) };
}

function fitComponents(kinds: readonly KindSample[], start: readonly MixtureComponent[]): MixtureComponent[] {
  if (kinds.length === 0) return [];
  const columns = columnsOf(kinds.flatMap(({ face, episodes }) => [face, ...episodes.map((one) => one.coordinates)]));
  const local = (face: Face) => face.map((j) => columns.indexOf(j));
  const rows = kinds.flatMap(({ episodes }) =>
    episodes.map((episode) => columns.map((j) => mixtureValue(strengthAt(episode, j)))),
  );
  const faces = kinds.map(({ face }) => local(face));
  const warm = start.map((component) => ({ ...component, face: local(component.face) }));
  const { components } = fitMixture(tableFromRows(rows), faces, { ...LIVE_MIXTURE, start: warm });
  // Under the moment constraint, further components follow for the columns that are in no face.
  return kinds.map(({ face }, k) => ({ ...components[k], face }));
}
