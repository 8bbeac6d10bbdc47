import { ConfigError } from '../base/errors.js';
import { DamexModel } from './damex/model.js';
import type { Model, Start } from './model.js';
import { ResidualModel } from './residuals/model.js';
import type { DetectorSettings } from './settings.js';
import { restoring, type Snapshot } from './snapshot.js';

const METHODS = { residuals: ResidualModel, damex: DamexModel };

export function createModel(settings: DetectorSettings, { reference, train = 0, freeze = false }: Start = {}): Model {
  const { method } = settings.model;
  if (reference && methodOf(reference) !== method) {
    const fitted = methodOf(reference);
    throw new ConfigError(`the reference model is of the method ${fitted}: set model.method to that, or fit another`);
  }
  const model = new METHODS[method](settings);
  restoring('the reference model', () => model.load(reference, { train, freeze, life: 0 }));
  return model;
}

/** The notes say what changed settings made the model forget. */
export function restoreModel(settings: DetectorSettings, snapshot: Snapshot): { model: Model; notes: string[] } {
  const { method } = settings.model;
  if (methodOf(snapshot) !== method)
    return { model: createModel(settings), notes: ['model.method has changed, so learning starts again'] };
  const model = new METHODS[method](settings);
  restoring('the model', () => model.load(snapshot));
  const notes = model.features.redeclared.map(
    (name) => `the kind of feature ${JSON.stringify(name)} changed, so it is learned anew`,
  );
  return { model, notes };
}

/** A model of the default method does not name it. */
export function methodOf(snapshot: Snapshot): keyof typeof METHODS {
  return (snapshot.get('head') as { method?: unknown } | undefined)?.method === 'damex' ? 'damex' : 'residuals';
}
