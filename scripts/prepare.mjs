// npm runs this after an install in the checkout, before `npm pack`, and when installing from a git URL.
import { ensureBuilt } from './lib/build.mjs';
import { isInstalled } from './lib/install.mjs';
import { fail } from './lib/project.mjs';

const { env } = process;

// Without the flag, npm links the global package to a temporary clone, which it then deletes.
const isGitInstall = env._PACOTE_NO_PREPARE_ !== undefined;
if (isGitInstall && env.npm_config_global === 'true' && env.npm_config_install_links !== 'true') {
  fail('To install globally from a git URL, add --install-links.', 2);
}

// npm sets NODE_ENV under --omit=dev. Building would bring back the tools that the user chose to leave out.
if (env.NODE_ENV === 'production' && env.npm_command !== 'pack' && !isInstalled()) {
  console.error('Not building: the development dependencies were left out.');
} else {
  await ensureBuilt();
}
