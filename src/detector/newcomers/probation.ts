import { z } from 'zod';
import type { Reading } from '../messages.js';
import type { Assessor, Model } from '../model.js';
import { storedDoubles, type Snapshot } from '../snapshot.js';
import { bytesOf } from '../vectors.js';
import type { Donors } from './donors.js';
import { bestDonor, misfitOf, NOTHING_SHARED, replay } from './fit.js';

/** The events that it takes to tell whether a model fits. */
const LENGTH = 32;

export const storedProbationSchema = z.array(
  z.object({
    id: z.string(),
    key: z.string(),
    time: z.number().nullable(),
    features: z.array(z.string()).readonly(),
    values: storedDoubles,
  }),
);
type FirstEvents = z.infer<typeof storedProbationSchema>;

/** The model has started again, and this assessor has seen the key's earlier events with it; null if there was no need. */
interface Restart {
  assessor: Assessor | null;
  /** Why the reference model was given up, if it was. */
  misfit: string | null;
}

/** A new key's first events, which decide whether it keeps the reference model, or may have a sister's. */
export class Probation {
  private readonly events: FirstEvents;
  isOver = false;

  constructor(stored: FirstEvents = []) {
    this.events = [...stored];
  }

  /** Whether a new key with this model has anything to decide. A declared history is its own model. */
  static isNeeded(model: Model, donors: Donors | undefined): boolean {
    if (model.settings.model.scope === 'shared' || model.train > 0) return false;
    return model.warm || (!model.freeze && donors !== undefined && donors.all.length > 0);
  }

  /**
   * Call before the event is scored.
   * @param withheld Features that must not be learned from this event.
   */
  review(reading: Reading, withheld: readonly string[], model: Model, donors: Donors | undefined): Restart | null {
    const { events } = this;
    const { id, key, time, features } = reading;
    const values = Float64Array.from(features, (name, i) => (withheld.includes(name) ? NaN : reading.values[i]));
    events.push({ id, key, time, features, values });
    this.isOver = events.length >= LENGTH;
    if (model.warm) {
      // A reference that is plainly another machine's must not page even once.
      const misfit = events.length === 1 || this.isOver ? misfitOf(model, events) : null;
      if (misfit === null) return null;
      const staysOn = misfit === NOTHING_SHARED && model.warmsUpEachFeature === true;
      this.isOver ||= staysOn;
      return { assessor: staysOn ? null : this.restart(model), misfit };
    }
    const sisters = this.isOver && donors ? donors.of(model.settings.class, model.featureNames) : [];
    const reference = bestDonor(
      sisters.filter((donor) => donor.key !== key),
      model.settings,
      events,
    );
    return reference ? { assessor: this.restart(model, reference), misfit: null } : null;
  }

  snapshot(): FirstEvents {
    return [...this.events];
  }

  get bytes(): number {
    return bytesOf(...this.events.map(({ values }) => values)) + 100 * this.events.length;
  }

  private restart(model: Model, reference?: Snapshot): Assessor {
    model.reset(reference);
    const assessor = model.assessor(this.events[0].key);
    replay(model, assessor, this.events.slice(0, -1), true);
    return assessor;
  }
}
