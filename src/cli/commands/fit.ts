import { Command } from 'commander';
import { type InputFlags, withInputOptions } from '../options.js';
import { checkOutputPath } from '../output-path.js';
import { notice } from '../output.js';

const EXAMPLES = `
Examples:
  tailwatch fit flight-1.csv flight-2.csv --out aircraft.model
  tailwatch score flight-3.csv --model aircraft.model
  tailwatch run --set model.file=aircraft.model`;

export function fitCommand(): Command {
  const command = new Command('fit')
    .description('learn a reference model, from which a new key is scored with no warm-up')
    .argument('<file...>', 'telemetry of mostly normal running, pooled over files and keys; - is standard input')
    .requiredOption('--out <file>', 'where to write the model');
  return withInputOptions(command).addHelpText('after', EXAMPLES).action(fit);
}

async function fit(files: string[], flags: InputFlags & { out: string }): Promise<void> {
  const { Advice } = await import('../advice.js');
  const { configFrom, readInput } = await import('../load.js');
  const { detectorSettings } = await import('../../config/schema.js');
  const { InlineDetector } = await import('../../detector/inline-detector.js');
  const { WARM_UP } = await import('../../detector/model.js');
  const { writeModelFile } = await import('../../formats/model-file.js');

  const config = await configFrom(flags, ['model.scope=shared']);
  await checkOutputPath(flags.out, files);
  // All of it is history. Otherwise whatever the first rows do not show would be held back as a fault.
  const detector = new InlineDetector(detectorSettings(config), { train: Number.MAX_SAFE_INTEGER });
  const advice = new Advice(config);
  let learned = 0;
  for (const [index, file] of files.entries()) {
    for await (const events of readInput(file, config, flags)) {
      advice.see(events);
      for (const event of events.filter(({ skip }) => skip === null)) {
        // One recording does not go on where another ended, even under the same key.
        detector.observe({ ...event, key: `${index}/${event.key}` });
        learned++;
      }
    }
  }
  await writeModelFile(flags.out, detector.reference());
  advice.finish();
  if (learned < WARM_UP) notice(`warning: a model of fewer than ${WARM_UP} events knows little of what is normal`);
  notice(`Wrote ${flags.out}, from ${learned} events.`);
}
