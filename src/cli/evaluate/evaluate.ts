import type { Config } from '../../config/schema.js';
import { InputError } from '../../base/errors.js';
import { thresholdOf } from '../../detector/settings.js';
import { checkReportPath, configFrom, sourceName } from '../load.js';
import { notice, print } from '../output.js';
import { writeReport } from '../report-file.js';
import { scoreFiles } from '../score/score-files.js';
import { MODEL_OPTION } from '../start-options.js';
import { Backtest } from './backtest.js';
import type { EvaluateFlags } from './flags.js';
import { measure } from './measures.js';
import { operatingPoints } from './ranking.js';
import { evaluateUnlabelled } from './unlabelled.js';
import { curvesOf, figuresOf, figuresText, notesOf, whyNothingMeasured } from './wording.js';

export async function evaluate(files: string[], flags: EvaluateFlags): Promise<void> {
  const config = await configFrom(flags, [MODEL_OPTION]);
  if (flags.report !== undefined) await checkReportPath(flags.report, files);
  await (flags.label === undefined
    ? evaluateUnlabelled(files, config, flags)
    : evaluateLabelled(files, config, flags, flags.label));
}

async function evaluateLabelled(files: string[], config: Config, flags: EvaluateFlags, label: string): Promise<void> {
  const backtest = new Backtest();
  // A class may have its own.
  const thresholds = new Map<string, number>();
  const { warnings } = await scoreFiles(files, config, flags, {
    onEvent(event, { result, incidents }, stream) {
      backtest.add(result, incidents, event.label);
      if (stream) thresholds.set(event.key, thresholdOf(stream.model.settings.alert));
    },
  });
  const threshold = thresholdOf(config.alert);
  const points = operatingPoints(backtest.scores.anomalous, backtest.scores.normal);
  const measures = measure(backtest, points, threshold);
  if (measures.events.measured === 0) throw new InputError(whyNothingMeasured(measures, label));

  const figures = figuresOf(measures);
  const notes = notesOf(measures, backtest.unscoredAnomalies);
  notes.forEach(notice);
  await print(flags.json ? `${JSON.stringify(measures, null, 2)}\n` : figuresText(figures));
  if (flags.report === undefined) return;

  const { evaluationPage } = await import('../../server/reports/pages.js');
  const { episodes } = backtest;
  const timelines = backtest.timelines.map((one) => ({ ...one, threshold: thresholds.get(one.key) ?? threshold }));
  const source = sourceName(files);
  const curves = curvesOf(points, threshold);
  await writeReport(
    flags.report,
    evaluationPage({ source, figures, notes: [...warnings, ...notes], curves, episodes, timelines }),
  );
}
