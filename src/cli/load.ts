/** From a command's flags to what they name. This loads zod and the readers, so commands import it lazily. */
import { loadConfig } from '../config/load.js';
import type { Config } from '../config/schema.js';
import type { DecodedEvent } from '../formats/event.js';
import { readEvents } from '../formats/files/read-events.js';
import { readModelFile } from '../formats/model-file.js';
import { type ConfigFlags, INPUT_OPTIONS, type InputFlags, type SettingOption } from './options.js';
import { notice, Progress } from './output.js';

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

/** The events of a file, with its columns, its warnings and a progress bar on standard error. */
export async function* readInput(file: string, config: Config, flags: InputFlags): AsyncGenerator<DecodedEvent[]> {
  const progress = new Progress('reading');
  const onProgress = (fraction: number | null, rows: number) => progress.update(fraction, `${rows} rows`);
  try {
    yield* readEvents(file, config.input, { ...flags, onNotice: notice, onProgress });
  } finally {
    progress.done();
  }
}
