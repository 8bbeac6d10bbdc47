import { Command } from 'commander';
import { FILES_HELP, type InputFlags, withInputOptions } from '../options.js';
import { type StartFlags, withStartOptions } from '../start-options.js';

export interface EvaluateFlags extends InputFlags, StartFlags {
  label: string;
  json?: boolean;
  report?: string;
}

const EXAMPLES = `
Examples:
  tailwatch evaluate pump.csv --label anomaly --train 400
  tailwatch evaluate pump.csv --label anomaly --set alert.rate=0.0001 --report backtest.html
  tailwatch simulate --events 20000 --truth | tailwatch evaluate - --label label`;

export function evaluateCommand(): Command {
  const command = new Command('evaluate')
    .description('backtest on a labelled file: average precision, false alarms, episodes caught and delay')
    .argument('<file...>', FILES_HELP)
    .requiredOption('--label <column>', 'the column of answers: 0 is normal. The detector never sees it')
    .option('--json', 'print the figures and every episode as JSON')
    .option('--report <file>', 'also write a self-contained HTML page');
  return withInputOptions(withStartOptions(command))
    .addHelpText('after', EXAMPLES)
    .action(async (files: string[], flags: EvaluateFlags) =>
      (await import('../evaluate/evaluate.js')).evaluate(files, flags),
    );
}
