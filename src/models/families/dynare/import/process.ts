import { spawn, spawnSync } from 'node:child_process';

/** This many characters at the end of a program's output are kept for a message. */
const KEPT_CHARACTERS = 4000;
/** What a program wrote last may arrive after it has ended, but a child that escaped may hold the pipe for ever. */
const DRAINING_MILLISECONDS = 500;

export interface Run {
  readonly ending: 'exited' | 'absent' | 'timed-out' | 'cancelled';
  readonly output: string;
}

interface RunOptions {
  readonly cwd: string;
  readonly env: NodeJS.ProcessEnv;
  readonly seconds: number;
  readonly signal?: AbortSignal;
}

function endGroup(pid: number): void {
  if (process.platform === 'win32') return void spawnSync('taskkill', ['/pid', String(pid), '/t', '/f']);
  try {
    process.kill(-pid, 'SIGKILL');
  } catch {
    // They have all ended already.
  }
}

/** Runs a program without a shell, in a process group of its own, of which nothing outlives this call. */
export function runProgram(
  program: string,
  words: readonly string[],
  { seconds, signal, ...where }: RunOptions,
): Promise<Run> {
  return new Promise((resolve) => {
    const child = spawn(program, words, {
      ...where,
      detached: process.platform !== 'win32',
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    let [ending, output]: [Run['ending'], string] = ['exited', ''];
    const end = (): void => void (child.pid !== undefined && endGroup(child.pid));
    const stop = (reason: Run['ending']): void => {
      ending = reason;
      end();
    };
    const cancel = (): void => stop('cancelled');
    let timer = setTimeout(() => stop('timed-out'), Math.min(1000 * seconds, 2 ** 31 - 1));
    signal?.addEventListener('abort', cancel);
    process.once('exit', end);
    if (signal?.aborted) cancel();

    function finish(): void {
      clearTimeout(timer);
      signal?.removeEventListener('abort', cancel);
      process.off('exit', end);
      for (const stream of [child.stdout, child.stderr]) stream.destroy();
      resolve({ ending, output });
    }
    for (const stream of [child.stdout, child.stderr])
      stream
        .setEncoding('utf8')
        .on('data', (piece: string) => (output = (output + piece).slice(-KEPT_CHARACTERS)));
    child.once('error', () => {
      ending = 'absent';
      finish();
    });
    child.once('exit', () => {
      end();
      clearTimeout(timer);
      timer = setTimeout(finish, DRAINING_MILLISECONDS);
    });
    child.once('close', finish);
  });
}
