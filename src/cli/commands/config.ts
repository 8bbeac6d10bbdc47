import { Command } from 'commander';
import { counted } from '../../base/errors.js';
import { type ConfigFlags, withConfigOptions } from '../options.js';
import { notice, print } from '../output.js';

export function configCommand(): Command {
  const checkCommand = new Command('check')
    .description('check the configuration, and print it with its defaults and without its secrets')
    .argument('[file]', 'the same as --config')
    .option('--json', 'print JSON instead of YAML')
    .action(check);
  const schemaCommand = new Command('schema')
    .description('print the JSON Schema of a configuration file')
    .action(schema);
  return new Command('config')
    .description('check the configuration, or print its schema')
    .addCommand(withConfigOptions(checkCommand))
    .addCommand(schemaCommand);
}

async function check(file: string | undefined, flags: ConfigFlags & { json?: boolean }): Promise<void> {
  const { configFrom, referencesFrom } = await import('../load.js');
  const { redacted } = await import('../../config/redact.js');
  const { warningsAbout } = await import('../risky-settings.js');
  const { stringify } = await import('yaml');
  const config = await configFrom({ config: file, ...flags });
  await referencesFrom(config);
  await print(flags.json ? `${JSON.stringify(redacted(config), null, 2)}\n` : stringify(redacted(config)));
  const warnings = warningsAbout(config);
  for (const warning of warnings) notice(`warning: ${warning}`);
  notice(`The configuration is valid${warnings.length > 0 ? `, with ${counted(warnings.length, 'warning')}` : ''}.`);
}

async function schema(): Promise<void> {
  const { configJsonSchema } = await import('../../config/paths.js');
  await print(`${JSON.stringify(configJsonSchema(), null, 2)}\n`);
}
