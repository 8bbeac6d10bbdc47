#!/usr/bin/env node
import { CommanderError } from 'commander';
import { messageOf, TailwatchError } from '../base/errors.js';
import { notice, readerLeft } from './output.js';
import { program } from './program.js';

/** Tells the user what went wrong, and gives the exit status. */
function report(error: unknown): number {
  // Commander has already printed the help, the version or its own complaint.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (error instanceof TailwatchError) {
    notice(`error: ${error.message}`);
    return error.exitStatus;
  }
  const isBug = error instanceof Error && !('syscall' in error);
  notice(`error: ${isBug ? error.stack : messageOf(error)}`);
  return 1;
}

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader that has seen enough, as in `tailwatch score FILE | head`, is no failure.
  if (error.code !== 'EPIPE') process.exit(report(error));
  if (readerLeft()) process.exit(0);
});

try {
  await program().parseAsync();
} catch (error) {
  process.exitCode = report(error);
}
