// Does one fault get one name? And does the mixture name faults better than their nearest centroid does?
import { InlineDetector } from '../../dist/detector/inline-detector.js';
import { Labeller } from '../../dist/detector/kinds/labeller.js';
import { LIVE_MIXTURE } from '../../dist/detector/kinds/fit.js';
import { episodesIn } from '../detection/episodes.mjs';
import { eachFamily, run } from '../detection/streams.mjs';
import { mean } from '../lib/measures.mjs';

const FAMILIES = ['tep-kinds', 'flights-faults', 'wind-faults'];
const { label } = Labeller.prototype;

function withoutMixture(evidence, moment) {
  return label.call(this, evidence, moment, []);
}

const MATCHERS = {
  'The mixture': { label, momentConstraint: false },
  'The mixture, with the moment constraint': { label, momentConstraint: true },
  'The nearest centroid': { label: withoutMixture, momentConstraint: false },
};

export const matching = {
  header: ['Kind F1, ids an episode', ...FAMILIES],
  *rows() {
    const families = new Map(eachFamily('oncall.json', ({ family }) => FAMILIES.includes(family)));
    if (families.size === 0) return;
    for (const [name, matcher] of Object.entries(MATCHERS)) {
      use(matcher);
      yield [name, ...FAMILIES.map((family) => agreement(families.get(family).map(nameEpisodes)))];
    }
    use(MATCHERS['The mixture']);
  },
};

function use({ label, momentConstraint }) {
  Labeller.prototype.label = label;
  LIVE_MIXTURE.momentConstraint = momentConstraint;
}

/** For each fault: its class, how many ids its alerts had, and the commonest. */
function nameEpisodes(stream) {
  const { train, frozen, classes } = stream;
  const { results } = run(stream, { detector: new InlineDetector({}, frozen && { train, freeze: true }) });
  return episodesIn(stream).map(({ start, end }) => {
    const ids = results.slice(start - train, end - train).flatMap(({ cluster }) => cluster?.id ?? []);
    const uses = (id) => ids.filter((other) => other === id).length;
    const distinct = [...new Set(ids)].sort((a, b) => uses(b) - uses(a));
    return { truth: classes[start], id: distinct[0], ids: distinct.length };
  });
}

/** Over the pairs of episodes in each stream. One that never alerted shares an id with none. */
function agreement(streams) {
  const pairs = streams.flatMap((episodes) => episodes.flatMap((a, i) => episodes.slice(i + 1).map((b) => [a, b])));
  const alike = pairs.filter(([a, b]) => a.truth === b.truth);
  const sameId = ([a, b]) => a.id !== undefined && a.id === b.id;
  const f1 = (2 * alike.filter(sameId).length) / (alike.length + pairs.filter(sameId).length);
  return `${f1.toFixed(2)}, ${mean(streams.flat().flatMap(({ ids }) => ids || [])).toFixed(1)}`;
}
