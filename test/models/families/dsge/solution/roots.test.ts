import { Matrix } from 'ml-matrix';
import { expect, it } from 'vitest';
import { solveText } from '../support.js';

// Neither the chain nor the blocks are the same backwards, so no transpose goes unseen.
const Q = [
  [0.3, 0.7, 0],
  [0.1, 0.2, 0.7],
  [0.6, 0, 0.4],
];
const REGIMES = [
  { a: 1.8, b: 0.9, c: 0, d: 0.1, k: 1 },
  { a: 0.8, b: 0, c: 1.5, d: 0.4, k: 1.6 },
  { a: 0.2, b: -0.7, c: 0.5, d: 1.9, k: 0.7 },
];

const model = (factor) => `var x y; varexo e; parameters a b c d k; a = 0; b = 0; c = 0; d = 0; k = 1;
  model; x = ${factor} * a * x(+1) + b * y(+1) + e; y = c * x(+1) + d * y(+1); end;
  shocks; var e; stderr 1; end;`;

/** The growth of X_i ← Σ_j Q_ij F_ij X_j F_ij′, by iterating it. */
function radiusOf(F) {
  let [X, growth] = [Q.map(() => Matrix.eye(2)), 1];
  for (let step = 0; step < 200; step++) {
    const term = (i, j) =>
      F(i, j)
        .mmul(X[j])
        .mmul(F(i, j).transpose())
        .mul(Q[i][j] / growth);
    X = Q.map((row, i) => row.reduce((total, _, j) => total.add(term(i, j)), Matrix.zeros(2, 2)));
    growth = X[0].trace();
  }
  return growth;
}

it.each([
  ['k', (i) => REGIMES[i].k],
  ['k(+1)', (_, j) => REGIMES[j].k],
])('has the radius of the forward blocks, with a lead that is scaled by %s', (factor, scale) => {
  const radius = radiusOf((i, j) => {
    const { a, b, c, d } = REGIMES[i];
    return new Matrix([
      [scale(i, j) * a, b],
      [c, d],
    ]);
  });
  expect(solveText(model(factor), REGIMES, Q).uniquenessWarnings()).toEqual([
    expect.stringContaining(radius.toFixed(4)),
  ]);
});
