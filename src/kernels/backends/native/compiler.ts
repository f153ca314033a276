// The user's C compiler. It is started without a shell, and reads its source from standard input.
import { execFile, type ExecFileException } from 'node:child_process';
import { existsSync } from 'node:fs';
import { promisify } from 'node:util';
import {
  CancelledError,
  EngineUnavailableError,
  InputError,
  RegimelabError,
} from '../../../runtime/errors.js';
import { checksum } from '../../../runtime/fingerprint.js';
import { EngineFailedError } from '../../failures.js';

const CURE =
  'Install gcc or clang (on Debian and Ubuntu: apt install gcc; on macOS: xcode-select --install), ' +
  'or name one in the variable CC.';
const LONGEST_LOG = 600;
/** The largest kernels take a fifth of this to compile. */
const USUAL_LIMIT_SECONDS = 100;

/** Ways to ask for this processor's instructions. Compilers for ARM and POWER may know only the later ones. */
const PROCESSOR_FLAGS = [['-march=native'], ['-mcpu=native'], []];

/** The kernel finds missing values by NaN ≠ NaN, which some compilers assume away unless told not to. */
const COMMON_FLAGS = ['-std=gnu11', '-fno-fast-math', '-fno-stack-protector', '-w'];
const LIBRARY_FLAGS = ['-shared', '-fPIC', '-fvisibility=hidden', '-pipe'];
/** These give as fast a kernel as -O2, and sooner. Without the second flag gcc fuses no multiplication with an addition. */
const GCC_FLAGS = ['-O1', '-fexpensive-optimizations', '-ffp-contract=fast'];
/** Fuses within expressions only. Else a formula's last digit would depend on the code around it. */
const CLANG_FLAGS = ['-O2', '-ffp-contract=on'];
/** Without this, clang lifts more parameters out of loops than it has registers for. Some versions may not know the flag. */
const CLANG_TUNING = ['-mllvm', '-disable-machine-licm'];

export interface Compiler {
  /** The program and all its flags. */
  readonly command: readonly string[];
  /** The compiler's name and version, such as `gcc 12.2.0`. */
  readonly version: string;
  readonly vectorBytes: number;
  /** Changes with the compiler, its flags, and the instructions that it finds the processor to have. */
  readonly key: string;
}

/** How many seconds one call of the compiler may take. */
function timeLimit(): number {
  const given = process.env.REGIMELAB_COMPILER_SECONDS;
  if (!given) return USUAL_LIMIT_SECONDS;
  if (Number(given) > 0 && Number(given) <= 1e6) return Number(given);
  throw new InputError(`REGIMELAB_COMPILER_SECONDS: expected a number of seconds above 0, got "${given}".`);
}

async function run([program, ...words]: readonly string[], input: string): Promise<string> {
  const seconds = timeLimit();
  const options = { maxBuffer: Infinity, timeout: Math.ceil(1000 * seconds), killSignal: 'SIGKILL' } as const;
  const running = promisify(execFile)(program, words, options);
  // If it dies before reading, its exit code tells of that.
  running.child.stdin?.on('error', () => {}).end(input);
  try {
    return (await running).stdout;
  } catch (error) {
    // Ctrl-C reaches the compiler too.
    if ((error as ExecFileException).signal === 'SIGINT') throw new CancelledError();
    if (!(error as ExecFileException).killed) throw error;
    throw new EngineFailedError(
      `The C compiler ${program} had not finished after ${seconds} s. ` +
        'The variable REGIMELAB_COMPILER_SECONDS sets this limit.',
    );
  }
}

function reasonOf({ stderr, code, signal }: ExecFileException): string {
  const log = stderr?.trim().replaceAll(/\s+/g, ' ').slice(0, LONGEST_LOG);
  return log ? `It said: ${log}` : `It ended with ${signal ?? code}.`;
}

/** `CC` is a program's path, or as for `make` several words, such as `ccache gcc`. */
async function namedCompiler(): Promise<string[]> {
  if (process.platform === 'win32') {
    throw new EngineUnavailableError(
      'The native engine does not run on Windows.',
      'Use --engine wasm, or --engine opencl with a GPU.',
    );
  }
  const named = process.env.CC?.trim();
  if (named) return existsSync(named) ? [named] : named.split(/\s+/);
  if (process.platform !== 'darwin') return ['cc'];

  // Without the developer tools, a Mac's cc opens a window that offers them.
  await run(['xcode-select', '--print-path'], '').catch(() => {
    throw new EngineUnavailableError('There is no C compiler here.', CURE);
  });
  // Under Rosetta, Node's architecture is not the machine's.
  return ['cc', '-arch', process.arch === 'x64' ? 'x86_64' : process.arch];
}

const listDefinitions = (command: readonly string[]): Promise<string> =>
  run([...command, '-dM', '-E', '-x', 'c', '-'], '');

async function describeCompiler(command: readonly string[]): Promise<Compiler> {
  const definitions = await listDefinitions(command);
  const macros = new Map(
    [...definitions.matchAll(/^#define (\w+) (.*)$/gm)].map(([, name, text]) => [name, text]),
  );
  if (!macros.has('__GNUC__')) {
    throw new EngineUnavailableError(`The C compiler ${command[0]} is neither gcc nor clang.`, CURE);
  }
  const [family, flags, parts] = macros.has('__clang__')
    ? ['clang', CLANG_FLAGS, ['__clang_major__', '__clang_minor__', '__clang_patchlevel__']]
    : ['gcc', GCC_FLAGS, ['__GNUC__', '__GNUC_MINOR__', '__GNUC_PATCHLEVEL__']];
  const vectorBytes = macros.has('__AVX512F__') ? 64 : macros.has('__AVX__') ? 32 : 16;
  const width = vectorBytes === 64 ? ['-mprefer-vector-width=512'] : [];
  const tuning =
    family === 'clang'
      ? await listDefinitions([...command, ...CLANG_TUNING]).then(
          () => CLANG_TUNING,
          () => [],
        )
      : [];
  const whole = [...command, ...COMMON_FLAGS, ...flags, ...tuning, ...width, ...LIBRARY_FLAGS];
  return {
    command: whole,
    version: `${family} ${parts.map((name) => macros.get(name)).join('.')}`,
    vectorBytes,
    key: checksum(JSON.stringify([whole, [...macros].sort()])),
  };
}

/** The compiler that `CC` names, else `cc`, set for this processor. */
export async function findCompiler(): Promise<Compiler> {
  const named = await namedCompiler();
  let reason = '';
  for (const flags of PROCESSOR_FLAGS) {
    try {
      return await describeCompiler([...named, ...flags]);
    } catch (error) {
      if (error instanceof RegimelabError) throw error;
      if ((error as ExecFileException).code === 'ENOENT') {
        throw new EngineUnavailableError(`The C compiler ${named[0]} was not found.`, CURE);
      }
      reason = reasonOf(error as ExecFileException);
    }
  }
  throw new EngineUnavailableError(`The C compiler ${named[0]} does not run. ${reason}`, CURE);
}

/** Writes the source, compiled, to `library`. */
export async function compileLibrary({ command }: Compiler, source: string, library: string): Promise<void> {
  await run([...command, '-o', library, '-x', 'c', '-'], source).catch((error: ExecFileException) => {
    if (error instanceof RegimelabError) throw error;
    throw new EngineFailedError(`The C compiler ${command[0]} failed. ${reasonOf(error)}`);
  });
}
