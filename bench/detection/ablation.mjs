// What each view is worth from a cold start, on the families that are quickest to run.
import { InlineDetector } from '../../dist/detector/inline-detector.js';
import { detectorSettingsSchema } from '../../dist/detector/settings.js';
import { mean } from '../lib/measures.mjs';
import { eachFamily, run } from './streams.mjs';
import { averagePrecision, rankPeers } from './tally.mjs';

const FAMILIES = ['asd', 'alfa', 'skab', 'gecco', 'uav', 'wind-faults'];
const { views } = detectorSettingsSchema.parse({}).model;

const VARIANTS = {
  'The default': { views },
  ...Object.fromEntries(
    views.map((view) => [`Without \`${view}\``, { views: views.filter((other) => other !== view) }]),
  ),
  'The DAMEX score alone': { views, scoreOf: ({ damex }) => damex && -damex.score },
};

export const ablation = {
  header: ['Average precision over the best peer', ...FAMILIES, 'Mean'],
  *rows() {
    const families = new Map(eachFamily('oncall.json', ({ family, peers }) => peers && FAMILIES.includes(family)));
    if (families.size === 0) return;
    for (const [name, { views, scoreOf }] of Object.entries(VARIANTS)) {
      const ratios = FAMILIES.map((family) => {
        const runs = families
          .get(family)
          .map((stream) => run(stream, { detector: new InlineDetector({ model: { views } }) }));
        return averagePrecision(runs, scoreOf) / rankPeers(families.get(family))[0].precision;
      });
      yield [name, ...[...ratios, mean(ratios)].map((ratio) => ratio.toFixed(2))];
    }
  },
};
