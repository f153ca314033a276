// Makes a process end its standard error with its peak resident memory, in megabytes.
import { existsSync, readFileSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

const STATUS = '/proc/self/status';

/** On Linux, `maxRSS` is at least the memory of the process that started this one. */
const kilobytes = () =>
  existsSync(STATUS)
    ? Number(/^VmHWM:\s*(\d+)/m.exec(readFileSync(STATUS, 'utf8'))[1])
    : process.resourceUsage().maxRSS;

if (isMainThread) process.on('exit', () => console.error(`\n${kilobytes() / 1024}`));
