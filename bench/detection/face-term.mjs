import { radiusOf } from '../../dist/extremes/sample.js';
import { mean } from '../lib/measures.mjs';

/** As the live DAMEX chooses them: see docs/kinds.md. */
const RARITY = 50;
const EPSILON = 0.2;

/**
 * How unusual an event's combination of extreme sensors is, in powers of ten: one for each sensor that must be added or
 * removed to reach a face that has been seen, plus how much lighter than the mean that face is.
 */
export function faceSurprise(faces, levels) {
  const threshold = RARITY * levels.length;
  if (radiusOf(levels) < threshold) return 0;
  const face = [...levels.keys()].filter((j) => levels[j] >= EPSILON * threshold);
  const counts = faces.map(({ recent, earlier }) => recent + earlier);
  // One occurrence is never heavy, or a long fault would soon vouch for itself.
  const heavy = Math.max(4, mean(counts) || 0);
  const surprises = faces.map((seen, i) => {
    const distance = face.length + seen.face.length - 2 * seen.face.filter((j) => face.includes(j)).length;
    return distance + Math.max(0, Math.log10(heavy / counts[i]));
  });
  return Math.min(face.length + Math.log10(heavy), ...surprises);
}
