import { Catalogue } from '../../dist/detector/kinds/catalogue.js';
import { fitKinds } from '../../dist/detector/kinds/fit.js';
import { KINDS } from '../../dist/detector/kinds/flat.js';
import { detectorSettingsSchema } from '../../dist/detector/settings.js';
import { Random, SUPPORT_METHODS } from '../../dist/extremes/index.js';
import { indices } from '../../dist/extremes/table.js';
import { timed } from '../lib/measures.mjs';
import { liveBytes } from '../lib/memory.mjs';

const COPIES = 100;

/** The worst case: a catalogue that is full of wide kinds, all of them changed since the last fit. */
function fullCatalogue(features) {
  const random = new Random(1);
  const names = indices(features).map((j) => `s${j}`);
  const faults = indices(150).map(() => {
    const strengths = new Float64Array(2 * features);
    for (const j of random.shuffled(indices(features)).slice(0, 20)) {
      strengths[2 * j + random.integer(2)] = 0.5 + 0.5 * random.uniform();
    }
    return { ranks: strengths.map((strength) => Math.exp(40 * strength)), evidence: { strengths, chance: 0.2 } };
  });
  const catalogue = new Catalogue(detectorSettingsSchema.parse({}));
  const show = ({ ranks, evidence }) => (
    catalogue.countEvent(catalogue.damexOf(ranks).extreme ? ranks : null),
    catalogue.label(evidence, names, 0, false)
  );
  faults.forEach((fault, i) => {
    indices(3).forEach(() => show(fault));
    if (i < 100) catalogue.install(fitKinds(catalogue.fitInput()), names);
  });
  const job = { ...catalogue.fitInput(), since: -1 };
  return { catalogue, job, showAll: () => faults.map(show) };
}

async function heapKilobytes(build) {
  // Compiled code counts as heap too, so it is made first.
  indices(10).forEach(build);
  const before = await liveBytes();
  const kept = indices(COPIES).map(build);
  return ((await liveBytes()) - before) / kept.length / 1000;
}

/** In milliseconds, after a warm-up. */
function meanTime(work) {
  const repeat = () => indices(30).forEach(work);
  repeat();
  return (1000 * timed(repeat)) / 30;
}

export const cost = {
  header: ['Features', 'Memory, KB (its own estimate)', 'Label, µs', 'Usual refit, ms', 'Of all kinds, ms'],
  async *rows() {
    for (const features of [8, 38, 1000]) {
      const { catalogue, job, showAll } = fullCatalogue(features);
      const memory = `${(await heapKilobytes(() => fullCatalogue(features).catalogue)).toFixed(0)} (${(catalogue.bytes / 1000).toFixed(0)})`;
      const slowest = (kinds) =>
        Math.max(...SUPPORT_METHODS.map((estimator) => meanTime(() => fitKinds({ ...job, kinds, estimator }))));
      const kinds = KINDS.read(job.kinds);
      const fewChanged = KINDS.flatten([...kinds.slice(0, 4), kinds.at(-1)]);
      const label = (1000 * meanTime(showAll)) / showAll().length;
      yield [features, memory, label.toFixed(0), slowest(fewChanged).toFixed(1), slowest(job.kinds).toFixed(1)];
    }
  },
};
