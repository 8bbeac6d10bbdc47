import { open, rename, rm, type FileHandle } from 'node:fs/promises';
import { dirname } from 'node:path';
import { DiagnosedError } from '../../daemon/errors.js';
import { messageOf } from '../../base/errors.js';

export const errorCode = (error: unknown): string | undefined => (error as NodeJS.ErrnoException | null)?.code;

/** For `catch`: a file that does not exist becomes null, and every other error stays one. */
export function nullIfMissing(error: unknown): null {
  if (errorCode(error) === 'ENOENT') return null;
  throw error;
}

export function diskError(path: string, cause: unknown): DiagnosedError {
  if (cause instanceof DiagnosedError) return cause;
  const message = `Cannot write to ${path}: ${messageOf(cause)}`;
  return ['ENOSPC', 'EDQUOT', 'EFBIG'].includes(errorCode(cause) ?? '')
    ? new DiagnosedError('disk-full', message, 'Free some space there. Work resumes by itself.', { cause })
    : new DiagnosedError('disk-failed', message, 'Check the disk, and the permissions of state.dir.', { cause });
}

/** A single write may stop short, as it does when the disk fills. */
export async function writeAt(file: FileHandle, position: number, bytes: Uint8Array): Promise<void> {
  for (let done = 0; done < bytes.length;) {
    done += (await file.write(bytes, done, bytes.length - done, position + done)).bytesWritten;
  }
}

/** Fewer bytes than asked for mean that the file ends there. */
export async function readAt(file: FileHandle, position: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, position);
  return buffer.subarray(0, bytesRead);
}

export async function withFile<T>(path: string, flags: string, use: (file: FileHandle) => Promise<T>): Promise<T> {
  const file = await open(path, flags);
  try {
    return await use(file);
  } finally {
    await file.close();
  }
}

/** After a crash, `path` holds either all that `fill` wrote or what it held before. */
export async function replaceFile(path: string, fill: (file: FileHandle) => Promise<void>): Promise<void> {
  const draft = `${path}.draft`;
  try {
    await withFile(draft, 'w', async (file) => {
      await fill(file);
      await file.sync();
    });
    await rename(draft, path);
  } finally {
    await rm(draft, { force: true });
  }
  // Windows cannot open a folder, and makes a rename durable by itself.
  if (process.platform !== 'win32') await withFile(dirname(path), 'r', (folder) => folder.sync());
}
