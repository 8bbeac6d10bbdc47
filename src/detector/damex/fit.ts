import { z } from 'zod';
import { fitDamex } from '../../extremes/damex/damex.js';
import { countOf, packFaces, type FaceCounts } from '../../extremes/damex/face-counts.js';
import { faceOf, REGIONS } from '../../extremes/damex/faces.js';
import type { Members } from '../../extremes/groups.js';
import { Tail } from '../../extremes/sample.js';
import { rowOf } from '../../extremes/table.js';
import { placeOf } from '../../extremes/vectors.js';
import { storedCount, storedDoubles } from '../snapshot.js';
import { bytesOf } from '../vectors.js';
import { tailSample, type Extremes } from './extremes.js';

/** In an extreme record, a feature is large from this part of the threshold (ε). */
const EPSILON = 0.1;
/** What a face counts for before it has been seen. The paper gives all such faces no mass, and so one score. */
const UNSEEN = 0.5;
/** The few rarest records say little of how often they come, so past them the tail is the one that theory gives. */
const TRUSTED_RANK = 8;

const storedWords = z.custom<Uint32Array>((value) => value instanceof Uint32Array, 'expected whole numbers');
const storedFacesSchema = z.union([
  z.object({ bits: storedWords, counts: storedWords }),
  z.array(z.object({ members: z.array(storedCount), count: storedCount })).transform(packFaces),
]);

export const storedFitSchema = z.object({
  damex: z.object({
    k: z.number(),
    threshold: z.number(),
    epsilon: z.number(),
    region: z.enum(REGIONS),
    totalMass: z.number(),
    faces: storedFacesSchema,
  }),
  records: storedCount,
  /** Those of the extreme records, in ascending order, each as if it had not been counted itself. */
  rarities: storedDoubles,
});
export type DamexFit = z.infer<typeof storedFitSchema>;

/** Counts the faces of the extremes, and finds how rare normal records get by those counts. */
export function fitExtremes(extremes: Extremes): DamexFit {
  const tail = Tail.of(tailSample(extremes));
  const damex = fitDamex(tail, { epsilon: EPSILON, massThreshold: 0 });
  const faces = packFaces(damex.faces);
  const rarities = Float64Array.from(tail.extremeRows(damex.k), (row) =>
    rarityIn(faces, faceOf(damex, rowOf(tail.pareto, row)), tail.radii[row], 1),
  );
  return { damex: { ...damex, faces }, records: tail.n, rarities: rarities.sort() };
}

/**
 * The radius over the mass of the face: the reciprocal of the paper's score, up to a factor.
 * @param own 1 for a record that is among those counted.
 */
export const rarityIn = (faces: FaceCounts, face: Members, radius: number, own = 0): number =>
  radius / (countOf(faces, face) - own + UNSEEN);

export const fitBytes = ({ damex: { faces }, rarities }: DamexFit): number =>
  bytesOf(faces.bits, faces.counts, rarities);

/** The chance that a normal record is extreme, and at least this rare. */
export function chanceOf({ rarities, records }: DamexFit, rarity: number): number {
  if (rarities.length === 0) return 1 / Math.max(records + 1, rarity * UNSEEN);
  const trusted = Math.max(0, rarities.length - TRUSTED_RANK);
  const chanceAt = (place: number) => (rarities.length - place + 1) / (records + 1);
  const place = placeOf(rarities, rarity);
  if (place > trusted) return (chanceAt(trusted) * rarities[trusted]) / rarity;
  if (place === 0) return chanceAt(0);
  const along = (rarity - rarities[place - 1]) / (rarities[place] - rarities[place - 1]);
  return chanceAt(place - 1 + along);
}
