// A regime's equations, rewritten so that states and observables alike depend on last period's states alone.
import type { Arithmetic } from '../../../numerics/arithmetic.js';
import { tabulate, zeroVector, type Vector } from '../../../numerics/linear-algebra.js';
import type { RegimeMatrices } from '../../../system/system.js';

/** value = intercept + coefficients · regressors + noise · (η, ε) */
export interface Equation {
  readonly intercept: number;
  readonly coefficients: Vector;
  readonly noise: Vector;
}

export interface Regression {
  state(index: number): Equation;
  readonly observables: readonly Equation[];
}

/** On the given lagged states of α_{t-1}. */
export function regressOnLagged(
  matrices: RegimeMatrices,
  lagged: readonly number[],
  arithmetic: Arithmetic,
): Regression {
  const { c_alpha, T, R, g } = matrices;
  const noMeasurementNoise = zeroVector(g[0].length);
  const states = T.map((row, index) => ({
    intercept: c_alpha[index],
    coefficients: lagged.map((column) => row[column]),
    noise: R[index].concat(noMeasurementNoise),
  }));
  return {
    state: (index) => states[index],
    observables: observe(matrices, states, lagged.length, arithmetic),
  };
}

/** On α_t itself, for a start that describes period 1. */
export function regressOnCurrent({ c_y, Z, g }: RegimeMatrices): Regression {
  return {
    state: (index) => ({
      intercept: 0,
      coefficients: Z[0].map((_, column) => Number(column === index)),
      noise: zeroVector(g[0].length),
    }),
    observables: Z.map((coefficients, row) => ({ intercept: c_y[row], coefficients, noise: g[row] })),
  };
}

/** y = c_y + Z α + g ε, with the equations of α put in. */
function observe(
  { c_y, Z, g, R }: RegimeMatrices,
  states: readonly Equation[],
  width: number,
  arithmetic: Arithmetic,
): Equation[] {
  return Z.map((line, row) => {
    const read = states.filter((_, state) => line[state] !== 0);
    const loadings = line.filter((loading) => loading !== 0);
    const loaded = (part: (state: Equation) => number): number => arithmetic.dot(loadings, read.map(part));
    return {
      intercept: arithmetic.add(
        c_y[row],
        loaded(({ intercept }) => intercept),
      ),
      coefficients: tabulate(width, (column) => loaded(({ coefficients }) => coefficients[column])),
      noise: [...tabulate(R.at(0)?.length ?? 0, (shock) => loaded(({ noise }) => noise[shock])), ...g[row]],
    };
  });
}
