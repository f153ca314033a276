import { EigenvalueDecomposition, Matrix, solve } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { covarianceFactor } from '../../../src/numerics/linear-algebra.js';
import { longRunDistributions } from '../../../src/system/chains.js';
import { buildModel } from '../../../src/models/load.js';
import { isExplosive, meanSquareRadius } from '../../../src/system/stationary/stability.js';
import { expectClose, randomMatrices, range, relativeTo } from '../../models/support.js';

/** The matrix with blocks Q_ij M_j, which carries E[x 1(regime)] one period forward. */
function jumpOperator(blocks, Q) {
  const size = blocks[0].rows;
  const operator = Matrix.zeros(size * Q.length, size * Q.length);
  blocks.forEach((block, j) =>
    Q.forEach((row, i) => operator.setSubMatrix(Matrix.mul(block, row[j]), j * size, i * size)),
  );
  return operator;
}

const squared = (T) => new Matrix(T).kroneckerProduct(new Matrix(T));

/** The textbook route (Costa, Fragoso and Marques): raw moments of the state with a constant 1 added to it. */
function rawMoments({ matrices, transition, initial: { probabilities } }) {
  const size = matrices[0].T.length + 1;
  const augmented = matrices.map(({ T, c_alpha }) => [
    ...T.map((row, i) => [...row, c_alpha[i]]),
    range(size, (i) => Number(i === size - 1)),
  ]);
  const equations = Matrix.eye(matrices.length * size ** 2).sub(
    jumpOperator(augmented.map(squared), transition),
  );
  const sources = matrices.flatMap(({ R }, regime) => {
    const loadings = new Matrix([...R, R[0].map(() => 0)]);
    const source = loadings.mmul(loadings.transpose()).mul(probabilities[regime]).to1DArray();
    const last = (regime + 1) * size ** 2 - 1;
    equations.setRow(
      last,
      range(equations.columns, (column) => Number(column === last)),
    );
    return [...source.slice(0, -1), probabilities[regime]];
  });
  const raw = solve(equations, Matrix.columnVector(sources)).to1DArray();
  const moment = (regime, i, j) => raw[(regime * size + i) * size + j] / probabilities[regime];
  const means = matrices.map((_, regime) => range(size - 1, (i) => moment(regime, i, size - 1)));
  return {
    means,
    covariances: means.map((mean, regime) =>
      mean.map((first, i) => mean.map((second, j) => moment(regime, i, j) - first * second)),
    ),
  };
}

/** Raw moments about a distant origin lose digits, so they are taken a second time about the mean. */
function textbookMoments(system) {
  const { means } = rawMoments(system);
  const [centre] = means;
  const matrices = system.matrices.map(({ T, R, c_alpha }) => {
    const carried = new Matrix(T).mmul(Matrix.columnVector(centre)).to1DArray();
    return { T, R, c_alpha: c_alpha.map((value, i) => value + carried[i] - centre[i]) };
  });
  return { means, covariances: rawMoments({ ...system, matrices }).covariances };
}

/** Chain `a` switches T and the intercept, and chain `b` the noise. */
function randomDefinition(seed, { states, sizes, radius, persistence }) {
  const { matrix, transition } = randomMatrices(seed);
  const Q = sizes.map((size) => transition(size, persistence));
  const drawn = range(sizes[0], () => matrix(states, states));
  const factor = Math.sqrt(radius / meanSquareRadius(drawn, Q[0]));
  const regimes = (size, layer) => Object.fromEntries(range(size, (regime) => [`r${regime}`, layer(regime)]));
  return {
    states: range(states, (state) => `s${state}`),
    observables: ['y'],
    chains: {
      a: {
        transition: Q[0],
        regimes: regimes(sizes[0], (regime) => ({
          T: Matrix.mul(drawn[regime], factor).to2DArray(),
          c_alpha: matrix(1, states)[0],
        })),
      },
      b: { transition: Q[1], regimes: regimes(sizes[1], () => ({ R: matrix(states, 2) })) },
    },
  };
}

const shapes = range(24, (seed) => ({
  seed,
  states: 1 + (seed % 4),
  sizes: [1 + (seed % 3), 1 + (Math.floor(seed / 3) % 3)],
  radius: [0.5, 0.9, 0.99, 0.999, 0.3][seed % 5],
  persistence: seed % 7 === 0 ? 0 : 10,
}));

