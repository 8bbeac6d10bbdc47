import { UsageError } from '../../base/errors.js';
import {
  CSV_HEADER,
  INCIDENT_CSV_HEADER,
  incidentToCsv,
  resultToCsv,
  RUN_CSV_HEADER,
  runToCsv,
} from '../../formats/result-csv.js';
import { resultToJson } from '../../formats/result-json.js';
import { checkReportPath, configFrom, sourceName } from '../load.js';
import { notice, onTerminal, outlastReader, print } from '../output.js';
import { writeReport } from '../report-file.js';
import { MODEL_OPTION } from '../start-options.js';
import type { ScoreFlags } from './flags.js';
import { ReportRecorder } from './recorder.js';
import { scoreFiles } from './score-files.js';
import { figuresOf, summaryLines } from './summary.js';

export async function score(files: string[], flags: ScoreFlags): Promise<void> {
  const config = await configFrom(flags, [MODEL_OPTION]);
  if (flags.runs && !config.fleet.enabled) throw new UsageError('--runs needs fleet.enabled');
  if (flags.report !== undefined) {
    await checkReportPath(flags.report, files);
    outlastReader();
  }
  const recorder = flags.report === undefined ? undefined : new ReportRecorder();
  const isCsv = flags.format === 'csv';
  const writeResult = isCsv ? resultToCsv : resultToJson;
  const writeIncident = isCsv ? incidentToCsv : JSON.stringify;
  const writeRun = isCsv ? runToCsv : JSON.stringify;
  const header = flags.runs ? RUN_CSV_HEADER : flags.incidents ? INCIDENT_CSV_HEADER : CSV_HEADER;

  let text = isCsv ? `${header}\n` : '';
  const { tally, warnings } = await scoreFiles(files, config, flags, {
    onEvent(event, outcome, stream) {
      recorder?.add(event, outcome, stream);
      if (!flags.incidents && !flags.runs) text += `${writeResult(outcome.result)}\n`;
    },
    onIncident(weighed) {
      recorder?.finish(weighed);
      if (flags.incidents) text += `${writeIncident(weighed.incident)}\n`;
    },
    onRun(run) {
      if (flags.runs) text += `${writeRun(run)}\n`;
    },
    onEnd: (key) => recorder?.end(key),
    async onPause() {
      await print(text);
      text = '';
    },
  });
  if (onTerminal()) summaryLines(tally, flags.report !== undefined).forEach(notice);
  if (!recorder || flags.report === undefined) return;

  const { recordingPage } = await import('../../server/reports/pages.js');
  const heading = { source: sourceName(files), figures: figuresOf(tally), notes: warnings };
  const page = recordingPage({ ...heading, ...recorder.report(tally) });
  await writeReport(flags.report, page);
}
