import { largest } from '../../../../numerics/dense.js';
import { dot, indices, tabulate, type Matrix, type Vector } from '../../../../numerics/linear-algebra.js';
import type { RegimeMatrices } from '../../../../system/system.js';
import { type Evaluator, expectation } from './evaluator.js';
import type { Expansion, Regimes } from './expansion.js';
import { type ErgodicExpansion, ergodicShares } from './partition.js';

/**
 * How far a solution is from meeting the nonlinear equations, when the past lies at the ergodic point and no shock
 * comes: each regime's largest expected error, as a share of its equation's size, averaged over the regimes.
 */
export function equationError(
  evaluator: Evaluator,
  { parameters, transition }: Regimes,
  { points, matrices }: Pick<Expansion, 'points'> & { readonly matrices: readonly RegimeMatrices[] },
  { regimes: [{ steadyState }], weights }: ErgodicExpansion,
): number {
  const past = tabulate(evaluator.form.stateCount, (state) => steadyState[state]);
  const dated = [...evaluator.modFile.occurrences].flatMap(([input, { kind, index, shift }]) =>
    kind === 'variable' && shift !== 'steady' ? [{ input, index, shift }] : [],
  );
  const horizon = dated.reduce((most, { shift }) => Math.max(most, shift), 0);
  const all = parameters.map((values, regime) => evaluator.valuesAt(values, points[regime]));

  const errorIn = (regime: number): number => {
    const now = advance(matrices[regime], past, 1);
    const residuals = expectation(transition[regime], (next) => {
      const path = [now, ...expectedPath(matrices, transition, now, next, horizon)];
      for (const { input, index, shift } of dated) {
        const value = (shift < 0 ? past : path[shift])[index];
        all[regime][input.id] = evaluator.form.variables[index].isLog ? Math.exp(value) : value;
      }
      return evaluator.residuals(all[regime], all[next]);
    });
    return largest(residuals.map((residual, equation) => residual * weights[equation]));
  };
  const error = ergodicShares(transition).reduce(
    (total, share, regime) => total + (share > 0 ? share * errorIn(regime) : 0),
    0,
  );
  return Number.isNaN(error) ? Infinity : error;
}

/** chance · c_alpha + T x */
function advance({ c_alpha, T }: RegimeMatrices, x: Vector, chance: number): Vector {
  return T.map((row, state) => chance * c_alpha[state] + dot(row, x));
}

/** [period after this][state], given the regime that comes first. */
function expectedPath(
  matrices: readonly RegimeMatrices[],
  transition: Matrix,
  now: Vector,
  first: number,
  horizon: number,
): Vector[] {
  const regimes = indices(matrices.length);
  let chances = regimes.map((regime) => Number(regime === first));
  // [regime]: the mean of the states over the paths that are in it, times its chance.
  let means: Matrix = chances.map((chance) => now.map((value) => chance * value));
  return tabulate(horizon, () => {
    const moved = regimes.map((regime) => advance(matrices[regime], means[regime], chances[regime]));
    const mix = (weightOf: (from: number) => number): Vector =>
      now.map((_, state) => regimes.reduce((total, from) => total + weightOf(from) * moved[from][state], 0));
    means = regimes.map((to) => mix((from) => transition[from][to]));
    chances = regimes.map((to) =>
      regimes.reduce((total, from) => total + chances[from] * transition[from][to], 0),
    );
    return mix(() => 1);
  });
}
