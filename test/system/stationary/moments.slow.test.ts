import { Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { buildModel, loadModel } from '../../../src/models/load.js';
import { projectPath } from '../../support/folders.js';
import { expectClose, randomMatrices, range, relativeTo } from '../../models/support.js';

/** P_j = T_j (Σ_i Pr[s_{t-1} = i | s_t = j] P_i) T_j' + R_j R_j', repeated from zero until it settles. */
function plainRecursion({ matrices, transition, initial: { probabilities } }) {
  const [T, R] = ['T', 'R'].map((name) => matrices.map((regime) => new Matrix(regime[name])));
  let P = T.map(({ rows }) => Matrix.zeros(rows, rows));
  for (let settled = false; !settled;) {
    const before = P;
    P = T.map((_, j) => {
      const terms = before.map((P_i, i) =>
        Matrix.mul(P_i, (probabilities[i] * transition[i][j]) / probabilities[j]),
      );
      const mixed = terms.reduce((total, term) => total.add(term));
      return T[j].mmul(mixed).mmul(T[j].transpose()).add(R[j].mmul(R[j].transpose()));
    });
    settled = P.every((P_j, j) =>
      P_j.diag().every((variance, k) => variance - before[j].get(k, k) <= 1e-14 * variance),
    );
  }
  return P.map((matrix) => matrix.to2DArray());
}

describe('the stationary start at full size', () => {
  it('is the limit of the plain recursion for FGR2015, and is the same when states are left out', () => {
    const model = loadModel(projectPath('models/fgr2015.yaml'));
    const { system, spectralRadius, steadyState } = model.solve({ keep: [] });
    const { initial } = system;
    const limit = plainRecursion(system);
    expectClose(relativeTo(initial.covariances, limit), relativeTo(limit, limit), 1e-11);
    expect(initial.means).toEqual(steadyState);
    expect(spectralRadius).toBeCloseTo(0.985, 3);

    const whole = model.solve().system;
    const kept = system.states.map((name) => whole.states.indexOf(name));
    expect(kept).toHaveLength(17);
    const part = whole.initial.covariances.map((matrix) => kept.map((i) => kept.map((j) => matrix[i][j])));
    expectClose(relativeTo(part, limit), relativeTo(limit, limit), 1e-11);
  });

  it('is the limit of the plain recursion for a dense model of 60 states and 8 regimes', () => {
    const { matrix, transition } = randomMatrices(1);
    const regimes = Object.fromEntries(
      range(8, (regime) => [`r${regime}`, { T: matrix(60, 60, 0.19), R: matrix(60, 10) }]),
    );
    const { system } = buildModel({
      states: range(60, (state) => `s${state}`),
      observables: ['y'],
      chains: { c: { transition: transition(8, 20), regimes } },
    }).solve();
    const limit = plainRecursion(system);
    expectClose(relativeTo(system.initial.covariances, limit), relativeTo(limit, limit), 1e-11);
  });
});
