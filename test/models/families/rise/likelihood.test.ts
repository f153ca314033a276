import { expect, it } from 'vitest';
import { filterData } from '../../../../src/index.js';
import { loadFiles } from './support.js';

const MODEL = `@endogenous push gap
@exogenous eta noise
@observables gap
@parameters bound_tp_1_2 bound_tp_2_1
@parameters(bound,2) keep size
@model
  push = keep*push{-1} + size*eta;
  gap = push + 0.5*noise;
@parameterization
  bound_tp_1_2, 0.05; bound_tp_2_1, 0.3;
  keep(bound,1), 0.7; keep(bound,2), -0.3;
  size(bound,1), 0.4; size(bound,2), 1.5;`;
const GAP = [
  -0.81322, -1.00444, -1.15303, -0.5903, -1.08458, 0.77074, -0.55458, 0.73506, 1.48203, -0.01853, -1.41503,
  1.29703, 0.25528, -0.70799, -1.30846, 0.14252, 0.24115, -0.2986, -0.89077, -1.00205, -1.56785, -1.83316,
  0.29078, -1.68242, -0.59579, -0.50305, 0.07534, 0.21395, 1.88737, -1.75452, 1.73124, -1.10798, -2.37256,
  -0.19134, -0.37915, -0.43838, 0.19856, 1.71816, -0.30778, -1.02276, -0.14251, 0.05714, 0.74528, 1.53293,
  0.46566, 1.13011, -0.08394, -0.64629, 0.73549, -0.53498, 0.43768, 0.41886, -0.73291, -1.26181, -0.42336,
  -0.24963, -0.8267, 0.02741, 0.92502, 0.78612,
];
/** From numpy, with the two conventions of RISE that the manual states. */
const RISE_LOG_LIKELIHOOD = -84.79200557793054;

const weighted = (weights, values) => weights.reduce((sum, weight, at) => sum + weight * values[at], 0);

/** IMM(1) for the one state that is carried. The start is RISE's, unless one is given for period 0. */
function logLikelihoodOf({ matrices, transition }, { withSpread, start }) {
  const [T, R] = ['T', 'R'].map((name) => matrices.map((regime) => regime[name][0][0]));
  let chances = [6 / 7, 1 / 7];
  const first = weighted(chances, R) ** 2 / (1 - weighted(chances, T) ** 2);
  let [means, variances, total] = [[0, 0], start, 0];
  for (const y of GAP) {
    const steps = [0, 1].map((to) => {
      const moves = chances.map((chance, from) => chance * transition[from][to]);
      const weights = moves.map((move) => move / (moves[0] + moves[1]));
      const mixed = weighted(weights, means);
      const spreads = variances?.map((own, from) => own + (withSpread ? (means[from] - mixed) ** 2 : 0));
      const P = spreads ? T[to] ** 2 * weighted(weights, spreads) + R[to] ** 2 : first;
      const [v, F] = [y - T[to] * mixed, P + 0.25];
      const density = ((moves[0] + moves[1]) * Math.exp(-(v ** 2) / (2 * F))) / Math.sqrt(2 * Math.PI * F);
      return { density, mean: T[to] * mixed + (P / F) * v, variance: P - P ** 2 / F };
    });
    const density = steps[0].density + steps[1].density;
    total += Math.log(density);
    chances = steps.map((step) => step.density / density);
    [means, variances] = ['mean', 'variance'].map((key) => steps.map((step) => step[key]));
  }
  return total;
}

it("RISE's likelihood differs from ours by its two conventions alone", async () => {
  const model = loadFiles({ 'm.rs': MODEL });
  const { system } = model.solve();
  expect(logLikelihoodOf(system, { withSpread: false })).toBeCloseTo(RISE_LOG_LIKELIHOOD, 9);
  const start = system.initial.covariances.map(([[variance]]) => variance);
  const { logLikelihood } = await filterData(model, { gap: GAP }, { filter: 'imm(1)' });
  expect(logLikelihood).toBeCloseTo(logLikelihoodOf(system, { withSpread: true, start }), 9);
});
