import type { Command } from 'commander';
import { SettingOption, wholeNumber } from './options.js';

export interface StartFlags {
  train?: number;
  freeze?: boolean;
}

/** Pass this to `configFrom`. */
export const MODEL_OPTION = new SettingOption(
  '--model <file>',
  'model.file',
  'start every key from a model made by `fit`',
);

/** The flags that say how the detector begins on a file. */
export function withStartOptions(command: Command): Command {
  return command
    .option('--train <rows>', "take each key's first rows as history, and fit there", wholeNumber(0))
    .option('--freeze', 'stop learning after that history')
    .addOption(MODEL_OPTION);
}
