import { fail, readJson, runStep } from './project.mjs';

/** Whether node_modules holds each package of the lock file, at its version. */
export function isInstalled() {
  // npm writes this record last, so an interrupted install has none.
  const installed = readJson('node_modules/.package-lock.json')?.packages ?? {};
  return Object.entries(readJson('package-lock.json').packages)
    .filter(([path, { optional }]) => path !== '' && !optional)
    .every(([path, { version }]) => installed[path]?.version === version);
}

export function ensureInstalled() {
  checkNodeVersion();
  if (isInstalled()) return;
  console.error('Installing dependencies...');
  // Under `npm install --global` or `npm pack --dry-run`, this npm would inherit those settings.
  const here = ['--global=false', '--dry-run=false', '--prefix', '.'];
  const args = ['ci', ...here, '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'];
  runStep('npm', args, { shell: process.platform === 'win32' });
}

function checkNodeVersion() {
  const oldest = readJson('package.json').engines.node.replace('>=', '');
  if (process.versions.node.localeCompare(oldest, 'en', { numeric: true }) < 0) {
    fail(`tailwatch needs Node ${oldest} or later, and this is ${process.versions.node}.`, 2);
  }
}
