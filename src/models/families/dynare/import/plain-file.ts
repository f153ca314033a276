import { basename, dirname, relative, resolve, sep } from 'node:path';
import type { Matrix } from '../../../../numerics/linear-algebra.js';
import { ESTIMATION_BLOCKS } from '../syntax/keywords.js';
import { commandOptions } from '../syntax/options.js';
import type { Statement } from '../syntax/statements.js';
import type { Answer } from './answer.js';
import type { Equations } from './equations.js';
import { blocksOf, type Survey } from './survey.js';
import type { Values } from './values.js';

/** `own`: the file's steady_state_model. `start`: Dynare's values start a search. `fixed`: they stand as they are. */
export type SteadyStateForm = 'own' | 'start' | 'fixed';

export interface Draft {
  readonly survey: Survey;
  readonly answer: Answer;
  readonly values: Values;
  readonly equations: Equations;
  readonly steadyState: SteadyStateForm;
}

const closed = (statement: string): string => `${statement.trim().replace(/\s*\n\s*/g, '\n    ')};`;

function block(opening: string, body: readonly string[]): string[] {
  return body.length === 0 ? [] : ['', closed(opening), ...body.map((line) => `  ${closed(line)}`), 'end;'];
}

export function wrapped(words: readonly string[], indent: string): string {
  return words
    .join(' ')
    .replace(/(.{1,100})(?: |$)/g, `$1\n${indent}`)
    .trimEnd()
    .replace(/\n\/\/$/, '');
}

function declaration(keyword: string, names: readonly string[]): string[] {
  return names.length === 0 ? [] : [`${wrapped([keyword, ...names], '  ')};`];
}

function steadyStateBlocks({ survey, answer, equations, steadyState }: Draft): string[] {
  const nonzero = (names: readonly string[], values: readonly number[]): string[] =>
    names.flatMap((name, at) => (values[at] === 0 ? [] : [`${name} = ${values[at]}`]));
  const starts = steadyState === 'fixed' ? [] : nonzero(equations.variables, answer.steadyState);
  const formulas = {
    own: blocksOf(survey, 'steady_state_model').flatMap(({ body }) => body.map(({ text }) => text)),
    start: [],
    fixed: equations.variables.map((name, at) => `${name} = ${answer.steadyState[at]}`),
  }[steadyState];
  return [
    ...block('initval', [...starts, ...nonzero(answer.shocks, answer.means)]),
    ...block('steady_state_model', formulas),
  ];
}

/** All that the solution in levels rests on. */
export function modelLines(draft: Draft, shockCovariance: Matrix = draft.answer.shockCovariance): string[] {
  const { answer, values, equations } = draft;
  const { shocks, deterministic, observables, means } = answer;
  return [
    ...declaration('var', equations.variables),
    ...declaration('varexo', shocks),
    ...declaration('parameters', [...answer.parameters.keys(), ...deterministic]),
    ...equations.preamble.map(closed),
    ...declaration('varobs', observables),
    '',
    ...values.assignments.map(closed),
    ...deterministic.map((name, at) => `${name} = ${means[shocks.length + at]};`),
    ...block('model', equations.statements),
    ...steadyStateBlocks(draft),
    ...block('shocks', [
      ...values.moments(shocks, shockCovariance),
      ...values.moments(observables, answer.errorCovariance),
    ]),
  ];
}

/** The command with its data file named from the new file's folder. */
function movedEstimation(command: Statement, file: string, out: string): string {
  const name = commandOptions(command).get('datafile')?.value;
  const path = name && relative(dirname(resolve(out)), resolve(dirname(file), name)).replaceAll(sep, '/');
  if (!path || path === name) return command.text;
  return command.text.replace(/\bdatafile\s*=\s*(?:'[^']*'|[^\s,)]+)/i, () => `datafile='${path}'`);
}

/** The trends, the estimation and the commands, as the file had them. */
export function commandLines({ survey, answer }: Draft, file: string, out: string): string[] {
  const { estimation, commands, blocks } = survey;
  const reached = answer.command === undefined ? undefined : commands[answer.command].statement;
  const isLoglinear = answer.loglinear || (reached && commandOptions(reached).has('loglinear'));
  const copied = (isWanted: (keyword: string) => boolean): string[] =>
    blocks
      .filter(({ keyword }) => isWanted(keyword))
      .flatMap(({ opening, body }) =>
        block(
          opening.text,
          body.map(({ text }) => text),
        ),
      );
  const solvesFirst = !estimation || reached !== estimation || answer.loglinear;
  return [
    ...copied((keyword) => keyword === 'observation_trends' || ESTIMATION_BLOCKS.has(keyword)),
    '',
    ...(solvesFirst ? [`stoch_simul(order=1${isLoglinear ? ', loglinear' : ''});`] : []),
    ...(estimation ? [closed(movedEstimation(estimation, file, out))] : []),
  ];
}

export function headerLines(file: string, notes: readonly string[]): string[] {
  const paragraphs = [`Written by regimelab import from ${basename(file)}.`, ...notes];
  return [...paragraphs.map((text) => `// ${wrapped([text], '// ')}`), ''];
}
