import { chmodSync, cpSync, mkdirSync, mkdtempSync, realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { output } from '../support/child.mjs';
import { which } from '../support/tools.mjs';
import { inProject, readText, shellEnvironment } from '../support/project.js';

export const IS_ROOT = process.getuid() === 0;

/** The build context: .dockerignore leaves out everything but the names that it lists. */
const CONTEXT = readText('.dockerignore').match(/(?<=^!).+/gm);

/** One stage of the image, in a folder that stands for its root. The base image is only its version of Node. */
class Stage {
  workdir = '/';
  env = {};

  constructor(root) {
    this.root = root;
    cpSync(realpathSync(which('image-node')), this.path('/usr/local/bin/node'));
  }

  path(path) {
    return join(this.root, posix.resolve(this.workdir, path));
  }

  /** The options with which to run a process in it. */
  get process() {
    const host = shellEnvironment();
    return { cwd: this.path('.'), env: { ...host, ...this.env, PATH: `${this.path('/usr/local/bin')}:${host.PATH}` } };
  }
}

const words = (text) => text.split(/\s+/);

const INSTRUCTIONS = {
  WORKDIR(stage, path) {
    stage.workdir = path;
    mkdirSync(stage.path('.'), { recursive: true });
  },
  COPY(stage, text, stages) {
    const [, from, paths] = /^(?:--from=(\S+) )?(.*)/.exec(text);
    const [target, ...sources] = words(paths).reverse();
    const copy = (source, to) => cpSync(source, stage.path(to), { recursive: true, verbatimSymlinks: true });
    if (from) return copy(stages.get(from).path(sources[0]), target);
    for (const name of CONTEXT.filter((name) => sources.includes('.') || sources.includes(name))) {
      copy(inProject(name), posix.join(target, name));
    }
  },
  RUN(stage, command) {
    // Only root may give a folder to another user.
    const allowed = IS_ROOT ? command : command.replace(/ -[og] \d+/g, '');
    return output('sh', ['-c', allowed.replaceAll(' /', ` ${stage.root}/`)], stage.process);
  },
  ENV: (stage, text) => Object.assign(stage.env, Object.fromEntries(words(text).map((pair) => pair.split('=')))),
  USER: (stage, text) => ([stage.uid, stage.gid] = text.split(':').map(Number)),
  ENTRYPOINT: (stage, text) => (stage.entrypoint = JSON.parse(text)),
  CMD: (stage, text) => (stage.cmd = JSON.parse(text)),
  VOLUME: (stage, path) => (stage.volume = path),
  EXPOSE: (stage, port) => (stage.port = Number(port)),
};

/** A folder that the image's user can enter, which the run's scratch folder is not. */
export function imageFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'tailwatch-image-'));
  chmodSync(folder, 0o755);
  return folder;
}

/** Carries out the Dockerfile in `folder`, with no container engine, and returns its last stage. */
export async function buildImage(folder) {
  const stages = new Map();
  let stage;
  for (const [, instruction, text] of readText('Dockerfile').matchAll(/^([A-Z]+) (.*)/gm)) {
    if (instruction === 'FROM') {
      const name = words(text)[2] ?? 'final';
      stages.set(name, (stage = new Stage(join(folder, name))));
    } else {
      await INSTRUCTIONS[instruction](stage, text, stages);
    }
  }
  return stage;
}
