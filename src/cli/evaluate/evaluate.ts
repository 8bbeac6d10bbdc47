import { basename } from 'node:path';
import { type Config, detectorSettings } from '../../config/schema.js';
import { InlineDetector } from '../../detector/inline-detector.js';
import { skipped } from '../../detector/results.js';
import { InputError } from '../../errors.js';
import { displayName } from '../../formats/files/bytes.js';
import { thresholdOf } from '../../detector/settings.js';
import type { EvaluateFlags } from '../commands/evaluate.js';
import { configFrom, readInput, referenceFrom } from '../load.js';
import { checkOutputPath } from '../output-path.js';
import { notice, print } from '../output.js';
import { writeReport } from '../report-file.js';
import { MODEL_OPTION } from '../start-options.js';
import { Backtest } from './backtest.js';
import { measure } from './measures.js';
import { operatingPoints } from './ranking.js';
import { curvesOf, figuresOf, figuresText, notesOf, whyNothingMeasured } from './wording.js';

export async function evaluate(file: string, flags: EvaluateFlags): Promise<void> {
  const config = await configFrom(flags, [MODEL_OPTION]);
  if (flags.report !== undefined) await checkOutputPath(flags.report, [file]);
  const backtest = await runBacktest(file, config, flags);
  const threshold = thresholdOf(config.alert);
  const points = operatingPoints(backtest.scores.anomalous, backtest.scores.normal);
  const measures = measure(backtest, points, threshold);
  if (measures.events.measured === 0) throw new InputError(whyNothingMeasured(measures, flags.label));

  const figures = figuresOf(measures);
  const notes = notesOf(measures, backtest.unscoredAnomalies);
  notes.forEach(notice);
  await print(flags.json ? `${JSON.stringify(measures, null, 2)}\n` : figuresText(figures));
  if (flags.report === undefined) return;

  const { evaluationPage } = await import('../../server/reports/pages.js');
  const { episodes, timelines } = backtest;
  const source = basename(displayName(file));
  const curves = curvesOf(points, threshold);
  await writeReport(flags.report, evaluationPage({ source, figures, notes, curves, threshold, episodes, timelines }));
}

async function runBacktest(file: string, config: Config, flags: EvaluateFlags): Promise<Backtest> {
  const { train, freeze } = flags;
  const detector = new InlineDetector(detectorSettings(config), {
    reference: await referenceFrom(config),
    train,
    freeze,
  });
  const backtest = new Backtest();
  for await (const events of readInput(file, config, flags)) {
    for (const { id, key, time, features, values, label, skip } of events) {
      const reading = { id, key, time, features, values };
      const outcome = skip === null ? detector.observe(reading) : { result: skipped(reading, skip), incidents: [] };
      backtest.add(outcome.result, outcome.incidents, label);
    }
  }
  return backtest;
}
