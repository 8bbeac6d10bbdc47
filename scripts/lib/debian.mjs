// Unpacks Debian packages into a folder, with the libraries that the system lacks. It needs no root.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runStep } from './project.mjs';

/** Debian's Alertmanager has this path compiled in. The copy gets one of the same length, which its launcher opens. */
const TEMPLATES = '/usr/share/prometheus/alertmanager';
const MOVED_TEMPLATES = '/proc/self/fd/9'.padEnd(TEMPLATES.length, '/');

export function unpack(folder, packages) {
  const apt = join(folder, 'apt');
  for (const path of ['lists/partial', 'archives/partial']) mkdirSync(join(apt, path), { recursive: true });
  const settings = [
    `Dir::State::Lists "${apt}/lists"; Dir::Cache "${apt}"; Debug::NoLocking "true"; APT::Sandbox::User "root";`,
    // The system's hooks would tidy the system's own folders.
    ...['Pre-Invoke', 'Post-Invoke', 'Post-Invoke-Success'].map((hook) => `#clear APT::Update::${hook};`),
  ];
  writeFileSync(join(apt, 'apt.conf'), `${settings.join('\n')}\n`);
  const aptGet = (...args) => runStep('apt-get', ['-qq', '--config-file', join(apt, 'apt.conf'), ...args]);
  aptGet('update');
  aptGet('install', '--download-only', '--reinstall', '--no-install-recommends', ...packages);
  for (const archive of readdirSync(join(apt, 'archives')).filter((name) => name.endsWith('.deb'))) {
    runStep('dpkg-deb', ['--extract', join(apt, 'archives', archive), join(folder, 'root')]);
  }
  rmSync(apt, { recursive: true });
}

/** Writes the script `command` in the folder, which runs an unpacked program with the unpacked libraries and fonts. */
export function writeLauncher(folder, command, path) {
  const root = join(folder, 'root');
  const program = join(root, path);
  const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
  const lines = ['#!/bin/sh', `export LD_LIBRARY_PATH=${quoted(libraryFolders(root).join(':'))}`];
  if (existsSync(join(root, 'usr/share/fonts'))) {
    const fonts = `<fontconfig><dir>${root}/usr/share/fonts</dir><dir>/usr/share/fonts</dir></fontconfig>`;
    writeFileSync(join(folder, 'fonts.conf'), fonts);
    lines.push(`export FONTCONFIG_FILE=${quoted(join(folder, 'fonts.conf'))}`);
  }
  if (existsSync(join(root, TEMPLATES))) {
    writeFileSync(program, readFileSync(program, 'latin1').replaceAll(TEMPLATES, MOVED_TEMPLATES), 'latin1');
    lines.push(`exec 9<${quoted(join(root, TEMPLATES))}`);
  }
  writeFileSync(join(folder, command), [...lines, `exec ${quoted(program)} "$@"\n`].join('\n'), { mode: 0o755 });
}

function libraryFolders(root) {
  const libraries = readdirSync(root, { recursive: true, withFileTypes: true }).filter(({ name }) =>
    /^lib.*\.so\b/.test(name),
  );
  return [...new Set(libraries.map(({ parentPath }) => parentPath))];
}
