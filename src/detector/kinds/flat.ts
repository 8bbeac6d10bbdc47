/** Kinds and the mixture's components as runs of doubles. This is their stored format. */
import type { MixtureComponent } from '../../extremes/mixture/component.js';
import { SnapshotError } from '../snapshot.js';
import type { Face } from './coordinates.js';
import type { Folding } from './folded.js';
import { sharedWith, type Signature } from './signature.js';
import { kindBytes, type Kind } from './shelf.js';

export const KINDS: Folding<Kind> = { flatten: flattenKinds, read: readKinds, bytes: kindBytes };

export const COMPONENTS: Folding<MixtureComponent> = {
  flatten: (components) =>
    new Float64Array(
      components.flatMap(({ face, centre, weight, concentration, noiseRate }) => [
        ...[face.length, ...face, ...centre],
        ...[weight, concentration, noiseRate],
      ]),
    ),
  read: (flat) =>
    new Reader(flat).all((read) => {
      const face = read.face();
      const [centre, [weight, concentration, noiseRate]] = [read.numbers(face.length), read.numbers(3)];
      return { face, weight, centre, concentration, noiseRate };
    }),
  bytes: ({ face }) => 216 + 16 * face.length,
};

/** Leads a list whose episodes have their own coordinates. In format 2, they had those of their kind's face. */
const WHOLE_EPISODES = -3;

function flattenKinds(kinds: readonly Kind[]): Float64Array {
  const flat = kinds.length > 0 ? [WHOLE_EPISODES] : [];
  const write = ({ coordinates, strengths }: Signature) => flat.push(coordinates.length, ...coordinates, ...strengths);
  for (const kind of kinds) {
    const { face, signature, episodes } = kind;
    flat.push(face.length, ...face);
    write(signature);
    flat.push(Number(kind.known), kind.firstRun, episodes.length);
    episodes.forEach(write);
    flat.push(kind.occurrences, kind.count, kind.latestCount, kind.lastTime ?? NaN, kind.lastEvent, kind.lastRun);
  }
  return new Float64Array(flat);
}

function readKinds(flat: Float64Array): Kind[] {
  const wholeEpisodes = flat[0] === WHOLE_EPISODES;
  return new Reader(wholeEpisodes ? flat.subarray(1) : flat).all((read) => {
    const face = read.face();
    const signatureOn = (coordinates: Face) => ({ coordinates, strengths: read.numbers(coordinates.length) });
    return {
      face,
      signature: signatureOn(read.face()),
      known: read.count() > 0,
      firstRun: read.count(),
      episodes: read.list(() => signatureOn(wholeEpisodes ? sharedWith(face, read.face()) : face)),
      occurrences: read.count(),
      count: read.count(),
      latestCount: read.count(),
      lastTime: read.time(),
      lastEvent: read.count(),
      lastRun: read.count(),
    };
  });
}

class Reader {
  private at = 0;

  constructor(private readonly flat: Float64Array) {}

  all<T>(one: (reader: this) => T): T[] {
    const items = [];
    while (this.at < this.flat.length) items.push(one(this));
    return items;
  }

  time(): number | null {
    const time = this.flat[this.at++];
    return Number.isNaN(time) ? null : time;
  }

  count(): number {
    const count = this.flat[this.at++];
    if (Number.isInteger(count) && count >= 0) return count;
    throw new SnapshotError(`cannot restore the kinds: number ${this.at} of ${this.flat.length} is not a count`);
  }

  /** Of a list, which so cannot be longer than what is left. */
  private length(): number {
    return Math.min(this.count(), this.flat.length - this.at);
  }

  list<T>(one: () => T): T[] {
    const items = [];
    for (let left = this.length(); left > 0; left--) items.push(one());
    return items;
  }

  face(): Face {
    const face = new Array<number>(this.length());
    for (let i = 0; i < face.length; i++) face[i] = this.count() | 0;
    return face;
  }

  numbers(length: number): number[] {
    const numbers = new Array<number>(length).fill(NaN);
    for (let i = 0; i < length; i++) numbers[i] = this.flat[this.at++];
    return numbers;
  }
}
