import { Command, Option } from 'commander';
import { type InputFlags, withInputOptions } from '../options.js';
import { print } from '../output.js';
import { MODEL_OPTION, type StartFlags, withStartOptions } from '../start-options.js';

interface ScoreFlags extends InputFlags, StartFlags {
  format: 'json' | 'csv';
}

const EXAMPLES = `
Examples:
  tailwatch score pump.csv --train 400 --ignore label
  tailwatch score fleet.jsonl.gz --key device --model fleet.model
  kcat -C -b localhost -t telemetry -e | tailwatch score - --format csv`;

export function scoreCommand(): Command {
  const command = new Command('score')
    .description('score each row of a file from the rows before it, and print one result a row')
    .argument('<file>', 'CSV, JSON or line protocol, plain or gzipped; - is standard input')
    .addOption(new Option('--format <format>', 'of the results').choices(['json', 'csv']).default('json'));
  return withInputOptions(withStartOptions(command)).addHelpText('after', EXAMPLES).action(score);
}

async function score(file: string, flags: ScoreFlags): Promise<void> {
  const { Advice } = await import('../advice.js');
  const { configFrom, readInput, referenceFrom } = await import('../load.js');

  const { detectorSettings } = await import('../../config/schema.js');
  const { InlineDetector } = await import('../../detector/inline-detector.js');
  const { skipped } = await import('../../detector/results.js');
  const { CSV_HEADER, resultToCsv } = await import('../../formats/result-csv.js');
  const { resultToJson } = await import('../../formats/result-json.js');

  const config = await configFrom(flags, [MODEL_OPTION]);
  const start = { reference: await referenceFrom(config), train: flags.train, freeze: flags.freeze };
  const detector = new InlineDetector(detectorSettings(config), start);
  const format = flags.format === 'csv' ? resultToCsv : resultToJson;

  const advice = new Advice(config, start);
  let scored = false;
  let text = flags.format === 'csv' ? `${CSV_HEADER}\n` : '';
  for await (const events of readInput(file, config, flags)) {
    advice.see(events);
    for (const event of events) {
      const result = event.skip === null ? detector.observe(event).result : skipped(event, event.skip);
      scored ||= result.status === 'scored';
      text += `${format(result)}\n`;
    }
    await print(text);
    text = '';
  }
  advice.finish(scored);
}
