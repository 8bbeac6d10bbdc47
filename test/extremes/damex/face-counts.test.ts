import { expect, test } from 'vitest';
import { countOf, packFaces } from '../../../src/extremes/damex/face-counts.js';
import { tally } from '../../../src/extremes/groups.js';
import { Random } from '../../../src/extremes/random.js';

test('packed faces have the counts that they were given, and any other face has none', () => {
  const random = new Random(1);
  const draw = () => [0, 1, 30, 31, 32, 33, 63, 64, 95].filter(() => random.uniform() < 0.4);
  const faces = tally(Array.from({ length: 300 }, draw));
  const counts = new Map(faces.map(({ members, count }) => [members.join(), count]));
  const packed = packFaces(faces);
  for (const face of [...faces.map(({ members }) => members), ...Array.from({ length: 300 }, draw)])
    expect(countOf(packed, face)).toBe(counts.get(face.join()) ?? 0);
  expect(countOf(packed, [...faces[0].members, 96])).toBe(0);
  expect(countOf(packFaces([]), [0])).toBe(0);
});
