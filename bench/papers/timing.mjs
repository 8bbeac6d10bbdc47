import { estimateSupport, Random, randomFaces, simulateLogistic, SUPPORT_METHODS } from '../../dist/extremes/index.js';
import { columnOf, indices } from '../../dist/extremes/table.js';
import { timed } from '../lib/measures.mjs';

const SHAPE = { rows: 100_000, columns: 100 };

/** From the raw table, so ranking is included. */
function sortRatioRows() {
  const random = new Random(1);
  const faces = randomFaces(random, { columns: SHAPE.columns, count: 50, maxShared: 2 });
  const table = simulateLogistic(random, { ...SHAPE, faces, noisy: true });
  const columns = indices(table.columns).map((column) => columnOf(table, column));
  const sorting = timed(() => columns.forEach((column) => column.sort()));
  return SUPPORT_METHODS.map((method) => {
    const seconds = timed(() => estimateSupport(method, table));
    return {
      measure: `\`${method}\` on 100,000 × 100: CPU time over that of sorting the columns`,
      ours: `${(seconds / sorting).toFixed(2)} (${seconds.toFixed(1)} s)`,
      target: '≤ 3',
      met: seconds <= 3 * sorting,
      runs: 'seed 1',
    };
  });
}

function comovingRows() {
  const table = simulateLogistic(new Random(1), { rows: 20_000, columns: 40, faces: [indices(30)], dependence: 0.3 });
  const methods = SUPPORT_METHODS.filter((method) => method.startsWith('clef') || method === 'apriori');
  return methods.map((method) => {
    let support;
    const seconds = timed(() => (support = estimateSupport(method, table)));
    const sizes = support.groups.map(({ members }) => members.length);
    return {
      measure: `\`${method}\` on 30 sensors that move together, of 40`,
      ours: `${sizes.length} of size ${Math.max(...sizes)} in ${seconds.toFixed(2)} s`,
      target: 'the one group',
      met: String(sizes) === '30' && !support.partial,
      runs: 'seed 1',
    };
  });
}

export const experiments = { 'time-sort': sortRatioRows, 'time-comoving': comovingRows };
