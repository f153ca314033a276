// This folder says what drove the data. `shocks.ts` smooths the shocks, this file splits each smoothed path among
// them, and `replay.ts` runs them through other regimes. `moments.ts` does the same for the variance in the long run.
// Each part of a path is carried forward by T, averaged over the period's regimes.
import { Dense, solveInPlace } from '../../numerics/dense.js';
import { dot, indices, pick, zeroVector, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import { restingPoints } from '../../system/steady-state.js';
import { equationsAt, hasVaryingMatrices, patternsOf } from '../../system/schedule.js';
import type { RegimeMatrices, SwitchingSystem } from '../../system/system.js';
import { applied, averageEquations, minus, plus, weightedSum } from '../expectations.js';
import type { Decomposition } from '../result.js';
import { partName } from './parts.js';
import { inOwnUnits, type SmoothedSample } from './shocks.js';

/** One period's worth of a part: its states, and what it adds to the observables beside Z times those. */
interface Share {
  readonly states: Vector;
  readonly direct?: Vector;
}

/** [shock][state]: the B of R = B L, which one unit of each shock moves. A shock that others determine has 0. */
function unitImpacts(R: Matrix, L: Matrix): Matrix {
  const free = indices(L.length).filter((shock) => L[shock][shock] !== 0);
  const [square, right] = [new Dense(free.length, free.length), new Dense(free.length, R.length)];
  free.forEach((column, row) => {
    free.forEach((shock, at) => square.add(row, at, L[shock][column]));
    R.forEach((loadings, state) => right.add(row, state, loadings[column]));
  });
  solveInPlace(square, right);
  return L.map((_, shock) => {
    const row = free.indexOf(shock);
    return R.map((_, state) => (row < 0 ? 0 : right.at(row, state)));
  });
}

/**
 * What the parts are measured from: where the equations rest when they are averaged over the regimes that the
 * model starts in. With a unit root it is the mean of the start, from which the states may `drift`.
 */
function referencePoint({
  matrices,
  initial,
}: SwitchingSystem): Record<'states' | 'observables' | 'drift', Vector> {
  const { probabilities, means } = initial;
  const average = averageEquations(matrices, probabilities);
  const size = average.T.length;
  const resting = restingPoints([{ ...matrices[0], ...average }])?.[0];
  const states = resting ?? weightedSum(size, probabilities, (regime) => means[regime]);
  return {
    states,
    observables: plus(average.c_y, applied(average.Z, states)),
    drift: resting ? zeroVector(size) : minus(plus(average.c_alpha, applied(average.T, states)), states),
  };
}

/**
 * Of the `reported` states and of every observable. `system` is the model's own, with no regimes imposed, and
 * `factors` turn each regime's η into the shocks' own units.
 */
export function decompose(
  system: SwitchingSystem,
  sample: SmoothedSample,
  reported: readonly number[],
  factors?: readonly Matrix[],
): Omit<Decomposition, 'logVariables'> {
  const { matrices, shocks, schedule } = system;
  const nothing = zeroVector(system.states.length);
  const reference = referencePoint(system);
  const sizes = inOwnUnits(sample, factors);
  const impactsOf = ({ R }: RegimeMatrices, regime: number): Matrix =>
    factors ? unitImpacts(R, factors[regime]) : shocks.map((_, shock) => R.map((row) => row[shock]));
  const constantImpacts = hasVaryingMatrices(system) ? undefined : matrices.map(impactsOf);
  const has = {
    switching: matrices.length > 1,
    regressors: (schedule?.c_y ?? schedule?.c_alpha ?? schedule?.entries) !== undefined,
    'measurement error': patternsOf(system).some(({ g }) => g.some((row) => dot(row, row) !== 0)),
  };
  const further = (['regressors', 'measurement error', 'switching'] as const).filter((name) => has[name]);

  let byShock: Matrix = shocks.map(() => nothing);
  let byRegressors: Vector = nothing;
  let byStart = minus(sample.start ?? sample.states[0], reference.states);
  const periods = sample.probabilities.map((probabilities, period) => {
    const equations = equationsAt(system, period);
    const { c_y, Z, c_alpha, T } = averageEquations(equations, probabilities);
    const impacts = constantImpacts ?? equations.map(impactsOf);
    byShock = byShock.map((before, shock) => {
      const byRegime = sizes[period].map((size) => size[shock]);
      return plus(
        applied(T, before),
        weightedSum(T.length, byRegime, (regime) => impacts[regime][shock]),
      );
    });
    if (period > 0 || sample.start) byStart = plus(applied(T, byStart), reference.drift);

    const shares: Share[] = [...byShock, byStart].map((states) => ({ states }));
    shares.push({
      states: reference.states,
      direct: minus(reference.observables, applied(Z, reference.states)),
    });
    if (has.regressors) {
      // The constant matrices are those of the first period's regressors.
      const first = averageEquations(matrices, probabilities);
      const moved = (now: Matrix, then: Matrix): Vector =>
        minus(applied(now, reference.states), applied(then, reference.states));
      byRegressors = plus(applied(T, byRegressors), minus(c_alpha, first.c_alpha), moved(T, first.T));
      shares.push({ states: byRegressors, direct: plus(minus(c_y, first.c_y), moved(Z, first.Z)) });
    }
    if (has['measurement error']) shares.push({ states: nothing, direct: sample.measurementErrors[period] });

    const states = shares.map((share) => pick(share.states, reported));
    const observables = shares.map(({ states, direct }) =>
      plus(applied(Z, states), ...(direct ? [direct] : [])),
    );
    if (has.switching) {
      states.push(minus(pick(sample.states[period], reported), plus(...states)));
      observables.push(minus(sample.observables[period], plus(...observables)));
    }
    const byVariable = (parts: Matrix): Matrix => parts[0].map((_, at) => parts.map((part) => part[at]));
    return { states: byVariable(states), observables: byVariable(observables) };
  });

  return {
    parts: [...shocks, ...['start', 'steady state', ...further].map((name) => partName(name, shocks))],
    states: periods.map(({ states }) => states),
    observables: periods.map(({ observables }) => observables),
  };
}
