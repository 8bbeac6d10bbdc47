import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { CACHE } from './folders.mjs';

const debian = (name) => `apt-get install ${name}`;

/** What tests may need: the commands to find, how to get them, and the variable that names a server to use instead. */
const TOOLS = {
  kafka: {
    commands: ['java', 'mvn', 'openssl'],
    install: debian('default-jdk-headless maven openssl'),
    given: 'TAILWATCH_TEST_KAFKA_BROKERS',
  },
  'kafka-server': { commands: ['java', 'mvn', 'openssl'], install: debian('default-jdk-headless maven openssl') },
  redis: { commands: ['redis-server'], install: debian('redis-server'), given: 'TAILWATCH_TEST_REDIS_URL' },
  promtool: { install: debian('prometheus') },
  amtool: { install: debian('prometheus-alertmanager') },
  helm: { install: 'node scripts/tools.mjs go' },
  hadolint: { install: 'node scripts/tools.mjs python' },
  'check-jsonschema': { install: 'node scripts/tools.mjs python' },
  'kubernetes-validate': { install: 'node scripts/tools.mjs python' },
  'image-node': { install: 'node scripts/tools.mjs npm' },
};

/** The path of a command, from PATH or the cache's `bin` folder, or undefined. */
export function which(command) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), join(CACHE, 'bin')];
  return folders.map((folder) => join(folder, command)).find((path) => existsSync(path));
}

/** What to install for a tool, or undefined when it is there. A tool not listed above is a Debian package's command. */
export function lacking(tool) {
  const { commands = [tool], install = debian(tool), given } = TOOLS[tool] ?? {};
  if ((given && process.env[given]) || commands.every(which)) return undefined;
  return `${tool} (${install}${given ? `, or set ${given}` : ''})`;
}
