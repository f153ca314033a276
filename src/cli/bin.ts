#!/usr/bin/env node
import { systemReason } from '../runtime/files/files.js';
import { writeStandardOutputWhole } from '../runtime/files/standard-output.js';
import { launch } from './launch.js';
import { followLauncher, needsRelaunch, relaunch } from './relaunch.js';

const interruption = new AbortController();
// Once only: a second Ctrl-C ends the process at once.
process.once('SIGINT', () => interruption.abort());
process.once('SIGTERM', () => interruption.abort());

writeStandardOutputWhole();
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader that has seen enough, such as `head`, is no failure.
  if (error.code === 'EPIPE') return;
  process.stderr.write(`regimelab: cannot write to standard output: ${systemReason(error)}.\n`);
  process.exit(1);
});

// With `2>&1 | head` the messages lose their reader too, and there is nowhere left to say so.
process.stderr.on('error', () => undefined);

if (needsRelaunch()) {
  process.exitCode = await relaunch(interruption.signal);
} else {
  followLauncher(interruption);
  process.exitCode = await launch(process.argv.slice(2), {
    stdout: process.stdout,
    stderr: process.stderr,
    signal: interruption.signal,
  });
}
