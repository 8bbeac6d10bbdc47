import { readFile } from 'node:fs/promises';
import { ConfigError, fileProblem } from '../base/errors.js';
import { type Layer, textLayer } from './layer.js';
import { allSettings, children, nearest, type Path } from './paths.js';

const PREFIX = 'TAILWATCH_';
const FROM_FILE = '_FILE';
const NOT_SETTINGS = /^TAILWATCH_(CONFIG$|DATA$|TEST_)/;

const variableName = (path: Path): string =>
  PREFIX + path.map((name) => name.replace(/([a-z\d])([A-Z])/g, '$1_$2').toUpperCase()).join('_');

/** Kubernetes gives every pod such variables for each Service whose name starts with `tailwatch`. */
function isServiceLink(name: string, value: string): boolean {
  if (name.endsWith('_PORT') && /^(tcp|udp|sctp):\/\//.test(value)) return true;
  return /_SERVICE_(HOST$|PORT($|_))|_PORT_\d+_(TCP|UDP|SCTP)($|_)/.test(name);
}

/** `TAILWATCH_HTTP_PORT=80` sets `http.port`, and `TAILWATCH_HTTP_PORT_FILE=/path` reads it from a file. */
export async function variableLayers(env: NodeJS.ProcessEnv): Promise<Layer[]> {
  const layers: Layer[] = [];
  // Sorted, so that a whole section comes before the settings inside it.
  for (const name of Object.keys(env).sort()) {
    const value = env[name];
    if (!name.startsWith(PREFIX) || !value || NOT_SETTINGS.test(name) || isServiceLink(name, value)) continue;
    layers.push(await variableLayer(name, value, env));
  }
  return layers;
}

async function variableLayer(name: string, value: string, env: NodeJS.ProcessEnv): Promise<Layer> {
  const settings = allSettings();
  const bare = (text: string) => text.replaceAll('_', '');
  const find = (wanted: string) => settings.find(({ path }) => bare(variableName(path)) === bare(wanted));
  const direct = find(name);
  if (direct) return textLayer(direct, value, name);

  const stem = name.endsWith(FROM_FILE) ? name.slice(0, -FROM_FILE.length) : name;
  const setting = find(stem);
  if (!setting) {
    const known = settings.filter(({ node }) => children(node).size === 0).map(({ path }) => variableName(path));
    throw new ConfigError(`unknown variable ${name}; did you mean ${nearest(stem, known)}${name.slice(stem.length)}?`);
  }
  if (env[stem]) throw new ConfigError(`${stem} and ${name} are both set: keep one`);
  const content = await readFile(value, 'utf8').catch((error) => {
    throw new ConfigError(`${name}: cannot read ${value}: ${fileProblem(error)}`);
  });
  return textLayer(setting, content.replace(/[\r\n]+$/, ''), name);
}
