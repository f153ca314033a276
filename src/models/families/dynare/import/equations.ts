import { unlessRefused } from '../../../../runtime/errors.js';
import { evaluate } from '../../../expressions/evaluate.js';
import { parseExpression } from '../../../expressions/parse.js';
import type { Answer } from './answer.js';
import { blocksOf, type Survey } from './survey.js';

const REFERENCE = /\b(y|params|steady_state|x)\((?:it_\s*([+-]\s*\d+)?,\s*)?(\d+)\)/g;

/** One way to write the model block. */
export interface Equations {
  readonly variables: readonly string[];
  /** Declarations that go with them. */
  readonly preamble: readonly string[];
  readonly statements: readonly string[];
  /** The numbers of those that are replaced by their first-order form. */
  readonly linearised: readonly number[];
}

/** The equations as the user wrote them. */
export function ownEquations(survey: Survey, { variables, declaredCount }: Answer): Equations {
  return {
    variables: variables.slice(0, declaredCount),
    preamble: survey.predetermined.map(({ text }) => text),
    statements: blocksOf(survey, 'model').flatMap(({ body }) => body.map(({ text }) => text)),
    linearised: [],
  };
}

const dated = (name: string, shift: number): string =>
  shift === 0 ? name : `${name}(${shift > 0 ? '+' : ''}${shift})`;
const inBrackets = (value: number): string => (value < 0 ? `(${value})` : String(value));

/** Dynare's MATLAB for an expression, in the language of a .mod file, if it has a real value there. */
function translate(code: string, answer: Answer): string | undefined {
  const { variables, steadyState, means } = answer;
  const [parameters, exogenous] = [[...answer.parameters], [...answer.shocks, ...answer.deterministic]];
  const referred = (
    array: string,
    shift: string | undefined,
    position: string,
  ): readonly [string, number] => {
    const at = Number(position) - 1;
    if (array === 'params') return parameters[at];
    if (array === 'x') return [dated(exogenous[at], Number(shift?.replace(/\s/g, '') ?? 0)), means[at]];
    if (array === 'steady_state') return [`steady_state(${variables[at]})`, steadyState[at]];
    const { variable, shift: date } = answer.dated[at];
    return [dated(variables[variable], date), steadyState[variable]];
  };
  const written = (form: (name: string, value: number) => string): string =>
    code
      .replaceAll('~=', '!=')
      .replace(REFERENCE, (_, array: string, shift: string | undefined, position: string) =>
        form(...referred(array, shift, position)),
      );
  const value = unlessRefused(() =>
    evaluate(parseExpression(written((_, number) => `(${number})`)), () => NaN),
  );
  return Number.isFinite(value) ? written((name) => name) : undefined;
}

function firstOrderForm(equation: number, answer: Answer): string {
  const { variables, steadyState, shocks, means, slopes } = answer;
  const points = [
    ...answer.dated.map(
      ({ variable, shift }) => [dated(variables[variable], shift), steadyState[variable]] as const,
    ),
    ...shocks.map((name, at) => [name, means[at]] as const),
  ];
  const terms = points.flatMap(([name, level], at) => {
    const deviation = level === 0 ? name : `(${name} - ${inBrackets(level)})`;
    return slopes[equation][at] === 0 ? [] : [`${inBrackets(slopes[equation][at])}*${deviation}`];
  });
  return `0 = ${terms.join('\n    + ') || '0'}`;
}

/** What Dynare has solved, even where its point is not a steady state of the equations, as `steady(nocheck)` allows. */
export function firstOrderEquations(answer: Answer): Equations | undefined {
  const { variables, slopes } = answer;
  if (slopes.length === 0) return undefined;
  const statements = variables.map((_, equation) => firstOrderForm(equation, answer));
  return { variables, preamble: [], statements, linearised: variables.map((_, equation) => equation + 1) };
}

/**
 * As Dynare solves them: with its auxiliary variables, without trends, and with a planner's conditions. One that calls
 * a MATLAB function, or passes through complex numbers, is replaced by its first-order form.
 */
export function dynaresEquations(answer: Answer): Equations | undefined {
  const { variables, slopes, residualCode } = answer;
  if (slopes.length === 0) return undefined;
  const written = new Map<number, (string | undefined)[]>();
  const RESIDUAL = /(?:^ *lhs = (.*);\s*^ *rhs = (.*);\s*)?^ *residual\((\d+)\) = (.*);/gm;
  for (const [, left, right, number, whole] of residualCode.matchAll(RESIDUAL)) {
    const sides = whole === 'lhs - rhs' ? [left, right] : [whole, '0'];
    written.set(
      Number(number) - 1,
      sides.map((side) => translate(side, answer)),
    );
  }
  const linearised: number[] = [];
  const statements = variables.map((_, equation) => {
    const sides = written.get(equation);
    if (sides?.every((side) => side !== undefined)) return sides.join(' = ');
    linearised.push(equation + 1);
    return firstOrderForm(equation, answer);
  });
  return { variables, preamble: [], statements, linearised };
}
