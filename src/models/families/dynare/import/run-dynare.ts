import { readFile } from 'node:fs/promises';
import { basename, dirname, extname, join, resolve } from 'node:path';
import {
  CancelledError,
  ComputationError,
  EngineUnavailableError,
  InputError,
} from '../../../../runtime/errors.js';
import { Scratch } from '../../../../runtime/files/scratch.js';
import { counted } from '../../../../runtime/names.js';
import { type Answer, readAnswer } from './answer.js';
import { type Run, runProgram } from './process.js';
import { instrumented, RUN_SCRIPT, SCRIPTS } from './scripts.js';
import type { Survey } from './survey.js';

export const DEFAULT_TIME_LIMIT = 600;
const UPWARD_PATH = /(?<![\w.])\.\.(?!\.)(?:[/\\][\w.+-]+)*/g;
const INSTALL =
  'Install Octave and Dynare ("apt install dynare", "brew install dynare", or from dynare.org), or name yours with --program and --dynare.';

export interface DynareOptions {
  /** Octave or MATLAB, by name or path. Default: `octave`, or else `matlab`. */
  readonly program?: string;
  /** Dynare's `matlab` folder, where the program does not find it by itself. */
  readonly dynare?: string;
  /** The time limit in seconds. Default 600. */
  readonly timeLimit?: number;
  readonly signal?: AbortSignal;
}

const textOf = (path: string): Promise<string> => readFile(path, 'utf8').catch(() => '');

/** The file's folder, and what its text names above that. */
function surroundings(file: string, text: string): string[] {
  const folder = dirname(file);
  const above = [...text.matchAll(UPWARD_PATH)].map(([path]) => join(folder, path.replaceAll('\\', '/')));
  return [folder, ...above.flatMap((path) => [path, `${path}.m`, `${path}.mat`])];
}

function wordsFor(program: string): string[] {
  if (/^matlab/i.test(basename(program))) return ['-batch', RUN_SCRIPT];
  return ['--no-window-system', '--no-history', '--quiet', `${RUN_SCRIPT}.m`];
}

/** Tries each program until one has Dynare. */
async function runFirst(
  file: string,
  scratch: Scratch,
  options: DynareOptions,
): Promise<Run & { outcome: string }> {
  const { program, dynare, timeLimit = DEFAULT_TIME_LIMIT, signal } = options;
  const env = {
    ...process.env,
    REGIMELAB_SCRATCH: scratch.folder,
    REGIMELAB_FOLDER: join(scratch.folder, scratch.mirrored(dirname(file))),
    REGIMELAB_FILE: basename(file),
    REGIMELAB_DYNARE: dynare === undefined ? '' : resolve(dynare),
  };
  const candidates = program === undefined ? ['octave', 'matlab'] : [program];
  let withoutDynare: string | undefined;
  for (const name of candidates) {
    const path = basename(name) === name ? name : resolve(name);
    const run = await runProgram(path, wordsFor(name), {
      cwd: scratch.folder,
      env,
      seconds: timeLimit,
      signal,
    });
    if (run.ending === 'absent') continue;
    const outcome = await textOf(join(scratch.folder, 'outcome.txt'));
    if (!outcome.startsWith('absent')) return { ...run, outcome };
    await scratch.write('outcome.txt', '');
    withoutDynare = name;
  }
  const reason = withoutDynare
    ? `${withoutDynare} does not find it`
    : `${candidates.join(' or ')} cannot be started`;
  throw new EngineUnavailableError(`import needs Dynare, but ${reason}.`, INSTALL);
}

function describeFailure({ outcome, output }: Run & { outcome: string }): string {
  const lines = output.split('\n').filter((line) => line.trim() !== '' && !/execution_exception/.test(line));
  const message = outcome.replace(/^failed/, '').trim();
  const details = message === '' ? lines.slice(-3) : lines.filter((line) => line.startsWith('ERROR'));
  const text = [message, ...details]
    .join(' ')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
  return `Dynare ended before it had solved the model${text === '' ? '.' : `: ${text.slice(0, 600)}`}`;
}

/** Runs the user's code, in a scratch copy of the file's folder, up to where it first solves the model. */
export async function runDynare(file: string, survey: Survey, options: DynareOptions): Promise<Answer> {
  const name = basename(file, extname(file));
  if (!/^[A-Za-z]\w*$/.test(name))
    throw new InputError('Dynare needs a file name of letters, digits and underscores. Rename it.', { file });
  return Scratch.around(async (scratch) => {
    const copy = scratch.mirrored(file);
    await scratch.copy(surroundings(file, survey.text), options.signal);
    await scratch.write(copy, instrumented(survey));
    // Dynare 4 left a script NAME.m, which Octave would take for the package +NAME that Dynare writes.
    await scratch.discard(join(dirname(copy), `${name}.m`));
    for (const [script, text] of SCRIPTS) await scratch.write(script, text.trimStart());

    const run = await runFirst(file, scratch, options);
    if (run.ending === 'cancelled') throw new CancelledError();
    if (run.ending === 'timed-out') {
      const limit = counted(options.timeLimit ?? DEFAULT_TIME_LIMIT, 'second');
      throw new ComputationError(
        `Dynare was ended at the time limit of ${limit}. Raise it with --time-limit.`,
        { file },
      );
    }
    if (!run.outcome.startsWith('done'))
      throw new InputError(describeFailure(run).replaceAll(join(scratch.folder, scratch.mirrored('/')), ''), {
        file,
      });
    const code = await textOf(join(scratch.folder, dirname(copy), `+${name}`, 'dynamic_resid.m'));
    return readAnswer(await textOf(join(scratch.folder, 'answer.txt')), code);
  });
}
