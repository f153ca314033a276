import { readFileSync } from 'node:fs';
import { Matrix, solve } from 'ml-matrix';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { IterationMap } from '../../../../src/models/families/dsge/solution/iteration-map.js';
import { DsgeSolver } from '../../../../src/models/families/dsge/solver.js';
import { projectPath } from '../../../support/folders.js';
import { errorOf, expectClose, impulseResponses, readText, solveText, solveWith } from './support.js';

const Q = [
  [0.9, 0.1],
  [0.3, 0.7],
];

const scalar = (lead, lag) => `var x; varexo e; parameters a b mu s; a = ${lead}; b = ${lag}; mu = 0; s = 1;
model; x = mu + a*x(+1) + b*x(-1) + e; end; shocks; var e; stderr s; end;`;

describe('one regime', () => {
  it.each([
    [0.5, 0.3],
    [0, 0.9],
    [0.9, 0],
    [-0.6, 0.2],
    [0.4999999, 0.4999999],
    [0.4, 0.6],
  ])('x = %d E x(+1) + %d x(-1) + e has the smaller root of its quadratic', (a, b) => {
    const root = (2 * b) / (1 + Math.sqrt(1 - 4 * a * b));
    const [{ T, R }] = solveText(scalar(a, b)).matrices;
    expectClose([T, R], [root, 1 / (1 - a * root)], 1e-9);
  });

  it.each([
    ['two stable roots', 1.2, 0.05, 'indeterminate', '2 stable roots for 1 lagged variable'],
    ['a stable complex pair', 2, 0.5, 'indeterminate', 'modulus 0.5'],
    ['a stable root and no lag', 1.5, 0, 'indeterminate', 'modulus 0.666667'],
    ['a forward unit root', 1, 0, 'indeterminate', 'modulus 1'],
    ['an explosive lag', 0, 1.1, 'no-stable-solution', 'modulus 1.1'],
    ['two explosive roots', 0.2, 1.2, 'no-stable-solution', '0 stable roots for 1 lagged variable'],
    ['an explosive complex pair', 0.5, 2, 'no-stable-solution', 'modulus 2'],
  ])('with %s is refused', (_, a, b, failure, cause) => {
    const error = errorOf(() => solveText(scalar(a, b)));
    expect(error).toMatchObject({ failure, place: { file: 'm.mod', line: 2 } });
    expect(error.message).toContain(cause);
  });

  it('is refused when the stable root belongs to the wrong variable', () => {
    const text = 'var k x; model; k = 2*k(-1); x = 2*x(+1); end;';
    expect(errorOf(() => solveText(text)).message).toContain('rank condition');
  });

  it('is refused when one equation repeats another', () => {
    const text = 'var x y; varexo e; model; x + y = 0.3*x(-1) + e; 0.1*x + 0.1*y = 0.03*x(-1) + e/10; end;';
    expect(errorOf(() => solveText(text)).message).toContain('singular');
  });

  it('finds the solution in which debt pins inflation down', () => {
    const { matrices, states } = solveText(
      readFileSync(projectPath('test/models/families/dsge/files/fiscal.mod'), 'utf8'),
    );
    const [inflation, debt] = ['inflation', 'debt'].map((name) => states.indexOf(name));
    const path = impulseResponses(matrices[0], states.length, 200);
    expect(path[0][inflation][1]).toBeLessThan(-0.1);
    expectClose(path[1][inflation][1], 0.6 * path[0][inflation][1]);
    expectClose(path.at(-1)[debt], [0, 0], 1e-9);
  });

  it('carries long lags and lagged shocks in states, and long leads in none', () => {
    const { states, matrices } = solveText(`var x y; varexo e;
      model; x = 0.5*x(-2) + e(-2); y = x(+2); end; shocks; var e = 1; end;`);
    expect(states.toSorted()).toEqual(['e', 'e(-1)', 'x', 'x(-1)', 'y']);
    expectClose(impulseResponses(matrices[0], 2, 5), [
      [0, 1],
      [0, 0],
      [1, 0.5],
      [0, 0],
      [0.5, 0.25],
    ]);
  });
});