const scalarModel = (T, extra = {}) =>
  buildModel({ states: ['x'], observables: ['y'], matrices: { T: [[T]], R: [[1]] }, ...extra });
const twoRegimes = (transition, first, second, extra = {}) =>
  scalarModel('rho', {
    chains: { c: { transition, regimes: { a: { rho: first }, b: { rho: second } } } },
    ...extra,
  });

describe('the stationary start', () => {
  it.each(shapes)('equals the textbook moments of random model $seed', (shape) => {
    const { system } = buildModel(randomDefinition(shape.seed, shape)).solve();
    const { means, covariances } = textbookMoments(system);
    expectClose(system.initial.means, means, 1e-11 * Math.max(...means.flat().map(Math.abs)));
    expectClose(
      relativeTo(system.initial.covariances, covariances),
      relativeTo(covariances, covariances),
      1e-11,
    );
  });

  it('does not depend on the units of the states', () => {
    const inUnits = (unit) =>
      buildModel({
        states: ['a', 'b'],
        observables: ['y'],
        parameters: { unit },
        matrices: {
          T: [
            ['rho', '0.3 / unit'],
            ['-0.2 * unit', 0.9],
          ],
          R: [[1], ['unit']],
        },
        chains: {
          c: {
            transition: [
              [0.9, 0.1],
              [0.2, 0.8],
            ],
            regimes: { p: { rho: 0.99 }, q: { rho: 0.2 } },
          },
        },
      }).solve();
    const plain = inUnits(1);
    for (const unit of [1e-7, 1e7]) {
      const { system, spectralRadius } = inUnits(unit);
      const undone = system.initial.covariances.map((P) =>
        P.map((row, i) => row.map((value, j) => value / unit ** (i + j))),
      );
      expectClose(undone, plain.system.initial.covariances, 1e-10);
      expectClose(spectralRadius, plain.spectralRadius);
    }
  });

  it('exists with one explosive regime in a system that is mean-square stable', () => {
    const { system, spectralRadius } = twoRegimes(
      [
        [0.5, 0.5],
        [0.5, 0.5],
      ],
      1.2,
      0.4,
    ).solve();
    // With independent regimes, the variance is 1 / (1 − E[ρ²]) = 5.
    expectClose(spectralRadius, 0.8);
    expectClose(system.initial.covariances.flat(2), [1.44 * 5 + 1, 0.16 * 5 + 1]);
  });

  it('exists under forced alternation', () => {
    const variance = (1 + 4) / (1 - 4 * 0.09);
    expectClose(
      twoRegimes(
        [
          [0, 1],
          [1, 0],
        ],
        2,
        0.3,
      )
        .solve()
        .system.initial.covariances.flat(2),
      [variance, 0.09 * variance + 1],
    );
  });

  it('does not exist where switching destabilises two stable regimes', () => {
    const model = buildModel({
      states: ['a', 'b'],
      observables: ['y'],
      chains: {
        c: {
          transition: [
            [0.1, 0.9],
            [0.9, 0.1],
          ],
          regimes: {
            p: {
              T: [
                [0, 2],
                [0, 0.5],
              ],
            },
            q: {
              T: [
                [0.5, 0],
                [2, 0],
              ],
            },
          },
        },
      },
    });
    expect(() => model.solve()).toThrow('not mean-square stable');
  });

  it.each([1, -1, 1 - 1e-12])('is refused for a root of %d, pointing to a diffuse start', (root) => {
    expect(() => scalarModel(root).solve()).toThrow(/unit root.*"initial: diffuse"/);
    expect(scalarModel(root, { initial: 'diffuse' }).solve().system.initial.covariances).toEqual([[[1e6]]]);
  });

  it('is accurate for a root of 1 − 1e-6', () => {
    const root = 1 - 1e-6;
    expectClose(
      scalarModel(root).solve().system.initial.covariances[0][0][0] * (1 - root) * (1 + root),
      1,
      1e-9,
    );
  });

  it('gives a regime that dies out its own moments, if the chain can start in it', () => {
    const absorbing = [
      [0.9, 0.1],
      [0, 1],
    ];
    const { initial } = twoRegimes(absorbing, 0.6, 0.8, { initial: { probabilities: [1, 0] } }).solve()
      .system;
    expectClose(initial.covariances.flat(2), [1 / 0.64, 1 / 0.36]);
    const unreachable = twoRegimes(absorbing, 3, 0.8).solve().system.initial;
    expect(unreachable.probabilities).toEqual([0, 1]);
    expect(unreachable.covariances.flat(2).every(Number.isFinite)).toBe(true);
  });
});

