import { check, checkCount } from '../check.js';
import { checkFaces } from '../simulate/faces.js';
import { checkTable, type Table } from '../table.js';
import { sum } from '../vectors.js';
import { angularLogLikelihood, AngularSpace, withSingletons } from './angular.js';
import { expectation, noiseOff, pointsOf, radiusOn, type MixtureComponent, type Point } from './component.js';
import { maximise } from './maximise.js';
import { gatherStatistics, priorStatistics, USUAL_CONCENTRATION, type Statistics } from './statistics.js';

export interface MixtureOptions {
  /**
   * Whether every feature holds the same mass, as it must among the extremes of rank-standardised data. A feature in
   * no face then gets a component of its own, after the given ones. Default true.
   */
  momentConstraint?: boolean;
  /** Holds the noise rate of every component at this value, instead of estimating it. */
  noiseRate?: number;
  /** How many points the prior of each component is worth. Default 0.1. */
  priorCount?: number;
  /** Components of an earlier fit. Those with the same face start from there. */
  start?: readonly MixtureComponent[];
  /** Default 100. */
  maxIterations?: number;
  /** Stops when the log-likelihood rises by less than this for each point. Default 1e-5. */
  tolerance?: number;
}

export interface MixtureFit {
  /** In the order of the faces. */
  components: MixtureComponent[];
  /** Each row's probability of coming from each component. */
  memberships: Table;
  /** With the prior and up to a constant, at the start and after each iteration. It never falls. */
  logLikelihoods: number[];
  converged: boolean;
}

/**
 * Fits a Dirichlet mixture with noise to extreme rows on the Pareto scale, by EM, with one component for each face
 * (Chiapino, Clémençon, Feuillard and Sabourin 2019, §4). Faces may be single features, and may be nested.
 * An iteration costs rows × the total size of the faces. EM finds a local maximum.
 */
export function fitMixture(extremes: Table, groups: readonly number[][], options: MixtureOptions = {}): MixtureFit {
  checkArguments(extremes, groups, options);
  const { momentConstraint = true, priorCount = 0.1, maxIterations = 100, tolerance = 1e-5 } = options;
  const { columns } = extremes;
  const faces = withSingletons(groups, momentConstraint ? columns : 0);
  check(faces.length > 0, 'A mixture needs at least one face', 0);
  const points = pointsOf(extremes);
  const usualRate = options.noiseRate ?? typicalNoiseRate(points, faces, columns);
  const priors = faces.map((face) => priorStatistics(face, columns, usualRate, priorCount));
  const space = new AngularSpace(faces, momentConstraint);
  const enough = tolerance * Math.max(1, points.length);

  const improve = (current: MixtureComponent[], memberships: Table): MixtureComponent[] => {
    const seen = faces.map((face, k) => gatherStatistics(priors[k], face, points, memberships, k));
    const objective = space.objective.bind(space, seen);
    const best = maximise(objective, space.encode(current), space.curvatures(current, seen), enough / 10);
    return space.decode(best).map((angular, k) => {
      const outside = columns - angular.face.length;
      const noiseRate = options.noiseRate ?? (outside > 0 ? (outside * seen[k].count) / seen[k].noise : usualRate);
      return { ...angular, noiseRate };
    });
  };

  let components = startingComponents(space, faces, usualRate, options);
  const logLikelihoods: number[] = [];
  for (let iteration = 0; ; iteration++) {
    const { memberships, logLikelihood } = expectation(components, points);
    logLikelihoods.push(logLikelihood + sum(components.map((c, k) => logPrior(c, priors[k], columns))));
    const converged = iteration > 0 && logLikelihoods[iteration] - logLikelihoods[iteration - 1] < enough;
    if (converged || iteration >= maxIterations) return { components, memberships, logLikelihoods, converged };
    components = improve(components, memberships);
  }
}

function checkArguments(extremes: Table, faces: readonly number[][], options: MixtureOptions): void {
  checkTable(extremes);
  checkFaces(faces, extremes.columns);
  checkCount('maxIterations', options.maxIterations, 0);
  for (const name of ['noiseRate', 'priorCount', 'tolerance'] as const) {
    const value = options[name];
    check(value === undefined || (value > 0 && value < Infinity), `${name} must be a positive number`, value);
  }
}

/** From the median point, outside the face that explains most of it. */
function typicalNoiseRate(points: readonly Point[], faces: readonly number[][], columns: number): number {
  const partial = faces.filter((face) => face.length < columns);
  const meanNoise = (point: Point) => (least: number, face: number[]) =>
    Math.min(least, noiseOff(face, point, radiusOn(face, point)) / (columns - face.length));
  const noises = Float64Array.from(points, (point) => partial.reduce(meanNoise(point), Infinity)).sort();
  const median = noises[noises.length >> 1];
  return median > 0 && median < Infinity ? 1 / median : 1;
}

function startingComponents(space: AngularSpace, faces: number[][], usualRate: number, options: MixtureOptions) {
  const earlier = new Map(options.start?.map((component) => [component.face.join(), component]));
  const guesses = faces.map((face): MixtureComponent => {
    const centre = face.map(() => 1 / face.length);
    const even = { face, weight: 1 / faces.length, centre, concentration: USUAL_CONCENTRATION, noiseRate: usualRate };
    return earlier.get(face.join()) ?? even;
  });
  // The round trip makes the guesses meet the constraint.
  return space
    .decode(space.encode(guesses))
    .map((angular, k) => ({ ...angular, noiseRate: options.noiseRate ?? guesses[k].noiseRate }));
}

function logPrior(component: MixtureComponent, prior: Statistics, columns: number): number {
  const { face, noiseRate } = component;
  const noise = prior.count * (columns - face.length) * Math.log(noiseRate) - noiseRate * prior.noise;
  return angularLogLikelihood(component, prior) + noise;
}
