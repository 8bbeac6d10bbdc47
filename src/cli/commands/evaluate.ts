import { Command, Option } from 'commander';
import type { EvaluateFlags } from '../evaluate/flags.js';
import { FILES_HELP, withInputOptions } from '../options.js';
import { withStartOptions } from '../start-options.js';

const EXAMPLES = `
Without --label, --json prints pages, pagesPerWeek and watchedSeconds, in all and for each of keys and classes, and the
causes. "compared" has the same for the second configuration, with the incidents that come, go and stay.

With --label, it prints averagePrecision, chancePrecision, falseAlarms, falseAlarmRate, episodesTotal, episodesCaught
(those with an anomaly), episodesPaged, medianDelay, medianDelaySeconds, f1, precision, recall, incidents,
falseIncidents, threshold, events and episodes. A figure with nothing to measure is null. Each episode has its key,
start (its place among the key's events, from 0), time, events, delay, delaySeconds, paged, peakScore and cluster.

Examples:
  tailwatch evaluate plant.csv --config plant.yaml
  tailwatch evaluate plant.csv --config plant.yaml --compare proposed.yaml --report change.html
  tailwatch evaluate pump.csv --label anomaly --train 400
  tailwatch evaluate pump.csv --label anomaly --set alert.rate=0.0001 --report backtest.html
  tailwatch simulate --events 20000 --truth | tailwatch evaluate - --label label`;

export function evaluateCommand(): Command {
  const command = new Command('evaluate')
    .description('backtest on a file: pages a week, or with labels the false alarms and the episodes caught')
    .argument('<file...>', FILES_HELP)
    .option('--label <column>', 'the column of answers: 0 is normal. The detector never sees it')
    .addOption(new Option('--compare <file>', 'a second configuration: which incidents come and go').conflicts('label'))
    .addOption(
      new Option('--compare-set <path=value>', 'change one setting in the second configuration; may be repeated')
        .argParser((value, earlier: string[] = []) => [...earlier, value])
        .conflicts('label'),
    )
    .option('--json', 'print everything as JSON')
    .option('--report <file>', 'also write a self-contained HTML page');
  return withInputOptions(withStartOptions(command))
    .addHelpText('after', EXAMPLES)
    .action(async (files: string[], flags: EvaluateFlags) =>
      (await import('../evaluate/evaluate.js')).evaluate(files, flags),
    );
}
