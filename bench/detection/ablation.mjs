// Each row changes one thing, through a setting where there is one, and otherwise by replacing a method.
import { InlineDetector } from '../../dist/detector/inline-detector.js';
import { Holdback } from '../../dist/detector/holdback.js';
import { Model } from '../../dist/detector/model.js';
import { Calibration } from '../../dist/detector/profile/calibration.js';
import { Evidence } from '../../dist/detector/profile/evidence.js';
import { detectorSettingsSchema } from '../../dist/detector/settings.js';
import { mean } from '../lib/measures.mjs';
import { faceSurprise } from './face-term.mjs';
import { loadFamilies, run } from './streams.mjs';
import { averagePrecision, rankPeers } from './tally.mjs';

const FAMILIES = ['smd', 'asd', 'alfa', 'skab', 'gecco', 'shuttle'];
const FACE_WEIGHT = 0.2;
const { views } = detectorSettingsSchema.parse({}).model;

/** Makes a measuring function run with one method of a class replaced. `wrap` is given the original. */
const replacing = (type, method, wrap) => (streams) => {
  const original = type.prototype[method];
  type.prototype[method] = wrap(original);
  try {
    return averagePrecision(streams.map((stream) => run(stream)));
  } finally {
    type.prototype[method] = original;
  }
};

const without = (view) => (streams) => {
  const options = { model: { views: views.filter((other) => other !== view) } };
  return averagePrecision(streams.map((stream) => run(stream, { options })));
};

const VARIANTS = {
  'The default': without(null),
  ...Object.fromEntries(views.map((view) => [`Without the ${view} view`, without(view)])),
  'Squared deviations in place of Pareto tails': replacing(Evidence, 'of', squaredDeviation),
  'The total alone, without the strongest sensor': replacing(Calibration, 'score', totalAlone),
  'Learning every event': replacing(Holdback, 'judge', () => () => 'everything'),
  'Without `--train`': (streams) =>
    averagePrecision(streams.map((stream) => run(stream, { detector: new InlineDetector() }))),
  'With the face term': replacing(Model, 'measure', withFaceTerm),
  'The DAMEX score alone': (streams) =>
    averagePrecision(
      streams.map((stream) => run(stream)),
      ({ damex }) => damex && -damex.score,
    ),
};

export const ablation = {
  header: ['Average precision over the best peer', ...FAMILIES, 'Mean'],
  *rows() {
    const families = loadFamilies();
    if (families.size === 0) return;
    for (const [name, measure] of Object.entries(VARIANTS)) {
      const ratios = FAMILIES.map(
        (family) => measure(families.get(family)) / rankPeers(families.get(family))[0].precision,
      );
      yield [name, ...[...ratios, mean(ratios)].map((ratio) => ratio.toFixed(2))];
    }
  },
};

/** Near zero the evidence is a multiple of the squared deviation already: extend that outwards. */
function squaredDeviation(of) {
  const small = 1e-6;
  const steepness = 10;
  return function (sensor, deviation) {
    return steepness * of.call(this, sensor, small) * (deviation / small) ** 2;
  };
}

function totalAlone(score) {
  return function ({ total }) {
    return score.call(this, { total, strongest: 0 });
  };
}

function withFaceTerm(measure) {
  return function (...args) {
    const surprise = faceSurprise(this.kinds.catalogue.faces.counts, this.rank(this.observation.readings));
    const measured = measure.apply(this, args);
    return { ...measured, score: measured.score + FACE_WEIGHT * surprise };
  };
}
