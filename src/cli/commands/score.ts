import { Command, Option } from 'commander';
import { FILES_HELP, withInputOptions } from '../options.js';
import type { ScoreFlags } from '../score/flags.js';
import { withStartOptions } from '../start-options.js';

const EXAMPLES = `
Examples:
  tailwatch score flight.csv --incidents --report flight.html
  tailwatch score flights/ --incidents --format csv
  tailwatch score logs/ --key-from-folder --runs --report fleet.html
  tailwatch score pump.csv --train 400 --ignore label
  tailwatch score fleet.jsonl.gz --key device --model fleet.model
  kcat -C -b localhost -t telemetry -e | tailwatch score - --format csv`;

export function scoreCommand(): Command {
  const command = new Command('score')
    .description('score each row of a file from the rows before it, and print one result a row')
    .argument('<file...>', FILES_HELP)
    .addOption(new Option('--format <format>', 'of the results').choices(['json', 'csv']).default('json'))
    .option('--incidents', 'print one line an incident, in place of one a row')
    .addOption(
      new Option('--runs', 'print one line a flight, trip or day, in place of one a row').conflicts('incidents'),
    )
    .option('--report <file>', 'also write a self-contained HTML page of what happened');
  return withInputOptions(withStartOptions(command))
    .addHelpText('after', EXAMPLES)
    .action(async (files: string[], flags: ScoreFlags) => (await import('../score/score.js')).score(files, flags));
}
