import type { Curve } from '../../server/reports/types.js';
import { Chart } from '../charts/chart.js';
import { quantity } from '../format.js';
import { Card } from '../parts/blocks.js';

export const Curves = ({ curves }: { curves: Curve[] }) => (
  <div class="halves">
    {curves.map(({ title, xLabel, x, series, chosen }) => (
      <Card key={title} title={title}>
        <Chart
          description={`${title}, against ${xLabel}`}
          caption={<span class="muted">{chosen !== undefined && `The dashed line marks ${quantity(chosen)}.`}</span>}
          xLabel={xLabel}
          x={x}
          lines={series.map((line, index) => ({ ...line, colour: `--kind-${index}` }))}
          mark={chosen}
          height={220}
        />
      </Card>
    ))}
  </div>
);
