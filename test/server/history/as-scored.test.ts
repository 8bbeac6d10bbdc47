import { expect, it } from 'vitest';
import { detectorSettingsSchema } from '../../../src/detector/settings.js';
import { asScored } from '../../../src/server/history/as-scored.js';

it('gives counters as rates and angles beside their band, and leaves the rest', () => {
  const { features } = detectorSettingsSchema.parse({
    features: { sent: { kind: 'counter' }, yaw: { kind: 'angle' } },
  });
  const points = {
    stride: 1,
    times: [0, 2000, 4000, 6000],
    features: [
      { name: 'sent', values: [100, 120, 4, 10] },
      { name: 'yaw', values: [359, 1, null, 358] },
      { name: 'constructor', values: [1, 2, 3, 4] },
    ],
  };
  const scored = asScored(points, features, { features: [{ name: 'yaw', band: { median: 0 } }] });
  expect(scored.features.map(({ values }) => values)).toEqual([
    [null, 10, null, 3],
    [-1, 1, null, -2],
    [1, 2, 3, 4],
  ]);
});
