// Importing runs a .mod file that needs MATLAB in the user's own Dynare, and writes a plain file with the same
// solution. `run-dynare.ts` asks Dynare, `plain-file.ts` drafts the file, and `check.ts` holds each draft against
// Dynare's answer.
import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import { ComputationError, InputError } from '../../../../runtime/errors.js';
import { readTextFile } from '../../../../runtime/files/files.js';
import { openOutput } from '../../../../runtime/files/outputs.js';
import { counted } from '../../../../runtime/names.js';
import type { Monitoring } from '../../../../runtime/progress.js';
import { readModFile, steadyStateFileOf } from '../read.js';
import { MatlabFiles } from '../syntax/matlab-files.js';
import type { ReadFile } from '../syntax/source.js';
import { differenceFromDynare, withAllSized } from './check.js';
import { dynaresEquations, firstOrderEquations, ownEquations } from './equations.js';
import { commandLines, type Draft, headerLines, modelLines } from './plain-file.js';
import { DEFAULT_TIME_LIMIT, type DynareOptions, runDynare } from './run-dynare.js';
import { blocksOf, surveyFile } from './survey.js';
import { Values } from './values.js';

/** Dynare takes a steady state whose residuals are up to 6e-6, and differentiates external functions numerically. */
const TOLERANCE = 1e-4;
const CHECKED_FILE = 'plain.mod';

export interface ImportOptions extends DynareOptions, Pick<Monitoring, 'onWarning'> {
  /** The plain file to write. Without one, nothing is written. */
  readonly out?: string;
}

export interface ImportResult {
  /** The plain file. */
  readonly text: string;
  /** The largest relative difference between its steady state and impulse responses and Dynare's. */
  readonly difference: number;
  /** The parameters whose values MATLAB computed, and that are now numbers. */
  readonly frozen: readonly string[];
  /** Those that can no longer be changed safely, because something that MATLAB computed would not follow. */
  readonly unsafe: readonly string[];
  /** The same in sentences, with anything else that the user should know. */
  readonly notes: readonly string[];
}

const readerOf =
  (text: string): ReadFile =>
  (path) => {
    if (path === CHECKED_FILE) return text;
    throw new InputError(`cannot read ${path}.`);
  };

/** Yields the drafts, from the one that keeps most of the user's file to the one that freezes most. */
function* drafts(parts: Pick<Draft, 'survey' | 'answer' | 'values'>): Generator<Draft> {
  const own = ownEquations(parts.survey, parts.answer);
  if (blocksOf(parts.survey, 'steady_state_model').length > 0)
    yield { ...parts, equations: own, steadyState: 'own' };
  yield { ...parts, equations: own, steadyState: 'start' };
  const dynares = dynaresEquations(parts.answer);
  if (dynares) yield { ...parts, equations: dynares, steadyState: 'start' };
  for (const equations of [own, dynares, firstOrderEquations(parts.answer)])
    if (equations) yield { ...parts, equations, steadyState: 'fixed' };
}

function firstThatAgrees(candidates: Iterable<Draft>, file: string): { draft: Draft; difference: number } {
  let reason = '';
  for (const draft of candidates) {
    const text = modelLines(draft, withAllSized(draft.answer.shockCovariance)).join('\n');
    try {
      const difference = differenceFromDynare(CHECKED_FILE, readerOf(text), draft.answer);
      if (difference <= TOLERANCE) return { draft, difference };
      reason = `the solutions differ by ${difference.toPrecision(2)}, in relative terms.`;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      reason = error.reason;
    }
  }
  throw new ComputationError(
    `Dynare solves this model, but no plain file gives its solution, so none is written: ${reason}`,
    { file },
  );
}

