import { spawn } from 'node:child_process';
import { Hopeless, until } from './until.mjs';

const running = new Set();
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));

/** Something that runs, and whose output is kept. */
export class Watched {
  stdout = '';
  stderr = '';
  /** `{ code, signal }` once it has ended. */
  ended = null;

  /** Like `until`, but gives up when the process ends, and shows its last output. */
  until(what, condition, options) {
    const explain = () => `${what}. The last output was:\n${(this.stdout + this.stderr).slice(-4000)}`;
    const whileAlive = () => {
      if (this.ended) throw new Hopeless(`The process ended (${JSON.stringify(this.ended)}) before ${explain()}`);
      return condition();
    };
    return until(explain, whileAlive, options);
  }
}

/** A child process, which does not outlive this one. */
export class Child extends Watched {
  #process;

  constructor(command, args, { input, ...options } = {}) {
    super();
    const child = (this.#process = spawn(command, args, options));
    running.add(child);
    child.stdout.setEncoding('utf8').on('data', (text) => (this.stdout += text));
    child.stderr.setEncoding('utf8').on('data', (text) => (this.stderr += text));
    child.on('error', (error) => (this.stderr += error.message));
    // A child may end without reading its input.
    child.stdin.on('error', () => {}).end(input);
    this.pid = child.pid;
    this.exited = new Promise((resolve) => {
      child.on('close', (code, signal) => {
        running.delete(child);
        resolve((this.ended = { code, signal }));
      });
    });
  }

  signal(name) {
    this.#process.kill(name);
  }

  /** Sends a signal and waits for the end. */
  stop(signal = 'SIGTERM') {
    this.signal(signal);
    return this.exited;
  }

  kill() {
    return this.stop('SIGKILL');
  }
}

/** Runs a command to its end and returns its standard output. Any status but 0 is an error. */
export async function output(command, args, options) {
  const child = new Child(command, args, options);
  const { code } = await child.exited;
  if (code !== 0) throw new Error(`${command} failed (${code}):\n${(child.stdout + child.stderr).slice(-4000)}`);
  return child.stdout;
}
