import { tabulate, type Matrix, type Vector } from '../../../../numerics/linear-algebra.js';

/** A variable of Dynare's equations at one date. */
export interface Dated {
  readonly variable: number;
  readonly shift: number;
}

/** What Dynare holds when it first solves the model. Indices count from 0. */
export interface Answer {
  /** The solving command that it reached, if any. */
  readonly command?: number;
  /** Whether MATLAB code had asked for loglinear by then. All else here is in levels. */
  readonly loglinear: boolean;
  /** The declared ones, then Dynare's auxiliary ones. */
  readonly variables: readonly string[];
  readonly declaredCount: number;
  readonly shocks: readonly string[];
  /** The names that varexo_det declares. */
  readonly deterministic: readonly string[];
  readonly observables: readonly string[];
  readonly parameters: ReadonlyMap<string, number>;
  readonly steadyState: Vector;
  /** The means of the shocks, and then of the deterministic ones. */
  readonly means: Vector;
  readonly shockCovariance: Matrix;
  readonly errorCovariance: Matrix;
  /** x = toLags · x(-1)[lagged] + toShocks · e, in deviations. */
  readonly lagged: readonly number[];
  readonly toLags: Matrix;
  readonly toShocks: Matrix;
  readonly dated: readonly Dated[];
  /** [equation][dated variable, then shock]. Empty where Dynare gives none. */
  readonly slopes: Matrix;
  /** The MATLAB in which Dynare wrote the equations, or nothing. */
  readonly residualCode: string;
  /** The parameters that the steady state's code sets, or sets others from. */
  readonly linked: readonly string[];
}

/** Each line of `text` is a key and its words. */
export function readAnswer(text: string, residualCode: string): Answer {
  const lines = new Map(
    text.split('\n').map((line) => {
      const [key, ...rest] = line.trim().split(/\s+/);
      return [key, rest];
    }),
  );
  const words = (key: string): string[] => lines.get(key) ?? [];
  const numbers = (key: string): number[] =>
    words(key).map((word) => Number(word.replace('Inf', 'Infinity')));
  const matrix = (key: string, rows: number): Matrix => {
    const all = numbers(key);
    const width = all.length / rows;
    return Number.isInteger(width) ? tabulate(rows, (row) => all.slice(row * width, (row + 1) * width)) : [];
  };
  const [variables, shocks, observables, parameters] = [
    'variables',
    'shocks',
    'observables',
    'parameters',
  ].map(words);
  const [[command], values, dated] = ['command', 'values', 'dated'].map(numbers);
  return {
    command: command > 0 ? command - 1 : undefined,
    loglinear: numbers('loglinear')[0] > 0,
    variables,
    declaredCount: numbers('declaredCount')[0],
    shocks,
    deterministic: words('deterministic'),
    observables,
    parameters: new Map(parameters.map((name, at) => [name, values[at]])),
    steadyState: numbers('steadyState'),
    means: numbers('means'),
    shockCovariance: matrix('shockCovariance', shocks.length),
    errorCovariance: matrix('errorCovariance', observables.length),
    lagged: numbers('lagged').map((index) => index - 1),
    toLags: matrix('toLags', variables.length),
    toShocks: matrix('toShocks', variables.length),
    dated: tabulate(dated.length / 2, (at) => ({ variable: dated[2 * at] - 1, shift: dated[2 * at + 1] })),
    slopes: lines.has('slopes') ? matrix('slopes', variables.length) : [],
    residualCode,
    linked: numbers('linked').map((index) => parameters[index - 1]),
  };
}
