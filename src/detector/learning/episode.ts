/** What the policy knows of an episode of trouble, from its first unusual event until calm returns. */
import { z } from 'zod';
import { UNTIMED_EVENT } from '../duration.js';
import type { Observation } from '../observation.js';
import { storedCount } from '../snapshot.js';
import { CALM, STATISTICS, UNUSUAL } from '../terms.js';
import { numbersFrom } from '../vectors.js';
import { mostNarrow } from './culprits.js';

/** The score from which trouble cannot be chance. */
export const GROSS = 4.5;
/** The first events of an episode show how it came on, and so many ordinary ones in a row end a longer one. */
const ONSET = 3;
export const REST = 10;
/** A sensor is travelling once it is this many standard deviations out, and this many times as far as at first. */
const FAR = 50;
const FARTHER = 3;
const STATISTIC_PLACES = [...Array(STATISTICS).keys()];

export const episodeSchema = z.object({
  /** Its events, the unusual ones, and its milliseconds without breaks. */
  events: storedCount,
  unusual: storedCount,
  elapsed: z.number().min(0),
  /** How many events in a row have been plainly out, and how many ordinary. */
  run: storedCount,
  calm: storedCount,
  /** And how many have been gross in many sensors. */
  broadRun: storedCount.default(0),
  /** Whether it has been gross at all, from its onset, and in many sensors. */
  gross: z.boolean(),
  abrupt: z.boolean(),
  broad: z.boolean(),
  /** Whether it was there when the key began to send again, so that nobody saw how it came on. */
  followsBreak: z.boolean().default(false),
  /** Whether it looks like the machine on its way to another state, and how far out it began. */
  underWay: z.boolean(),
  reach: z.number().min(0),
  /** The sensors that leapt at its onset, and those that were last held back. */
  leapt: z.array(storedCount),
  held: z.array(storedCount),
  /** For those that leapt in its first event: the reading that each leapt to, and by how much. */
  landings: z.array(z.tuple([storedCount, z.number(), z.number()])).default([]),
  /** The highest of each of the event's statistics at its onset. */
  peaks: z.array(z.number()).default([]),
  /** The events that were learned for want of credit. */
  admitted: storedCount,
});
export type Episode = z.infer<typeof episodeSchema>;

export const noEpisode = (): Episode => ({
  events: 0,
  unusual: 0,
  elapsed: 0,
  run: 0,
  calm: 0,
  broadRun: 0,
  gross: false,
  abrupt: false,
  broad: false,
  followsBreak: false,
  underWay: false,
  reach: 0,
  leapt: [],
  held: [],
  landings: [],
  peaks: [],
  admitted: 0,
});

interface Sighting {
  score: number;
  /** In milliseconds; NaN if it is not known. */
  gap: number;
  afterBreak: boolean;
  /** Whether a few sensors are beyond their limits. */
  hasCulprits: boolean;
}

/** Adds the event in hand to an episode, or begins one with it if it is troubled. */
export function extend(
  episode: Episode,
  observation: Observation,
  { score, gap, afterBreak, hasCulprits }: Sighting,
): void {
  const isOut = hasCulprits || score >= UNUSUAL;
  const troubled = isOut || (episode.held.length > 0 && score >= CALM);
  if (!troubled && episode.events === 0) return;
  if (episode.events++ > 0) episode.elapsed += Number.isNaN(gap) ? UNTIMED_EVENT : gap;
  episode.unusual += Number(score >= UNUSUAL);
  episode.run = isOut ? episode.run + 1 : 0;
  episode.calm = troubled ? 0 : episode.calm + 1;
  episode.gross ||= score >= GROSS;
  if (episode.events <= REST)
    episode.reach = observation.levels.reduce((most, level) => Math.max(most, Math.abs(level)), episode.reach);
  if (episode.events > ONSET) return;
  if (episode.events === 1) episode.followsBreak = afterBreak;
  episode.abrupt = episode.gross && !episode.followsBreak;
  episode.leapt = observation.sensorsThatLeapt();
  const { readings, steps, whole } = observation;
  if (episode.events === 1) episode.landings = episode.leapt.map((j) => [j, readings[j], steps[j] || 0]);
  episode.peaks = numbersFrom(STATISTIC_PLACES, (k) => Math.max(whole.statistics[k], episode.peaks[k] ?? 0));
}

/** Many sensors leapt together, even if only one ended up out of its range; or one goes on and on, like an altitude. */
export const isUnderWay = ({ leapt, held, reach }: Episode, { size, levels }: Observation): boolean =>
  leapt.length > mostNarrow(size) || held.some((j) => Math.abs(levels[j]) > Math.max(FAR, FARTHER * reach));

export const isOver = ({ events, calm }: Episode): boolean => calm >= (events <= ONSET ? 1 : REST);

/** Whether one that is over was no more than a step to another ordinary level, as when a load is switched. */
export const wasAStep = ({ unusual, landings }: Episode, { readings }: Observation): boolean =>
  unusual <= REST &&
  landings.length > 0 &&
  landings.every(([j, landed, leap]) => 2 * Math.abs(readings[j] - landed) < Math.abs(leap));
