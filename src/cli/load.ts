/** From a command's flags to what they name. This loads zod and the readers, so commands import it lazily. */
import { loadConfig } from '../config/load.js';
import type { Config } from '../config/schema.js';
import { readModelFile } from '../formats/model-file.js';
import { type ConfigFlags, INPUT_OPTIONS, type SettingOption } from './options.js';

/** `extra` holds a command's own settings: `path=value`, or flags that stand for a setting. */
export function configFrom(flags: ConfigFlags, extra: readonly (string | SettingOption)[] = []): Promise<Config> {
  const sets = [...INPUT_OPTIONS, ...extra].flatMap((option) => {
    if (typeof option === 'string') return [{ set: option, flag: 'a flag' }];
    const value = (flags as Record<string, string | undefined>)[option.attributeName()];
    return value === undefined ? [] : [{ set: `${option.path}=${value}`, flag: `--${option.name()}` }];
  });
  return loadConfig({ file: flags.config, sets: [...(flags.set ?? []), ...sets] });
}

export async function referenceFrom({ model }: Config): Promise<ReadonlyMap<string, unknown> | undefined> {
  return model.file === undefined ? undefined : readModelFile(model.file);
}
