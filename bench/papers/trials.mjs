import { Random } from '../../dist/extremes/index.js';

/** Runs `trial` once for each of the seeds 1 to `count`. */
export function seeded(count, trial) {
  const results = Array.from({ length: count }, (_, i) => trial(new Random(i + 1)));
  return { results, runs: count === 1 ? 'seed 1' : `seeds 1–${count}` };
}

/** How many true faces are among the groups, and the errors: faces missed plus groups that are not faces. */
export function recovery(groups, faces) {
  const truth = new Set(faces.map(String));
  const recovered = groups.filter(({ members }) => truth.has(String(members))).length;
  return { recovered, errors: truth.size + groups.length - 2 * recovered };
}
