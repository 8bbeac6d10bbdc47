import { MIN_COUNT } from '../../extremes/groups.js';
import type { MixtureComponent } from '../../extremes/mixture/component.js';
import { numbersFrom } from '../vectors.js';
import { sameFace, type Face } from './coordinates.js';
import { KINDS } from './flat.js';
import { Folded } from './folded.js';
import { match, type Anomaly, type Candidate } from './matching.js';
import { withoutTwins } from './merging.js';
import { averaged, episodeOf, faceOf, signatureOf, type Evidence } from './signature.js';
import { capacityFor, EPISODES_PER_KIND, findKind, newKind, RECORDS_PER_KIND, trimmed, type Kind } from './shelf.js';
import type { StoredCatalogue } from './stored.js';

type Stored = Pick<StoredCatalogue, 'kinds' | 'latest' | 'run' | 'wantsRefit'>;

interface Moment {
  time: number | null;
  /** The number of the event. */
  event: number;
  /** Whether its key was anomalous a moment ago. */
  continues: boolean;
}

/** Keys that share a model interleave their faults. A kind seen this few events ago is still in the same occurrence. */
const INTERLEAVED = 64;
/** After a longer pause, in events, an anomaly owes nothing to the last kind: it may be another fault on the same sensors. */
const LONGEST_PAUSE = 8;

/** Gives each anomaly a kind, and keeps track of the kinds' occurrences. */
export class Labeller {
  shelf = new Folded(KINDS);
  /** An unknown kind has come back. */
  wantsRefit = false;
  private latest: Face | null = null;
  private run = 0;

  static restore({ kinds, ...rest }: Stored): Labeller {
    return Object.assign(new Labeller(), rest, { shelf: new Folded(KINDS, kinds) });
  }

  /** The anomaly's kind, then the alternatives. */
  label(evidence: Evidence, moment: Moment, components: readonly MixtureComponent[]): Candidate[] {
    if (!moment.continues) this.run++;
    const latest = this.latest && findKind(this.shelf.unfold(), this.latest);
    const unbroken = moment.continues && moment.event - (latest?.lastEvent ?? -Infinity) <= LONGEST_PAUSE;
    const ongoing = unbroken && latest ? latest : undefined;
    const anomaly = { evidence, signature: signatureOf(evidence), ongoing };

    const candidates = match(anomaly, this.shelf.unfold(), components);
    const best = candidates.at(0);
    const kind = best ? this.settled(best.kind) : this.add(faceOf(anomaly.signature), anomaly.signature);
    candidates[0] = { kind, probability: best?.probability ?? 1 };
    this.record(kind, anomaly, moment);
    if (kind.latestCount === 1) this.trim(evidence.strengths.length, kind);
    this.latest = kind.face;
    return candidates;
  }

  /** Marks the kinds with these faces as known. */
  admit(faces: readonly Face[], coordinates: number): void {
    for (const kind of this.shelf.unfold()) kind.known ||= faces.some((face) => sameFace(face, kind.face));
    this.trim(coordinates);
  }

  /** Merges the kinds that have turned out to be one, but for the one in hand, whose id must stay while it lasts. */
  merge(join: (older: Face, younger: Face) => boolean, event: number): void {
    const mayJoin = (older: Kind, younger: Kind) =>
      event - younger.lastEvent > INTERLEAVED && join(older.face, younger.face);
    this.shelf.replace(withoutTwins(this.shelf.unfold(), mayJoin));
  }

  /** Drops the kinds that these features name. */
  forget(features: readonly number[]): void {
    const isGone = ({ face }: Kind) => face.some((coordinate) => features.includes(coordinate >> 1));
    if (this.shelf.peek().some(isGone)) this.shelf.replace(this.shelf.peek().filter((kind) => !isGone(kind)));
  }

  /** For kinds that were learned on another key. */
  clearCounts(): void {
    for (const kind of this.shelf.unfold()) Object.assign(kind, { count: 0, lastTime: null });
  }

  snapshot(): Stored {
    const { shelf, latest, run, wantsRefit } = this;
    return { kinds: shelf.fold(), latest, run, wantsRefit };
  }

  get bytes(): number {
    return this.shelf.bytes;
  }

  private trim(coordinates: number, spared?: Kind): void {
    this.shelf.replace(trimmed(this.shelf.unfold(), capacityFor(coordinates), this.run, spared));
  }

  private add(face: Face, signature: Kind['signature']): Kind {
    const kind = newKind(face, signature, this.run);
    this.shelf.unfold().push(kind);
    return kind;
  }

  /**
   * A new kind is named by its first anomaly, which is often its weakest. While its first occurrence lasts it may take
   * a better name; after that its id is kept.
   */
  private settled(kind: Kind): Kind {
    if (kind.known || kind.occurrences !== 1 || kind.lastRun !== this.run) return kind;
    const face = faceOf(kind.signature, kind.face);
    if (sameFace(face, kind.face)) return kind;
    const successor = findKind(this.shelf.unfold(), face) ?? this.add(face, kind.signature);
    kind.signature = { coordinates: kind.face, strengths: numbersFrom(kind.face, () => 1) };
    kind.episodes = [];
    kind.occurrences = 0;
    return successor;
  }

  private record(kind: Kind, { evidence, signature }: Anomaly, { time, event, continues }: Moment): void {
    const lately = kind.lastRun === this.run || event - kind.lastEvent <= INTERLEAVED;
    const episode = continues && lately ? kind.episodes.at(-1) : undefined;
    if (episode) {
      const count = ++kind.latestCount;
      const mean = (j: number, i: number) =>
        episode.strengths[i] + (evidence.strengths[j] - episode.strengths[i]) / count;
      kind.episodes = kind.episodes.with(-1, { ...episode, strengths: numbersFrom(episode.coordinates, mean) });
    } else {
      const kept = evidence.exact ? RECORDS_PER_KIND : EPISODES_PER_KIND;
      kind.episodes = kind.episodes.concat([episodeOf(kind.face, evidence)]).slice(-kept);
      kind.latestCount = 1;
      kind.occurrences++;
    }
    // An episode grows clearer as it goes on, so the estimator is asked again each time that it has doubled.
    const hasDoubled = Number.isInteger(Math.log2(kind.latestCount));
    this.wantsRefit ||= !kind.known && kind.episodes.length >= MIN_COUNT && hasDoubled;
    kind.count++;
    if (!kind.known) kind.signature = averaged(kind.signature, evidence, signature, kind.count);
    kind.lastTime = time;
    kind.lastEvent = event;
    kind.lastRun = this.run;
  }
}