function describe(draft: Draft): Pick<ImportResult, 'frozen' | 'unsafe' | 'notes'> {
  const { survey, answer, values, equations, steadyState } = draft;
  const { linearised } = equations;
  const holdsPoint = steadyState === 'fixed' || linearised.length > 0;
  const linked = steadyState === 'own' ? [] : answer.linked;
  const unsafe = [...answer.parameters.keys()].filter(
    (name) => holdsPoint || values.read.has(name) || linked.includes(name),
  );
  const { frozen } = values;
  const added = equations.variables.length - answer.declaredCount;
  const losesEstimation =
    !survey.estimation && survey.commands.some(({ keyword }) => keyword === 'estimation');
  const estimated = blocksOf(survey, 'estimated_params').flatMap(({ body }) =>
    body.map(({ text }) => text.split(/[\s,]/, 1)[0]),
  );
  const unsafeEstimates = unsafe.filter((name) => estimated.includes(name));
  const notes = [
    frozen.length > 0 && `Frozen at the values that MATLAB gave them: ${frozen.join(', ')}.`,
    added > 0 && `The equations are as Dynare rewrites them, with ${counted(added, 'more variable')}.`,
    linearised.length === equations.variables.length
      ? "Every equation is replaced by its first-order form at Dynare's steady state, as no other form gives Dynare's solution."
      : linearised.length > 0 &&
        `Replaced by the first-order form at this steady state, as only MATLAB can compute it: equation ${linearised.join(', ')}.`,
    steadyState === 'fixed' && 'The steady state is written as numbers.',
    unsafe.length > 0
      ? `No longer safe to change, estimate or switch, since what MATLAB computed would not follow: ${unsafe.join(', ')}.`
      : 'Every parameter can still be changed.',
    unsafeEstimates.length > 0 &&
      `estimated_params lists ${unsafeEstimates.join(', ')}, so an estimation of this file may differ from Dynare's.`,
    losesEstimation && 'The estimation command is left out, as the file changes values or options for it.',
  ];
  return { frozen, unsafe, notes: notes.filter((note) => note !== false) };
}

function checkArguments(file: string, { out, timeLimit = DEFAULT_TIME_LIMIT }: ImportOptions): void {
  for (const path of out === undefined ? [file] : [file, out]) {
    if (typeof path !== 'string' || !['.mod', '.dyn'].includes(extname(path).toLowerCase()))
      throw new InputError(
        `import reads and writes files that end in .mod, but was given ${JSON.stringify(path)}.`,
      );
  }
  if (!(timeLimit > 0))
    throw new InputError(`timeLimit: expected seconds above 0, got ${String(timeLimit)}.`);
  if (out !== undefined && existsSync(steadyStateFileOf(out)))
    throw new InputError(
      `${steadyStateFileOf(out)} would be taken for its steady state. Choose another name.`,
      { file: out },
    );
}

/**
 * Runs a .mod file's MATLAB code in the user's Octave or MATLAB with Dynare, and makes a plain file with the same
 * solution. Nothing else in regimelab runs a user's code.
 */
export async function importModFile(file: string, options: ImportOptions = {}): Promise<ImportResult> {
  const { out, onWarning, timeLimit = DEFAULT_TIME_LIMIT } = options;
  checkArguments(file, options);
  const inputs: string[] = [];
  const readFile: ReadFile = (path, namedAt) => {
    inputs.push(path);
    return readTextFile(path, namedAt);
  };
  const survey = surveyFile(file, readFile);
  const write = out === undefined ? undefined : openOutput(out, inputs);

  onWarning?.(
    `running the code of ${file} with your rights, in a scratch copy of its folder, for at most ${counted(timeLimit, 'second')}.`,
  );
  const answer = await runDynare(file, survey, options);
  const values = new Values(survey, answer, new MatlabFiles(file, readFile));
  const { draft, difference } = firstThatAgrees(drafts({ survey, answer, values }), file);

  const body = [...modelLines(draft), ...commandLines(draft, file, out ?? file), ''];
  const described = describe(draft);
  const text = [...headerLines(file, described.notes), ...body].join('\n');
  try {
    readModFile(CHECKED_FILE, readerOf(text));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new ComputationError(`its trends or commands cannot go into a plain file: ${error.reason}`, {
      file,
    });
  }
  await write?.(text);
  return { text, difference, ...described };
}
