import { nearest } from '../../config/paths.js';
import type { DaemonApi } from '../../daemon/api.js';
import type { Problems } from '../../daemon/problems.js';
import type { Reading } from '../../detector/messages.js';
import { WARM_UP } from '../../detector/model.js';
import { listed, quote } from '../../base/errors.js';

/** Reports the declared features that a warm-up's worth of events has not brought, until they come. */
export function watchForFeatures(declared: readonly string[], { events }: DaemonApi, problems: Problems): void {
  const absent = new Set(declared);
  let lastShape: readonly string[] = [];
  let seen = 0;

  function report(): void {
    const [first] = absent;
    const others = lastShape.filter((name) => !declared.includes(name));
    const hint =
      others.length > 0
        ? ` The name nearest to ${quote(first)} in the latest event is ${quote(nearest(first, others))}.`
        : '';
    const message = `Declared under "features", but in no event of this replica so far: ${listed([...absent])}.`;
    const remedy = `Correct the name or remove it: the declaration has no effect.${hint}`;
    problems.raise(absent, { code: 'feature-absent', message, remedy }, null, false);
  }

  function observe({ features, tags }: Reading): void {
    const before = absent.size;
    if (features !== lastShape) for (const name of features) absent.delete(name);
    for (const name in tags) absent.delete(name);
    lastShape = features;
    if (absent.size === 0) {
      problems.clear(absent);
      events.off('observed', observe);
    } else if (++seen === WARM_UP || (seen > WARM_UP && absent.size < before)) report();
  }

  if (absent.size > 0) events.on('observed', observe);
}
