// Node reserves 10 GB of addresses for each WebAssembly memory, unless it is told otherwise as it starts.
// So under `ulimit -v` the command runs in a second process, for which this one stands in.
import type { StdioOptions } from 'node:child_process';
import { addressLimit } from '../runtime/address-space.js';

const MARK = 'REGIMELAB_RELAUNCHED';
const PAGE_BYTES = 2 ** 16;
const MOST_PAGES = 2 ** 16;

function nodeFlags(): string[] {
  // Libraries state no maximum for their memories, and each would take all the addresses that are left.
  const pages = Math.min(MOST_PAGES, Math.floor(addressLimit() / 6 / PAGE_BYTES));
  return ['--disable-wasm-trap-handler', `--wasm-max-mem-pages=${pages}`];
}

export const needsRelaunch = (): boolean => addressLimit() < Infinity && process.env[MARK] === undefined;

/** The standard streams, the descriptors that the words name, as `<(...)` does, and a channel. */
function descriptors(words: readonly string[]): StdioOptions {
  const named = words
    .flatMap((word) => /\/(?:dev|proc\/self)\/fd\/(\d{1,4})$/.exec(word)?.[1] ?? [])
    .map(Number);
  const shared = [0, 1, 2, ...named];
  const length = Math.max(...shared) + 1;
  return [...Array.from({ length }, (_, at) => (shared.includes(at) ? at : ('ignore' as const))), 'ipc'];
}

/** Runs the command line in a second process, and returns its exit code. */
export async function relaunch(interruption: AbortSignal): Promise<number> {
  const { spawn } = await import('node:child_process');
  const words = process.argv.slice(1);
  const child = spawn(process.execPath, [...process.execArgv, ...nodeFlags(), ...words], {
    stdio: descriptors(words),
    // The C library would reserve 64 MB for each thread.
    env: { MALLOC_ARENA_MAX: '1', ...process.env, [MARK]: '1' },
  });
  // Not as a signal: Ctrl-C reaches both processes, and a second one would end the work at once.
  interruption.addEventListener('abort', () => child.send('interrupt', () => undefined));
  return new Promise((done) => {
    child.once('error', (error) => {
      process.stderr.write(`regimelab: cannot start under this limit on virtual memory: ${error.message}\n`);
      done(1);
    });
    child.once('exit', (code, signal) => (signal ? process.kill(process.pid, signal) : done(code ?? 1)));
  });
}

/** Makes the second process stop when the first is interrupted, and die with it. */
export function followLauncher(interruption: AbortController): void {
  if (process.env[MARK] === undefined) return;
  // Jobs that are submitted from here have limits of their own.
  Reflect.deleteProperty(process.env, MARK);
  process.execArgv = process.execArgv.slice(0, -nodeFlags().length);
  process.on('message', () => interruption.abort());
  process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
  process.channel?.unref();
}
