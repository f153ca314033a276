import { describe, expect, it } from 'vitest';
import { modelFiles } from '../../../../../src/estimation/model-file.js';
import { fixSolver } from '../../../../../src/models/fix-solver.js';
import { modelFromRecipe } from '../../../../../src/models/load.js';
import { regimelab } from '../../../../support/cli.js';
import { modelFile, modelOf } from '../../../support.js';
import { errorOf, expectClose, impulseResponses, solveText } from '../support.js';

const Q = [
  [0.9, 0.1],
  [0.3, 0.7],
];
const expected = (values) => Q.map((row) => row[0] * values[0] + row[1] * values[1]);
const yaml = (one, two, keys = '') =>
  `equations: m.mod\n${keys}\nchains: { s: { transition: ${JSON.stringify(Q)}, regimes: { one: { ${one} }, two: { ${two} } } } }`;
const mod = (variables, parameters, equations) => ({
  'm.mod': `var ${variables}; varexo e; parameters a b; ${parameters} model; ${equations} end;
    shocks; var e = 1; end; varobs x;`,
});
const part = ({ system }, name) => system.matrices.map((matrices) => matrices[name]);

describe('the ergodic expansion', () => {
  it.each([
    ['exp(a)', ''],
    ['level', 'parameters level; level = exp(a);'],
  ])('perturbs what moves the steady state, written %s, and lets the rest switch', (level, more) => {
    const files = mod('x', `a = 0; b = 0; ${more}`, `x = (1 - b)*${level} + b*x(-1)^2/${level} + e;`);
    const startsAt = { 'm.mod': `${files['m.mod']} steady_state_model; x = ${level}; end;` };
    const solution = modelOf(
      yaml('a: 0.1, b: 0.1', 'a: 0.5, b: 0.3', 'expansion: ergodic'),
      startsAt,
    ).solve();
    const mean = 0.75 * 0.1 + 0.25 * 0.5;
    const intercept = (a, b) => Math.exp(mean) * (1 - 2 * b) * (1 + a - mean);
    expect(solution).toMatchObject({ expansion: 'ergodic', atErgodicMean: ['a'] });
    expectClose(part(solution, 'T'), [0.2, 0.6]);
    expectClose(part(solution, 'c_alpha'), [intercept(0.1, 0.1), intercept(0.5, 0.3)], 1e-9);
  });

  const drifting = mod('x', 'a = 0; b = 0.5;', 'x = a + b*x(-1) + e;');
  it('is taken, and is exact, where a linear regime has no steady state', async () => {
    const text = yaml('', 'a: 0.3, b: 1');
    const solution = modelOf(text, drifting).solve();
    expectClose([part(solution, 'c_alpha'), part(solution, 'T')], [0, 0.3, 0.5, 1]);
    const { stdout } = await regimelab('solve', modelFile(text, drifting));
    expect(stdout.replaceAll(/\s+/g, ' ')).toMatch(/Expansion: ergodic, .* Found 1 stable solution\./);
  });

  it("is not taken where the regimes' own steady states do better", () => {
    const model = modelOf(yaml('a: 0', 'a: 1'), mod('x', 'a = 0; b = 0;', 'x = exp(a + e);'));
    expect(model.solve().expansion).toBe('regimes');
  });

  it('stays fixed for an estimation, in its workers and in the model that it writes', () => {
    const files = mod('x y', 'a = 0; b = 0.5;', 'x = 0.5*x(-1) + e; exp(y) = a + x;');
    const model = modelOf(yaml('a: 2', 'a: low', 'parameters: { low: -1 }'), files);
    const fixed = fixSolver(model, [{}]).with({ parameters: { low: 1.999 } });
    const { 'estimated-model.yaml': text } = Object.fromEntries(modelFiles(fixed));
    const written = modelOf(text.replace('equations/', ''), files);
    expect(model.solve({ parameters: { low: 1.999 } }).expansion).toBe('regimes');
    for (const same of [fixed, modelFromRecipe(fixed.recipe), written])
      expect(same.solve()).toMatchObject({ expansion: 'ergodic', atErgodicMean: ['a'] });
  });
});

describe('a switching parameter with a date', () => {
  it.each([
    ['x = b(+1)*y(+1) + a(+1);', ''],
    ['# slope = b(+1); x = slope*y(+1) + a(+1);', ''],
    ['x = half(+1)*2*y(+1) + a(+1);', 'parameters half; half = b/2;'],
  ])("is the next regime's in %s", (equation, more) => {
    const files = mod('x y', `a = 0; b = 0; ${more}`, `${equation} y = b*y(-1) + e;`);
    for (const expansion of ['regimes', 'ergodic']) {
      const solution = modelOf(
        yaml('a: 1, b: 0.5', 'a: 3, b: 0.8', `expansion: ${expansion}`),
        files,
      ).solve();
      const [c_alpha, R] = ['c_alpha', 'R'].map((name) => part(solution, name).map(([first]) => first));
      expectClose([c_alpha, R], [expected([1, 3]), expected([0.25, 0.64])]);
    }
  });

  it.each(['(-1)', '(+2)'])('%s is refused, unless it does not switch', (date) => {
    const files = mod('x', 'a = 0; b = 0.5;', `x = a + b${date}*x(-1) + e;`);
    expect(errorOf(() => modelOf(yaml('', 'b: 0.2'), files).solve()).message).toContain(`but not b${date}`);
    expectClose(part(modelOf(yaml('', 'a: 1'), files).solve(), 'T'), [0.5, 0.5]);
  });
});

describe("Newton's method", () => {
  it('finds a stable solution that the iteration misses, also for an estimation', () => {
    const files = mod('x', 'a = 0; b = 0;', 'x = a*x(+1) + b*x(-1) + e;');
    const [a, b] = [
      [2.9, -2.3],
      [-0.3, -0.3],
    ];
    const model = modelOf(yaml(`a: ${a[0]}, b: ${b[0]}`, `a: ${a[1]}, b: ${b[1]}`), files);
    expect(errorOf(() => model.solve({ impatient: true })).failure).toBe('no-stable-solution');
    const solution = fixSolver(model, [{}]).solve({ impatient: true });
    const t = part(solution, 'T').flat(2);
    const implied = expected(t).map((next, regime) => b[regime] / (1 - a[regime] * next));
    expectClose(t, implied);
    expect(solution.spectralRadius).toBeLessThan(1);
  });
});

it('solves one regime whose triple unit root lies in one equation', () => {
  const { matrices } = solveText(`var x y; varexo e;
    model; x = 3*x(-1) - 3*x(-2) + x(-3) + e; y = 0.5*y(+1) + x; end; shocks; var e = 1; end;`);
  // The response of x is (h + 1)(h + 2)/2, whose sum with weights 2⁻ʰ is 8.
  expectClose(impulseResponses(matrices[0], 2, 1), [1, 8], 1e-9);
});
