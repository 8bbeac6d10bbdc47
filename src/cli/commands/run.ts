import { Command } from 'commander';
import { type ConfigFlags, withConfigOptions } from '../options.js';

const EXAMPLES = `
With kafka.brokers set, events come from Kafka; otherwise from POST /v1/events.
With redis.url set, state is kept in Redis; otherwise in the folder state.dir.

Examples:
  tailwatch run --demo
  tailwatch run --set http.port=9000 --set state.dir=/var/lib/tailwatch
  tailwatch run --set kafka.brokers=localhost:9092 --set redis.url=redis://localhost`;

const SETTINGS_HINT =
  'Settings go in a file, as in --config tailwatch.yaml, or in flags, as in --set http.port=9000.\n';

export function runCommand(): Command {
  const command = new Command('run')
    .description('run the daemon until SIGTERM or Ctrl-C')
    .option('--demo', 'watch a simulated aircraft fleet, with no Kafka or Redis and nothing kept afterwards')
    .addHelpText('after', EXAMPLES)
    .configureOutput({ outputError: (complaint, write) => write(complaint + SETTINGS_HINT) })
    .action(run);
  return withConfigOptions(command);
}

async function run(flags: ConfigFlags & { demo?: boolean }): Promise<void> {
  const stop = new AbortController();
  // A repeat changes nothing: a terminal and a parent process may both pass on one Ctrl-C, and the stop is bounded.
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => stop.abort());

  const { configFrom } = await import('../load.js');
  const config = await configFrom(flags);
  if (flags.demo) await (await import('../daemon/demo.js')).runDemo(config, stop.signal);
  else await (await import('../daemon/serve.js')).serve(config, stop.signal);
}
