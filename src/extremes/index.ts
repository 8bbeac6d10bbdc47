/** The extreme value methods, as the library exports them. */
export { tableFromRows, type Table } from './table.js';
export { rankAgainst, rankTransform } from './ranks.js';
export type { TailSample } from './sample.js';
export { decluster } from './decluster.js';

export { estimateSupport, SUPPORT_METHODS, type Support, type SupportMethod, type SupportOptions } from './support.js';
export type { Group } from './groups.js';
export { stabilityCurve, type StabilityPoint } from './stability.js';
export { damexScore, fitDamex, type DamexModel, type DamexOptions } from './damex/damex.js';
export type { CriterionPoint } from './muscle/muscle.js';
export { projectOnSimplex } from './muscle/projection.js';

export { fitMixture, type MixtureFit, type MixtureOptions } from './mixture/fit.js';
export { mixtureMemberships, type MixtureComponent } from './mixture/component.js';
export {
  clusterGraph,
  likeliestKinds,
  nearestNeighbours,
  similarityGraph,
  type ClusterGraph,
  type Edge,
  type Graph,
} from './similarity/graph.js';
export { forceLayout } from './similarity/layout.js';
export { spectralClusters } from './similarity/spectral.js';

export { Random } from './random.js';
export { randomFaces, type FaceOptions } from './simulate/faces.js';
export { simulateLogistic, type LogisticOptions } from './simulate/logistic.js';
export { simulateMaxMixture, type MaxMixtureOptions } from './simulate/max-mixture.js';
export { randomMixture, simulateMixture, type RandomMixtureOptions } from './mixture/simulate.js';
