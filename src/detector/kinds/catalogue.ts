import type { z } from 'zod';
import { radiusOf } from '../../extremes/sample.js';
import { isoTime } from '../duration.js';
import type { Cluster, ClusterSummary, DamexScore } from '../messages.js';
import type { DetectorSettings } from '../settings.js';
import { describeFace, type Face } from './coordinates.js';
import type { Evidence } from './signature.js';
import { ExtremeFaces } from './extreme-faces.js';
import type { KindsFit, KindsJob } from './fit.js';
import { COMPONENTS } from './flat.js';
import { Folded } from './folded.js';
import { Labeller } from './labeller.js';
import type { Candidate } from './matching.js';
import { storedCatalogueSchema, storedFitSchema, type StoredFit } from './stored.js';
import { mergeClusters } from './summaries.js';

const MOST_NAMES = 256;
const MOST_ALTERNATIVES = 3;
const LEAST_ALTERNATIVE = 0.001;

/**
 * A model's memory of its extremes and of its kinds of anomaly: see docs/kinds.md.
 *
 * Vectors have coordinate 2j for feature j being high and 2j + 1 for it being low. They may get longer, but never shorter.
 */
export class Catalogue {
  /** The mixture, and the last event that it covers; -1 before the first fit. */
  private components = new Folded(COMPONENTS);
  private fittedUntil = -1;
  private faces: ExtremeFaces;
  private labeller = new Labeller();
  /** By cluster id, so that a name outlasts its kind, and can be given before the kind is seen. */
  private names = new Map<string, string>();
  /** The last label, which the next anomaly is likely to get too. */
  private named?: { face: Face } & ReturnType<typeof describeFace>;

  constructor(private readonly settings: DetectorSettings) {
    this.faces = new ExtremeFaces(settings.model.window);
  }

  static restore(settings: DetectorSettings, stored: unknown, fit: unknown): Catalogue {
    const { faces, names, kinds, latest, run, wantsRefit } = storedCatalogueSchema.parse(stored);
    const catalogue = new Catalogue(settings);
    const fitted = storedFitSchema.parse(fit);
    catalogue.components = new Folded(COMPONENTS, fitted?.components);
    catalogue.fittedUntil = fitted?.event ?? -1;
    catalogue.faces = new ExtremeFaces(settings.model.window, faces);
    catalogue.labeller = Labeller.restore({ kinds, latest, run, wantsRefit });
    catalogue.names = new Map(names);
    return catalogue;
  }

  /** It changes only at `install`, and so is stored apart from the snapshot. */
  get fit(): StoredFit | null {
    return this.fittedUntil < 0 ? null : { event: this.fittedUntil, components: this.components.fold() };
  }

  /** Whether an unknown kind has come back since the last `fitInput`, so that a refit would catalogue it. */
  get wantsRefit(): boolean {
    return this.labeller.wantsRefit;
  }

  /** DAMEX's figures for an event, by the ranks of its readings on the standard Pareto scale. */
  damexOf(levels: Float64Array, radius = radiusOf(levels)): DamexScore {
    return this.faces.score(levels, radius);
  }

  /** For every scored event. @param extreme Its ranks, if `damexOf` found it extreme. */
  countEvent(extreme: Float64Array | null = null): void {
    this.faces.count(extreme);
  }

  /**
   * For every anomaly, with the evidence of its occurrence so far.
   * @param continues Whether its key was anomalous a moment ago.
   */
  label(evidence: Evidence, names: readonly string[], time: number | null, continues: boolean): Cluster {
    const moment = { time, event: this.faces.events, continues };
    const candidates = this.labeller.label(evidence, moment, this.components.unfold());
    const { kind, probability } = candidates[0];
    if (this.named?.face !== kind.face) this.named = { face: kind.face, ...describeFace(kind.face, names) };
    const { id, features } = this.named;
    const cluster: Cluster = { id, features: features.map(({ feature }) => feature), probability, known: kind.known };
    const name = this.names.get(id);
    if (name !== undefined) cluster.name = name;
    const alternatives = candidates.length > 1 ? alternativesTo(id, candidates, names) : [];
    if (alternatives.length > 0) cluster.alternatives = alternatives;
    return cluster;
  }

  /** The job for `fitKinds`. Taking it clears `wantsRefit`, so that a fit that fails is not asked for again at once. */
  fitInput(): KindsJob {
    const { labeller, components, fittedUntil: since } = this;
    labeller.wantsRefit = false;
    const { estimator } = this.settings.model;
    return { estimator, event: this.faces.events, since, kinds: labeller.shelf.fold(), start: components.fold() };
  }

  install(fit: KindsFit, features: readonly string[]): void {
    this.components = new Folded(COMPONENTS, COMPONENTS.flatten(fit.components));
    this.fittedUntil = fit.event;
    this.labeller.admit(
      fit.components.map(({ face }) => face),
      2 * features.length,
    );
    this.labeller.merge((older, younger) => {
      const [kept, lost] = [older, younger].map((face) => describeFace(face, features).id);
      const name = this.names.get(lost);
      if (name === undefined) return true;
      // An operator who gave them different names knows them to differ.
      if ((this.names.get(kept) ?? name) !== name) return false;
      this.rename(kept, name);
      return true;
    }, this.faces.events);
  }

  /** For features whose indices have gone to others. */
  forget(features: readonly number[]): void {
    this.labeller.forget(features);
  }

  /** For kinds that were learned on another key. */
  clearCounts(): void {
    this.labeller.clearCounts();
  }

  /** Past the limit, the name that was given longest ago is dropped. */
  rename(id: string, name: string | null): void {
    this.names.delete(id);
    if (name !== null) this.names.set(id, name);
    if (this.names.size > MOST_NAMES) this.names = new Map([...this.names].slice(1));
  }

  /** The commonest first. A feature that was declared anew has two coordinates, so two kinds may share an id. */
  summary(names: readonly string[]): ClusterSummary[] {
    const kinds = this.labeller.shelf.peek().map(({ face, known, count, lastTime }) => {
      const { id, features } = describeFace(face, names);
      return { id, features, name: this.names.get(id) ?? null, known, count, lastSeen: isoTime(lastTime) };
    });
    return mergeClusters(kinds);
  }

  snapshot(): unknown {
    const [faces, names] = [this.faces.snapshot(), [...this.names]];
    return { version: 2, faces, ...this.labeller.snapshot(), names } satisfies z.input<typeof storedCatalogueSchema>;
  }

  get bytes(): number {
    let bytes = 400 + this.faces.bytes + this.labeller.bytes + this.components.bytes;
    for (const [id, name] of this.names) bytes += 80 + id.length + name.length;
    return bytes;
  }
}

function alternativesTo(id: string, candidates: readonly Candidate[], names: readonly string[]) {
  return candidates
    .filter(({ probability }) => probability >= LEAST_ALTERNATIVE)
    .map(({ kind, probability }) => ({ id: describeFace(kind.face, names).id, probability }))
    .filter((other) => other.id !== id)
    .slice(0, MOST_ALTERNATIVES);
}
