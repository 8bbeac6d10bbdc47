import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdir, readdir, realpath, rm, symlink } from 'node:fs/promises';
import { connect, createServer, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ConfigError, TailwatchError, messageOf } from '../../base/errors.js';
import { errorCode } from './disk.js';

const SOCKET = /^[0-9a-f]{8}\.lock$/;
/** A socket's whole path must fit in 104 bytes. */
const LONGEST_FOLDER = 88;

type Unlock = () => Promise<void>;

/**
 * Creates the state folder and keeps other processes out of it.
 *
 * The lock is a listening socket, because the kernel closes that however the process ends: there is no process id to
 * misjudge and no timeout to wait for. Each contender first listens on a socket of its own and then calls the others,
 * so two can never both win.
 */
export async function lockFolder(dir: string): Promise<Unlock> {
  let unlock: Unlock | null;
  try {
    await mkdir(dir, { recursive: true });
    const folder = await realpath(dir);
    unlock = await (process.platform === 'win32' ? lockByPipe(folder) : lockBySocket(folder));
  } catch (cause) {
    const message = `Cannot use the state folder ${dir}: ${messageOf(cause)}. Set state.dir to a writable folder.`;
    throw new ConfigError(message, { cause });
  }
  if (unlock) return unlock;
  const message = `The state folder ${dir} is in use by another tailwatch process. Stop it, or set another state.dir.`;
  throw new TailwatchError('state-folder-locked', message);
}

function lockBySocket(folder: string): Promise<Unlock | null> {
  return withShortPath(folder, async (path) => {
    const own = `${randomBytes(4).toString('hex')}.lock`;
    const server = await listen(join(path, own));
    const unlock = async () => {
      server.close();
      await rm(join(folder, own), { force: true });
    };
    for (const other of (await readdir(folder)).filter((name) => SOCKET.test(name) && name !== own)) {
      if (await answers(join(path, other))) return unlock().then(() => null);
      await rm(join(folder, other), { force: true });
    }
    return unlock;
  });
}

async function lockByPipe(folder: string): Promise<Unlock | null> {
  const pipe = `\\\\.\\pipe\\tailwatch-${createHash('sha256').update(folder).digest('hex')}`;
  if (await answers(pipe)) return null;
  const server = await listen(pipe);
  return () => server[Symbol.asyncDispose]();
}

async function withShortPath<T>(folder: string, use: (path: string) => Promise<T>): Promise<T> {
  if (Buffer.byteLength(folder) <= LONGEST_FOLDER) return use(folder);
  const link = join(tmpdir(), `tw-${randomBytes(4).toString('hex')}`);
  await symlink(folder, link);
  return use(link).finally(() => rm(link));
}

async function listen(path: string): Promise<Server> {
  const server = createServer((caller) => caller.destroy()).listen(path);
  await once(server, 'listening');
  return server.unref();
}

async function answers(path: string): Promise<boolean> {
  const socket = connect(path);
  try {
    await once(socket, 'connect');
    return true;
  } catch (error) {
    return !['ECONNREFUSED', 'ENOENT', 'ENOTSOCK'].includes(errorCode(error) ?? '');
  } finally {
    socket.destroy();
  }
}