describe('the steady state', () => {
  const growth = (scale, start) => `var c k y; varexo e;
    model; 1/c = 0.95/c(+1)*0.3*y(+1)/k; y = ${scale}^0.7*exp(e)*k(-1)^0.3; c + k = y; end;
    initval; ${start} end; shocks; var e = 1; end;`;

  it.each([
    [1, ''],
    [1, 'c = 50; k = 0.001; y = 3;'],
    [1e9, 'c = 1e8; k = 1e8; y = 1e9;'],
    [1e-7, 'c = 1e-7; k = 1e-7; y = 1e-7;'],
  ])("and solution of Brock and Mirman's model are found in units of %d from '%s'", (scale, start) => {
    const { steadyState, matrices } = solveText(growth(scale, start));
    const k = (0.3 * 0.95) ** (1 / 0.7);
    const levels = [k ** 0.3 - k, k, k ** 0.3];
    expectClose(
      steadyState[0].map((level) => level / scale),
      levels,
    );
    expectClose(
      matrices[0].T,
      levels.map((level) => [0, (0.3 * level) / k, 0]),
    );
    expectClose(
      matrices[0].R.map(([response]) => response / scale),
      levels,
    );
  });

  it('of a unit root stays at its starting value', () => {
    const text = 'var p w; varexo e; model; p = p(-1) + e; w^2 = p; end; initval; p = 4; w = 2; end;';
    expect(solveText(text).steadyState).toEqual([[4, 2]]);
  });

  it('comes from the equations tagged [static]', () => {
    const text = 'var p; varexo e; model; [dynamic] p = p(-1) + e; [static] p = 3; end;';
    expect(solveText(text)).toMatchObject({ steadyState: [[3]], matrices: [{ T: [[1]] }] });
  });

  it.each([
    ['x = x(-1) + 1;\nend;', 2, 'equation 1 is off by -1'],
    ["[name='square'] x^2 = -1;\nend;", 2, 'equation 1 ("square")'],
    ['exp(x) = 0;\nend;', 2, 'no steady state'],
    ['1/x = 0;\nend; initval; x = 1; end;', 2, 'no steady state'],
    [
      'x = 0.5*x(-1) + 1;\nend; steady_state_model; x = 2.001; end;',
      2,
      'steady_state_model, equation 1 is off by 0.0005',
    ],
    ['x = 1;\nend; steady_state_model; z = sqrt(-1);\nx = z; end;', 3, '"z" is not a finite number'],
  ])('is reported missing, with the line at fault (%#)', (rest, line, cause) => {
    const error = errorOf(() => solveText(`var x; model;\n${rest}`));
    expect(error).toMatchObject({ failure: 'no-steady-state', place: { line } });
    expect(error.message).toContain(cause);
  });
});

