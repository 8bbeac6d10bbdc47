// npm runs this after an install in the checkout, before `npm pack`, and when installing from a git URL.
import { ensureBuilt } from './lib/build.mjs';
import { isInstalled } from './lib/install.mjs';

// npm sets NODE_ENV under --omit=dev. Building would bring back the tools that the user chose to leave out.
if (process.env.NODE_ENV === 'production' && process.env.npm_command !== 'pack' && !isInstalled()) {
  console.error('Not building: the development dependencies were left out.');
} else {
  ensureBuilt();
}
