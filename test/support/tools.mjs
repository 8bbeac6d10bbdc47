import { spawnSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { inProject } from '../../scripts/lib/project.mjs';
import { SETS } from '../../scripts/lib/tool-sets.mjs';
import { CACHE } from './folders.mjs';

const JAVA = { commands: ['java', 'mvn', 'openssl'], packages: 'default-jdk-headless maven openssl' };

/** Tools that are not simply a command. `given` names a server to use instead, and `fallback` a slower command. */
const TOOLS = {
  kafka: { ...JAVA, given: 'TAILWATCH_TEST_KAFKA_BROKERS' },
  'kafka-server': JAVA,
  chromium: { commands: ['chromium-headless-shell'], fallback: 'chromium' },
  redis: { commands: ['redis-server'], given: 'TAILWATCH_TEST_REDIS_URL' },
};

export const CACHED_COMMANDS = join(CACHE, 'bin');

/** The path of a command, from PATH or the cache's `bin` folder, or undefined. */
export function which(command) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), CACHED_COMMANDS];
  return folders.map((folder) => join(folder, command)).find((path) => existsSync(path));
}

/** Fetches a tool if it is missing. Returns what to do about one that cannot be had, or else undefined. */
export function lacking(tool) {
  const { commands = [tool], packages = tool, given, fallback } = TOOLS[tool] ?? {};
  if ((given && process.env[given]) || commands.every(which)) return undefined;
  const name = Object.keys(SETS).find((set) => Object.hasOwn(SETS[set].commands, commands[0]));
  if ((name && fetched(name)) || (fallback && which(fallback))) return undefined;
  const remedy = name
    ? `\`node scripts/tools.mjs ${name}\` fetches it with ${SETS[name].needs}`
    : `apt-get install ${packages}`;
  return `${tool} (${remedy}${given ? `, or set ${given}` : ''})`;
}

/** A set that fails is tried only once in a run. */
function fetched(name) {
  const failed = join(process.env.TAILWATCH_TEST_SCRATCH, `not-fetched-${name}`);
  if (existsSync(failed) || !which(SETS[name].needs)) return false;
  const { status } = spawnSync(process.execPath, [inProject('scripts/tools.mjs'), name], { stdio: ['ignore', 2, 2] });
  if (status !== 0) writeFileSync(failed, '');
  return status === 0;
}
