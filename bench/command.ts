import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { secondsOf } from '../dist/analysis/benchmark/timing.js';
import { packagePath } from '../dist/runtime/package.js';
import { THREADS } from './setting.js';

export interface Outcome {
  readonly seconds: number;
  readonly megabytes: number;
  readonly stdout: string;
}

/** Works in a new folder, so that nothing saved by an earlier run is reused. */
export async function inScratchFolder<Result>(work: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), 'regimelab-bench-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** The time and peak memory of a whole process. `cold` keeps PoCL from reusing what it compiled before. */
export function measureCommand(words: readonly string[], { cold = false } = {}): Promise<Outcome> {
  const peakMemory = new URL('./peak-memory.js', import.meta.url).href;
  const line = [
    '--import',
    peakMemory,
    packagePath('dist/cli/bin.js'),
    ...words,
    '--threads',
    String(THREADS),
  ];
  return inScratchFolder(async (cwd) => {
    const env = { ...process.env, ...(cold && { POCL_CACHE_DIR: join(cwd, 'pocl') }) };
    const running = promisify(execFile)(process.execPath, line, { cwd, env });
    const seconds = await secondsOf(() => running);
    const { stdout, stderr } = await running;
    return { seconds, stdout, megabytes: Number(stderr.trim().split('\n').at(-1)) };
  });
}
