import { InlineDetector } from '../../dist/detector/inline-detector.js';
import { Random } from '../../dist/extremes/random.js';
import { indices } from '../../dist/extremes/table.js';

const RATE = 0.001;
const EVENTS = 50_000;
const SEEDS = [1, 2, 3, 4];
const WIDTHS = [2, 8, 38];

const gaussian = (random) => random.normal();
const studentT3 = (random) => random.normal() / Math.sqrt((2 * random.gamma(1.5)) / 3);
const STREAMS = {
  Gaussian: { draw: gaussian },
  "Heavy-tailed (Student's t, 3)": { draw: studentT3 },
  'Skewed (log-normal)': { draw: (random) => Math.exp(random.normal()) },
  'Quantised (steps of 1 σ)': { draw: (random) => Math.round(random.normal()) },
  'Autocorrelation 0.9': { draw: gaussian, memory: 0.9 },
  'Autocorrelation 0.9, heavy-tailed': { draw: studentT3, memory: 0.9 },
  'Autocorrelation 0.99': { draw: gaussian, memory: 0.99 },
};

function countAlerts({ draw, memory = 0 }, width, seed) {
  const random = new Random(seed);
  const detector = new InlineDetector({ alert: { rate: RATE } });
  const features = indices(width).map((j) => `s${j}`);
  const values = new Float64Array(width);
  let alerts = 0;
  for (let i = 0; i < EVENTS; i++) {
    for (let j = 0; j < width; j++) values[j] = memory * values[j] + draw(random);
    if (detector.observe({ id: '', key: '', time: 1000 * i, features, values }).result.anomaly) alerts++;
  }
  return alerts;
}

export const calibration = {
  header: ['Alerts over `alert.rate`', ...WIDTHS.map((width) => `${width} sensors`)],
  *rows() {
    for (const [name, stream] of Object.entries(STREAMS)) {
      const alerts = WIDTHS.map((width) => SEEDS.reduce((total, seed) => total + countAlerts(stream, width, seed), 0));
      yield [name, ...alerts.map((count) => (count / (RATE * EVENTS * SEEDS.length)).toFixed(1))];
    }
  },
};
