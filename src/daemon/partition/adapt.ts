import { quote } from '../../base/errors.js';
import type { Context } from '../context.js';
import type { Diagnosis } from '../errors.js';
import { topicOf } from '../fleet/report.js';
import type { LogPosition } from '../ports/source.js';
import type { Retry } from '../retry.js';
import type { PartitionState } from '../state/partition-state.js';

/** Brings a restored state in line with what has changed around it: settings, and the number of partitions. */
export async function adapt(id: string, state: PartitionState, log: LogPosition, context: Context, retry: Retry) {
  const { lineage, keys, shared, place } = state;
  if (lineage.keyBy(context.settings.input.key)) state.changed = true;
  for (const settings of context.classes.all.filter(({ model }) => model.scope === 'shared')) {
    const digest = context.referenceDigests.get(settings) ?? null;
    const usesFile = lineage.beganFrom(settings.class, digest, !shared.isStored(settings.class));
    if (digest && !usesFile) context.problems.notice(modelFileUnused(id, settings.class), id);
  }

  if (log.partitions === 1 || place.partitions === log.partitions) return;
  const { controls, heads } = await retry('store', () => context.siblings.legacy(topicOf(id), log.partitions));
  if (heads.length === 0) return;
  lineage.widen(
    keys.nextSerial,
    controls.filter(([name]) => !keys.get(name)),
  );
  if (!state.placed) state.kinds.adopt(heads[0]);
  state.changed = true;
}

const modelFileUnused = (partition: string, name: string | undefined): Diagnosis => ({
  code: 'model-file-unused',
  message:
    `The shared model of ${name === undefined ? '' : `the class ${quote(name)} in `}${partition} ` +
    "did not begin from today's model.file, and goes on with what it has learned.",
  remedy:
    'To start it from the file, run `tailwatch state reset --all`, and give mutes and freezes again. ' +
    'Resetting one key leaves the shared model as it is.',
});
