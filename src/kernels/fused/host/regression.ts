// A regime's equations, rewritten so that states and observables alike depend on last period's states alone.
import { zerosIn, type Algebra } from '../../../numerics/algebra.js';
import { tabulate } from '../../../numerics/linear-algebra.js';
import type { RegimeMatrices } from '../../../system/system.js';

/** value = intercept + coefficients · regressors + noise · (η, ε) */
export interface Equation<Value = number> {
  readonly intercept: Value;
  readonly coefficients: readonly Value[];
  readonly noise: readonly Value[];
}

export interface Regression<Value = number> {
  state(index: number): Equation<Value>;
  readonly observables: readonly Equation<Value>[];
}

/** Regresses on the given lagged states of α_{t-1}. */
export function regressOnLagged<Value>(
  matrices: RegimeMatrices<Value>,
  lagged: readonly number[],
  algebra: Algebra<Value>,
): Regression<Value> {
  const { c_alpha, T, R, g } = matrices;
  const noMeasurementNoise = zerosIn(algebra, g[0].length);
  const states = T.map((row, index) => ({
    intercept: c_alpha[index],
    coefficients: lagged.map((column) => row[column]),
    noise: R[index].concat(noMeasurementNoise),
  }));
  return {
    state: (index) => states[index],
    observables: observe(matrices, states, lagged.length, algebra),
  };
}

/** Regresses on α_t itself, for a start that describes period 1. */
export function regressOnCurrent<Value>(
  { c_y, Z, g }: RegimeMatrices<Value>,
  algebra: Algebra<Value>,
): Regression<Value> {
  return {
    state: (index) => ({
      intercept: algebra.zero,
      coefficients: Z[0].map((_, column) => (column === index ? algebra.one : algebra.zero)),
      noise: zerosIn(algebra, g[0].length),
    }),
    observables: Z.map((coefficients, row) => ({ intercept: c_y[row], coefficients, noise: g[row] })),
  };
}

/** y = c_y + Z α + g ε, with the equations of α put in. */
function observe<Value>(
  { c_y, Z, g, R }: RegimeMatrices<Value>,
  states: readonly Equation<Value>[],
  width: number,
  algebra: Algebra<Value>,
): Equation<Value>[] {
  return Z.map((line, row) => {
    const read = states.filter((_, state) => line[state] !== algebra.zero);
    const loadings = line.filter((loading) => loading !== algebra.zero);
    const loaded = (part: (state: Equation<Value>) => Value): Value => algebra.dot(loadings, read.map(part));
    return {
      intercept: algebra.add(
        c_y[row],
        loaded(({ intercept }) => intercept),
      ),
      coefficients: tabulate(width, (column) => loaded(({ coefficients }) => coefficients[column])),
      noise: [...tabulate(R.at(0)?.length ?? 0, (shock) => loaded(({ noise }) => noise[shock])), ...g[row]],
    };
  });
}