describe('switching', () => {
  /** (diag(diagonal) − weight · Q)⁻¹ right */
  const solveWithQ = (diagonal, weight, right) =>
    solve(Matrix.diag(diagonal).sub(Matrix.mul(Q, weight)), Matrix.columnVector(right)).to1DArray();

  it('of an intercept matches the closed form', () => {
    // With x = c_i + t x(-1) + r e, the constants satisfy (1 − a t) c = mu + a Q c.
    const [a, b, mu] = [0.5, 0.3, [1, -2]];
    const t = (1 - Math.sqrt(1 - 4 * a * b)) / (2 * a);
    const { matrices, steadyState } = solveText(scalar(a, b), [{ mu: mu[0] }, { mu: mu[1] }], Q);
    expectClose(
      matrices.map(({ c_alpha }) => c_alpha),
      solveWithQ([1 - a * t, 1 - a * t], a, mu),
    );
    expectClose(
      matrices.map(({ T }) => T),
      [t, t],
    );
    expectClose(
      steadyState,
      mu.map((intercept) => intercept / (1 - a - b)),
    );
  });

  it("of a policy rule and its target matches Davig and Leeper's Fisher model", () => {
    // phi_i (π − target_i) + target_i = E π(+1) + r, so that π = c_i + d_i r.
    const [phi, target, rho] = [[2, 0.95], [2, 6], 0.8];
    const text = `var p r; varexo e; parameters phi target;
      model(linear); phi*(p - target) + target = p(+1) + r; r = ${rho}*r(-1) + e; end; shocks; var e = 1; end;`;
    const solution = solveText(
      text,
      [0, 1].map((regime) => ({ phi: phi[regime], target: target[regime] })),
      Q,
    );
    const c = solveWithQ(
      phi,
      1,
      [0, 1].map((regime) => (phi[regime] - 1) * target[regime]),
    );
    const d = solveWithQ(phi, rho, [1, 1]);
    solution.matrices.forEach(({ c_alpha, T, R }, regime) => {
      expectClose(
        [c_alpha, T, R],
        [
          [c[regime], 0],
          [0, rho * d[regime], 0, rho],
          [d[regime], 1],
        ],
      );
    });
    expect(solution.uniquenessWarnings()).toEqual([]);
  });

  it('of slopes and intercepts together satisfies the equation in every regime', () => {
    const regimes = [
      { a: 0.5, b: 0.3, mu: 1 },
      { a: 0.1, b: 1.02, mu: -2 },
    ];
    const solved = solveText(scalar(0, 0), regimes, Q).matrices;
    const next = (regime, x) => solved[regime].c_alpha[0] + solved[regime].T[0][0] * x;
    regimes.forEach(({ a, b, mu }, regime) => {
      for (const before of [0, 3]) {
        const x = next(regime, before);
        expectClose(x, mu + a * (Q[regime][0] * next(0, x) + Q[regime][1] * next(1, x)) + b * before);
      }
    });
    expect(solved[1].T[0][0]).toBeGreaterThan(1);
  });

  it('keeps apart regimes that have the same equations but expect different futures', () => {
    const transition = [
      [0.9, 0, 0.1],
      [0, 0.5, 0.5],
      [0.2, 0.2, 0.6],
    ];
    const b = [0.3, 0.3, 0.1];
    const t = solveText(
      scalar(0.5, 0),
      b.map((value) => ({ b: value })),
      transition,
    ).matrices.map(({ T }) => T[0][0]);
    const expected = transition.map((row) => row.reduce((sum, chance, next) => sum + chance * t[next], 0));
    expectClose(
      t,
      b.map((value, regime) => value / (1 - 0.5 * expected[regime])),
    );
  });

  it('only warns where uniqueness is in doubt', () => {
    // The forward blocks are Q_ij a_i².
    const { uniquenessWarnings } = solveText(scalar(0, 0), [{ a: 0.5 }, { a: 1.5 }], Q);
    const [trace, determinant] = [0.9 * 0.25 + 0.7 * 2.25, 0.6 * 0.25 * 2.25];
    const radius = (trace + Math.sqrt(trace ** 2 - 4 * determinant)) / 2;
    expect(uniquenessWarnings()).toEqual([expect.stringContaining(radius.toFixed(4))]);
    expect(uniquenessWarnings()[0]).toContain('may not be');
  });

  it('of volatility alone warns that an indeterminate model is so for certain', () => {
    const warningsAt = (a) => solveText(scalar(a, 0), [{ s: 1 }, { s: 2 }], Q).uniquenessWarnings();
    expect(warningsAt(1.5)).toEqual([expect.stringMatching(/is not unique: .* 2\.2500/)]);
    expect(warningsAt(0.5)).toEqual([]);
  });

  it('is refused where the iteration has no limit', () => {
    const error = errorOf(() => solveText(scalar(0.6, 0), [{ b: 0.9 }, { b: 0.8 }], Q));
    expect(error.failure).toBe('no-stable-solution');
  });

  it('names the regime that has no steady state', () => {
    const error = errorOf(() =>
      solveWith(new DsgeSolver(readText(scalar(0, 0.5))), [{}, { b: 1, mu: 1 }], Q, { expansion: 'regimes' }),
    );
    expect(error.message).toMatch(/^m.mod:2:8: in the regime "2", no steady state/);
  });
});

describe('an iteration with no limit', () => {
  it('is followed for longer by a patient solver where the dynamics switch', () => {
    const advance = vi.spyOn(IterationMap.prototype, 'advance');
    onTestFinished(() => advance.mockRestore());
    const solver = new DsgeSolver(readText(scalar(0.6, 0)));
    const [hasty, patient] = [false, true].map((patient) => {
      advance.mockClear();
      errorOf(() => solveWith(solver, [{ b: 0.9 }, { b: 0.8 }], Q, { patient }));
      return advance.mock.calls.length;
    });
    expect(patient).toBeGreaterThan(3 * hasty);
  });

  it.each([
    ['one regime', [{}], [[1]]],
    ['regimes that share their dynamics', [{ s: 1 }, { s: 2 }], Q],
  ])('is soon ended by the roots of %s, however patient the solver', (_, regimes, transition) => {
    const advance = vi.spyOn(IterationMap.prototype, 'advance');
    onTestFinished(() => advance.mockRestore());
    const solver = new DsgeSolver(readText(scalar(0.7, 0.9)));
    const error = errorOf(() => solveWith(solver, regimes, transition, { patient: true }));
    expect(error.message).toContain('0 stable roots for 1 lagged variable');
    expect(advance.mock.calls.length).toBeGreaterThan(0);
    expect(advance.mock.calls.length).toBeLessThan(2000);
  });
});
