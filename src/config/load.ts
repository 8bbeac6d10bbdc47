import type { z } from 'zod';
import { ConfigError } from '../base/errors.js';
import { type Layer, merge, sourceOf, textLayer } from './layer.js';
import { findSetting, unknownSetting } from './paths.js';
import { type Config, configSchema } from './schema.js';
import { variableLayers } from './variables.js';

interface ConfigSources {
  /** A YAML file. Unset: the one that TAILWATCH_CONFIG names, if any. */
  file?: string;
  env?: NodeJS.ProcessEnv;
  /** Each is `path=value`, or the same with the flag that it came from. */
  sets?: readonly (string | { set: string; flag: string })[];
}

/** Defaults, then the file, then variables, then `sets`. Errors name every bad setting and where it was written. */
export async function loadConfig({ env = process.env, file, sets = [] }: ConfigSources = {}): Promise<Config> {
  const layers: Layer[] = [];
  const path = file ?? env.TAILWATCH_CONFIG;
  if (path) layers.push(await (await import('./yaml-file.js')).fileLayer(path));
  layers.push(...(await variableLayers(env)));
  for (const item of sets)
    layers.push(await (typeof item === 'string' ? setLayer(item) : setLayer(item.set, item.flag)));

  const parsed = configSchema.safeParse(merge(layers));
  if (parsed.success) return parsed.data;
  throw new ConfigError(parsed.error.issues.flatMap((issue) => explain(issue, layers)).join('\n'));
}

function setLayer(assignment: string, flag = '--set'): Promise<Layer> {
  const match = /^([^=]+)=(.*)$/s.exec(assignment);
  if (!match) throw new ConfigError(`${flag}: expected path=value, such as alert.rate=0.0001`);
  const words = match[1].trim().split('.');
  const setting = findSetting(words);
  // Any path under `features` could be one feature's dotted name, but then its value would be a section.
  const misspelt =
    setting && setting.path.length < words.length && setting.node.type === 'object' && !match[2].startsWith('{');
  if (!setting || misspelt) throw new ConfigError(`${flag}: ${unknownSetting(words)}`);
  return textLayer(setting, match[2], flag);
}

/** Never quotes the value, which may be a secret. */
function explain(issue: z.core.$ZodIssue, layers: readonly Layer[]): string[] {
  const path = issue.path.map(String);
  if (issue.code === 'unrecognized_keys') {
    return issue.keys.map((name) => `${sourceOf([...path, name], layers)}: ${unknownSetting([...path, name])}`);
  }
  const problem =
    issue.code === 'invalid_union' && issue.message === 'Invalid input'
      ? issue.errors.map(([first]) => plain(first.message)).join(', or ')
      : plain(issue.message);
  return [[sourceOf(path, layers), path.join('.'), problem].filter(Boolean).join(': ')];
}

const plain = (message: string): string =>
  message.replace(/^(Invalid (input|option)|Too (big|small)): /, '').replace('received undefined', 'but it is not set');
