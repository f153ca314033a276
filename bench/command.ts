import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { secondsOf } from '../dist/analysis/benchmark/timing.js';
import { packagePath } from '../dist/runtime/package.js';
import { THREADS } from './setting.js';

export interface Outcome {
  readonly seconds: number;
  readonly megabytes: number;
  readonly stdout: string;
  readonly stderr: string;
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

export interface CommandOptions {
  /** Keeps regimelab and PoCL from reusing what they compiled or timed before. */
  readonly cold?: boolean;
  /** A program that starts Node. */
  readonly under?: string;
  /** The folder of another build of regimelab. */
  readonly checkout?: string;
  readonly variables?: Readonly<Record<string, string>>;
}

/** The time and peak memory of a whole process. */
export function measureCommand(
  words: readonly string[],
  { cold, under, checkout, variables }: CommandOptions = {},
): Promise<Outcome> {
  const peakMemory = new URL('./peak-memory.js', import.meta.url).href;
  const line = [
    '--import',
    peakMemory,
    checkout ? resolve(checkout, 'dist/cli/bin.js') : packagePath('dist/cli/bin.js'),
    ...words,
    '--threads',
    String(THREADS),
  ];
  return inScratchFolder(async (cwd) => {
    const emptyCaches = { POCL_CACHE_DIR: join(cwd, 'pocl'), REGIMELAB_CACHE_DIR: join(cwd, 'cache') };
    const env = { ...process.env, ...variables, ...(cold && emptyCaches) };
    const [program, ...rest] = [...(under ? [under] : []), process.execPath, ...line];
    const running = promisify(execFile)(program, rest, { cwd, env });
    const seconds = await secondsOf(() => running);
    const { stdout, stderr } = await running;
    return { seconds, stdout, stderr, megabytes: Number(stderr.trim().split('\n').at(-1)) };
  });
}
