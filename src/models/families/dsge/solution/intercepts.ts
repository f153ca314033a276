import { indices } from '../../../../numerics/linear-algebra.js';
import { Dense, multiply, solveInPlace } from '../../../../numerics/dense.js';
import { expectationsOf, leadInto, lookAhead, type Problem, respond, type Response } from './response.js';

const LEAST_PIVOT = 1e-12;

/**
 * [regime][variable]: how far the chance of other steady states moves a regime's variables from its own, x̄_i:
 *
 *     x − x̄_i = d_i + T_i (x(-1) − x̄_i) + R_i e
 *
 * The constant in regime i's expectations is a surprise z_i, so that d_i = toResidual_i + toSurprises_i · z_i and
 *
 *     z_i = lead_i Σ_j Q_ij (d_j + (I − T_j)(x̄_j − x̄_i))
 *
 * This is exact for a linear model. Undefined where those equations are singular.
 */
export function solveShifts(
  problem: Problem,
  responses: readonly Response[],
  units: Float64Array,
): Float64Array[] | undefined {
  const { regimes, transition, sparsity } = problem;
  const count = sparsity.forward.length;
  const size = regimes.length * count;
  const [square, surprises] = [new Dense(size, size), new Dense(size, 1)];

  const expectations = expectationsOf(problem, responses);
  const direct = regimes.map(
    (regime, index) =>
      (regime.residual && respond(problem, regime, expectations[index])?.toResidual) ??
      new Dense(units.length, 1),
  );

  regimes.forEach((regime, from) => {
    responses.forEach(({ toLags, toSurprises }, to) => {
      const levels = units.map(
        (unit, variable) => (regimes[to].steadyState[variable] - regime.steadyState[variable]) / unit,
      );
      const gap = new Dense(levels.length, 1, levels);
      const drift = lookAhead(
        problem,
        leadInto(regime, to),
        gap.subtract(multiply(toLags, gap.pick(sparsity.lagged))).addScaled(direct[to], 1),
      );
      const feedback = lookAhead(problem, leadInto(regime, to), toSurprises);
      surprises.addBlock(drift, from * count, 0, transition[from][to]);
      square.addBlock(feedback, from * count, to * count, transition[from][to]);
    });
  });

  if (!solveInPlace(square.subtractFromIdentity(), surprises, LEAST_PIVOT)) return undefined;
  return responses.map(({ toSurprises }, regime) => {
    const own = surprises.pick(indices(count).map((row) => regime * count + row));
    return multiply(toSurprises, own)
      .addScaled(direct[regime], 1)
      .values.map((shift, variable) => shift * units[variable]);
  });
}