describe('the mean-square radius', () => {
  it.each(range(8))('is the largest eigenvalue of the Kronecker operator of random system %i', (seed) => {
    const { matrix, transition } = randomMatrices(seed);
    const T = range(1 + (seed % 3), () => matrix(2 + (seed % 4), 2 + (seed % 4)));
    const Q = transition(T.length, seed % 2);
    const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(
      jumpOperator(T.map(squared), Q),
    );
    expectClose(
      meanSquareRadius(T, Q),
      Math.max(...realEigenvalues.map((real, k) => Math.hypot(real, imaginaryEigenvalues[k]))),
      1e-9,
    );
  });

  it.each(range(6))('agrees with the quick test of stability on both sides of 1, in system %i', (seed) => {
    const { matrix, transition } = randomMatrices(seed);
    const T = range(1 + (seed % 3), () => matrix(3, 3));
    const Q = transition(T.length, seed);
    for (const radius of [0.99, 1.01]) {
      const factor = Math.sqrt(radius / meanSquareRadius(T, Q));
      const matrices = T.map((drawn) => ({ T: Matrix.mul(drawn, factor).to2DArray(), R: matrix(3, 1) }));
      expect(isExplosive(matrices, Q)).toBe(radius > 1);
    }
  });

  it('is exactly 1 for a trend with drift and acceleration', () => {
    expect(
      meanSquareRadius(
        [
          [
            [1, 1, 0.5],
            [0, 1, 1],
            [0, 0, 1],
          ],
        ],
        [[1]],
      ),
    ).toBe(1);
  });
});

describe('the ergodic distribution', () => {
  it.each(range(6))('is left as it is by random chain %i', (seed) => {
    const Q = randomMatrices(seed).transition(2 + seed);
    const [distribution] = longRunDistributions(Q);
    expectClose(Matrix.rowVector(distribution).mmul(new Matrix(Q)).to1DArray(), distribution);
    expectClose(
      distribution.reduce((total, share) => total + share),
      1,
    );
  });

  it('stays accurate for regimes that almost never end', () => {
    expectClose(
      longRunDistributions([
        [1 - 1e-15, 1e-15],
        [3e-15, 1 - 3e-15],
      ]),
      [[0.75, 0.25]],
    );
  });
});

describe('the square root of a covariance', () => {
  it('reproduces random singular matrices whose variables are in very different units', () => {
    for (let seed = 0; seed < 200; seed++) {
      const size = 2 + (seed % 9);
      const loadings = new Matrix(
        randomMatrices(seed)
          .matrix(size, 1 + (seed % 7))
          .map((row, i) => row.map((value) => value * 100 ** (i - 4))),
      );
      const covariance = [loadings.mmul(loadings.transpose()).to2DArray()];
      const factor = new Matrix(covarianceFactor(covariance[0]));
      expectClose(
        relativeTo([factor.mmul(factor.transpose()).to2DArray()], covariance),
        relativeTo(covariance, covariance),
        1e-10,
      );
    }
  });

  it.each([
    [
      [
        [1, 2],
        [2, 1],
      ],
    ],
    [
      [
        [0, 1e-9],
        [1e-9, 1],
      ],
    ],
    [[[-1e-20]]],
  ])('does not exist for %j', (matrix) => {
    expect(covarianceFactor(matrix)).toBeUndefined();
  });
});

it('extends the moments to a state that is never lagged, where the mean switches', () => {
  const chains = {
    c: {
      transition: [
        [0.97, 0.03],
        [0.05, 0.95],
      ],
      regimes: { a: { mu: 0.5 }, b: { mu: 1.5 } },
    },
  };
  const startOf = (states, matrices) =>
    buildModel({ states, observables: ['y'], matrices, chains }).solve().system.initial;
  const alone = startOf(['x'], { c_alpha: ['mu'], T: [[0.5]], R: [[1]] });
  const withDouble = startOf(['x', 'double'], {
    c_alpha: ['mu', '2 * mu'],
    T: [
      [0.5, 0],
      [1, 0],
    ],
    R: [[1], [2]],
  });
  expectClose(
    withDouble.covariances,
    alone.covariances.map(([[P]]) => [
      [P, 2 * P],
      [2 * P, 4 * P],
    ]),
  );
});
