import { describe, expect, test } from 'vitest';
import { keptManifests } from '../../../scripts/lib/layouts.mjs';
import { LAYOUTS } from '../../../src/detector/kernel/compiled.js';
import { kernel } from '../../../src/detector/kernel/kernel.js';
import { Plan } from '../../../src/detector/kernel/manifest.js';
import { MOST_FEATURES } from '../../../src/detector/terms.js';

/** What was stored once, and is dropped on purpose. A field that is only renamed is renamed in the old manifests too. */
const DROPPED = ['recent.steps givenWay'];

const contents = (manifest) =>
  Object.entries(manifest).flatMap(([name, { per, count, axis = [], fields }]) => [
    `${name}: ${count} for each ${per}`,
    ...axis.map((member) => `${name} ${member}`),
    ...Object.entries(fields).map(([field, [type]]) => `${name} ${field}: ${type}`),
  ]);

describe.each(Object.entries(LAYOUTS))('the block %s', (sort, { identity, manifests }) => {
  test('has its manifest kept for later releases: run npm run schemas', () => {
    expect(keptManifests(sort)[identity]).toEqual(manifests[identity]);
  });

  test.each(Object.keys(manifests))('has a place for all that the layout %s held', (earlier) => {
    const present = contents(manifests[identity]);
    const lost = contents(manifests[earlier]).filter((item) => !present.includes(item));
    expect(lost.filter((item) => !DROPPED.includes(item.split(':')[0]))).toEqual([]);
  });
});

test('the largest track fits in the draft', () => {
  const { identity, manifests } = LAYOUTS.Track;
  expect(new Plan(manifests[identity], MOST_FEATURES).bytes).toBeLessThanOrEqual(kernel.DRAFT_BYTES.value);
});
