import { Command } from 'commander';
import type { Tags } from '../../detector/messages.js';
import { InputError, quote, UsageError } from '../../base/errors.js';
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
    .requiredOption('--out <file>', 'where to write the model')
    .option('--class <name>', "learn only from this class's keys, and with its settings");
  return withInputOptions(command).addHelpText('after', EXAMPLES).action(fit);
}

async function fit(files: string[], flags: InputFlags & { out: string; class?: string }): Promise<void> {
  const { Advice } = await import('../advice.js');
  const { configFrom, readInput } = await import('../load.js');
  const { detectorSettings } = await import('../../config/schema.js');
  const { Classes } = await import('../../detector/classes/classes.js');
  const { InlineDetector } = await import('../../detector/inline-detector.js');
  const { WARM_UP } = await import('../../detector/model.js');
  const { writeModelFile } = await import('../../formats/model-file.js');

  const config = await configFrom(flags);
  const classes = new Classes(detectorSettings(config));
  const settings = classes.named(flags.class);
  if (settings.class !== flags.class) throw new UsageError(`--class: there is no class ${quote(flags.class!)}`);
  const pooled = { ...settings, classes: {}, model: { ...settings.model, scope: 'shared' as const } };
  await checkOutputPath(flags.out, files);
  // All of it is history. Otherwise whatever the first rows do not show would be held back as a fault.
  const detector = new InlineDetector(pooled, { train: Number.MAX_SAFE_INTEGER });
  const advice = new Advice(config);
  let learned = 0;
  for (const [index, file] of files.entries()) {
    const tags = new Map<string, Tags>();
    for await (const events of readInput(file, config, flags)) {
      advice.see(events);
      for (const event of events.filter(({ skip }) => skip === null)) {
        if (event.tags) tags.set(event.key, { ...tags.get(event.key), ...event.tags });
        if (flags.class !== undefined && classes.of(event.key, tags.get(event.key)) !== settings) continue;
        // One recording does not go on where another ended, even under the same key.
        detector.observe({ ...event, key: `${index}/${event.key}` });
        learned++;
      }
    }
  }
  if (learned === 0 && flags.class !== undefined) throw new InputError(`no key is of the class ${quote(flags.class)}`);
  await writeModelFile(flags.out, detector.reference());
  advice.finish();
  if (learned < WARM_UP) notice(`warning: a model of fewer than ${WARM_UP} events knows little of what is normal`);
  notice(`Wrote ${flags.out}, from ${learned} events.`);
}
