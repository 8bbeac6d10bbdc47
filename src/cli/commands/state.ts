import { Command } from 'commander';
import type { StateFlags } from '../daemon/state.js';
import { withConfigOptions } from '../options.js';

const RESET_HELP = `
What is reset warms up again; no result is published twice. With Redis, a running daemon picks the reset up by itself.
With a state folder, stop the daemon first, or reset one key through its HTTP API.`;

export function stateCommand(): Command {
  const list = subcommand('list', 'list the stored keys, and the checkpoint of each partition', 'listState');
  list.option('--json', 'print one JSON line per key');
  const dump = subcommand('export', 'print the stored state as JSON lines, one per partition and key', 'exportState');
  dump.option('--model <file>', "write one key's model to a file instead, for use as model.file");
  const reset = subcommand('reset', 'delete what a key or a partition has learned', 'resetState');
  reset.option('--all', 'reset every partition').addHelpText('after', RESET_HELP);

  const state = new Command('state').description('list, export or reset the checkpoints, in Redis or the state folder');
  for (const command of [list, dump, reset]) state.addCommand(withConfigOptions(command));
  return state;
}

function subcommand(name: string, description: string, action: 'listState' | 'exportState' | 'resetState'): Command {
  return new Command(name)
    .description(description)
    .argument('[key]', 'the same as --key')
    .option('--key <key>', 'only this key')
    .option('--partition <topic/number>', 'only this partition')
    .action(async (key: string | undefined, flags: StateFlags) => {
      await (await import('../daemon/state.js'))[action]({ key, ...flags });
    });
}
