import { Command } from 'commander';
import { description, version } from '../base/manifest.js';
import { analyzeCommand } from './commands/analyze.js';
import { configCommand } from './commands/config.js';
import { evaluateCommand } from './commands/evaluate.js';
import { fitCommand } from './commands/fit.js';
import { replayCommand } from './commands/replay.js';
import { runCommand } from './commands/run.js';
import { scoreCommand } from './commands/score.js';
import { simulateCommand } from './commands/simulate.js';
import { stateCommand } from './commands/state.js';

const COMMANDS = [
  // In the order of the help.
  runCommand,
  scoreCommand,
  fitCommand,
  evaluateCommand,
  replayCommand,
  simulateCommand,
  analyzeCommand,
  configCommand,
  stateCommand,
];

/** Usage errors are thrown rather than ending the process, so that one place chooses the exit status. */
function throwUsageErrors(command: Command): Command {
  command.commands.forEach(throwUsageErrors);
  return command.exitOverride().showHelpAfterError('(add --help for usage)');
}

export function program(): Command {
  const root = new Command('tailwatch').description(description).version(version);
  for (const create of COMMANDS) root.addCommand(create());
  return throwUsageErrors(root);
}
