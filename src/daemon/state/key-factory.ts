import { modelAfterMove, newModel } from '../../detector/classes/move.js';
import type { Tags } from '../../detector/messages.js';
import { restoreModel } from '../../detector/methods.js';
import type { DetectorSettings } from '../../detector/settings.js';
import type { Snapshot } from '../../detector/snapshot.js';
import { Stream } from '../../detector/stream.js';
import { quote } from '../../base/errors.js';
import { Recorder, type Filing } from '../../evidence/recorder.js';
import type { Context } from '../context.js';
import { KeptModel } from './kept-model.js';
import { LiveKey } from './key.js';
import { SharedModels, type StoredShared } from './shared-models.js';
import { interpreting, type Card, type Owner, type StoredKey } from './stored.js';

const isShared = ({ model }: DetectorSettings): boolean => model.scope === 'shared';

/** Brings keys to life under today's settings and classes, which may not be those that they were stored under. */
export class KeyFactory {
  readonly shared: SharedModels;
  private readonly noted = new Set<string>();

  constructor(
    private readonly partition: string,
    private readonly context: Context,
    storedShared: readonly StoredShared[],
    private readonly file: Filing,
  ) {
    this.shared = new SharedModels(storedShared, ({ class: name, owner, snapshot }) => {
      const settings = context.classes.named(name);
      if (settings.class !== name || !isShared(settings)) return null;
      return interpreting('the shared model', () => this.restored(settings, owner, snapshot));
    });
  }

  create(card: Pick<Card, 'serial' | 'name' | 'lastSeen'>, tags?: Tags): LiveKey {
    const kept = this.modelFor(this.context.classes.of(card.name, tags), card.serial, () => null);
    const stream = new Stream(card.name, kept.model);
    return new LiveKey(card, this.context.intake.sequencer(), stream, new Recorder(this.file), kept);
  }

  restore(card: Card, stored: StoredKey & { model: Snapshot | null }): LiveKey {
    return interpreting(`key ${quote(card.name)}`, () => {
      const kept = this.storedModelFor(card, stored.model, this.context.classes.ofStored(card.name, stored.stream));
      const stream = Stream.restore(card.name, kept.model, stored.stream);
      const recorder = new Recorder(this.file, stored.recorder);
      return new LiveKey(card, this.context.intake.sequencer(stored.sequencer), stream, recorder, kept);
    });
  }

  /** @param brought What the key has learned in another class, if anything. */
  modelFor(settings: DetectorSettings, serial: number, brought: () => Snapshot | null): KeptModel {
    const make = (owner: Owner) => {
      const snapshot = brought();
      if (!snapshot) return new KeptModel(newModel(settings, this.context), owner);
      const { model, notes } = modelAfterMove(settings, snapshot, this.context);
      for (const note of notes) this.note(note);
      return new KeptModel(model, owner);
    };
    return isShared(settings) ? this.shared.of(settings.class, make) : make(serial);
  }

  private storedModelFor({ serial, summary }: Card, own: Snapshot | null, settings: DetectorSettings): KeptModel {
    if (summary.class !== settings.class) {
      return this.modelFor(settings, serial, () => own ?? this.shared.snapshotOf(summary.class));
    }
    if (isShared(settings) !== !own) this.note('model.scope has changed, so learning starts again');
    return own && !isShared(settings)
      ? this.restored(settings, serial, own)
      : this.modelFor(settings, serial, () => null);
  }

  private restored(settings: DetectorSettings, owner: Owner, snapshot: Snapshot): KeptModel {
    const { model, notes } = restoreModel(settings, snapshot);
    const kept = new KeptModel(model, owner, [...snapshot.keys()]);
    if (notes.length > 0) kept.rewriteAll();
    for (const note of notes) this.note(note);
    return kept;
  }

  private note(note: string): void {
    if (this.noted.has(note)) return;
    this.noted.add(note);
    const message = `Not all that was learned could be kept under the new settings: ${[...this.noted].join('; ')}.`;
    const remedy = 'None: it is learned again from the events that follow.';
    this.context.problems.notice({ code: 'settings-changed', message, remedy }, this.partition);
  }
}
