import { readFileSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { SolutionError } from '../../src/runtime/errors.js';
import { buildModel, loadModel, modelFromRecipe } from '../../src/models/load.js';
import { examplePath, expectClose, modelFile, modelOf } from './support.js';

const TWO_CHAINS = `
states: [x]
observables: [y]
parameters: { mean: level / 2, level: 4, rho: 0.5, size: 1, stay: 0.9 }
matrices: { T: [[rho]], R: [[size]], Z: [[1]], c_alpha: [mean * (1 - rho)] }
chains:
  growth:
    transition: [[stay, 1 - stay], [0.3, 0.7]]
    regimes: { 2: { level: 10 }, 1: }
  noise:
    transition: [[0.5, 0.5], [0.25, 0.75]]
    regimes: { low: {}, high: { size: 3 * size, Z: [[level]] } }
`;

const entries = (system, name) => system.matrices.map((matrices) => matrices[name]).flat(2);

describe('a model of matrices', () => {
  it('joins its chains with the first varying slowest, and parameters follow the overrides', () => {
    const model = modelOf(TWO_CHAINS);
    const { system, steadyState } = model.solve();
    expect(system.regimes).toEqual(['2/low', '2/high', '1/low', '1/high']);
    expect(entries(system, 'c_alpha')).toEqual([2.5, 2.5, 1, 1]);
    expect(entries(system, 'R')).toEqual([1, 3, 1, 3]);
    expect(entries(system, 'Z')).toEqual([1, 10, 1, 4]);
    expect(entries(system, 'g')).toEqual([]);
    expect(steadyState).toEqual([[5], [5], [2], [2]]);
    expectClose(system.transition[1], [0.225, 0.675, 0.025, 0.075]);
    expectClose(system.initial.probabilities, [1 / 4, 1 / 2, 1 / 12, 1 / 6]);
    expect(model.parameters).toEqual({ mean: 2, level: 4, rho: 0.5, size: 1, stay: 0.9 });
    expect(structuredClone(system)).toEqual(system);
  });

  it('takes new values, in a new model or for one solution', () => {
    const model = modelOf(TWO_CHAINS);
    const parameters = { level: 8, size: 2, stay: 0.5 };
    const { system } = model.with({ parameters }).solve();
    expect(entries(system, 'c_alpha')).toEqual([2.5, 2.5, 2, 2]);
    expect(entries(system, 'R')).toEqual([2, 6, 2, 6]);
    expect(model.solve({ parameters }).system).toEqual(system);
    expect(entries(model.solve().system, 'R')).toEqual([1, 3, 1, 3]);
    expect(() => model.with({ parameters: { levle: 1 } })).toThrow('Did you mean "level"?');
    expect(() => model.solve({ parameters: { stay: 1.5 } })).toThrow(SolutionError);
  });

  it('refuses a new value that no regime would use', () => {
    expect(() => loadModel(examplePath('lam-gnp')).with({ parameters: { mu: 1 } })).toThrow(
      'would have no effect',
    );
  });

  it('loses a pinned chain, in its start too', () => {
    const model = modelOf(
      `${TWO_CHAINS}initial: { mean: [[1], [2], [3], [4]], probabilities: [0.1, 0.2, 0.3, 0.4] }`,
    );
    const { system } = model.with({ pin: { noise: 'high' } }).solve();
    expect(system.chains).toEqual([{ name: 'growth', regimes: ['2', '1'] }]);
    expect(entries(system, 'R')).toEqual([3, 3]);
    expect(system.initial.means).toEqual([[2], [4]]);
    expectClose(system.initial.probabilities, [0.3, 0.7]);
    expect(() => model.with({ pin: { noise: 'hihg' } })).toThrow('Did you mean "high"?');
  });

  it('is the same from YAML, JSON, an object and its recipe', () => {
    const definition = parse(readFileSync(examplePath('tracker'), 'utf8'));
    const { system } = loadModel(examplePath('tracker')).solve();
    expect(modelOf(JSON.stringify(definition, null, '\t')).solve().system).toEqual(system);
    expect(buildModel(definition).solve().system).toEqual(system);
    expect(modelFromRecipe(buildModel(definition).recipe).solve().system).toEqual(system);
  });

  it('rescales rows that are off by printed rounding', () => {
    const model = modelOf(
      'observables: [y]\nchains: { c: { transition: [[0.93905, 0.060946], [0.5, 0.5]], regimes: { a: , b: } } }',
    );
    expectClose(model.solve().system.transition[0], [0.93905 / 0.999996, 0.060946 / 0.999996]);
  });

  it('takes noise as singular covariances, and keeps their zeros exact', () => {
    const { system } = modelOf(`
states: [a, b, c, d]
observables: [y, z]
matrices:
  state_covariance: [[4, 0, 2, 0], [0, 0, 0, 0], [2, 0, 1, 0], [0, 0, 0, 9]]
  measurement_covariance: [[0, 0], [0, 16]]
`).solve();
    expect(system.shocks).toEqual(['a', 'c', 'd']);
    expect(system.matrices[0].R).toEqual([
      [2, 0, 0],
      [0, 0, 0],
      [1, 0, 0],
      [0, 0, 3],
    ]);
    expect(system.matrices[0].g).toEqual([[0], [4]]);
  });

  it('keeps the same states at any values, even where one makes an entry zero', () => {
    const model = modelOf(
      'states: [a, b, c, d]\nobservables: [y]\nparameters: { r: 0 }\nmatrices: { Z: [[1, 0, 0, 0]], T: [[0, 0, r, 0], [1, 0, 0, 0], [0, 0, 0, 0], [1, 0, 0, 0]] }',
    );
    expect(model.solve({ keep: [] }).system.states).toEqual(['a', 'c']);
    expect(model.solve({ keep: ['d'], parameters: { r: 1 } }).system.matrices[0].T).toEqual([
      [0, 1, 0],
      [0, 0, 0],
      [1, 0, 0],
    ]);
  });

  it('treats awkward names as any others', () => {
    const model = modelOf(`
states: ["a_b & 50%"]
observables: ["=1+1"]
parameters: { __proto__: 0.5, constructor: 2 * __proto__, g: 1 }
matrices: { T: [[__proto__]], R: [[constructor * g]] }
chains:
  __proto__: { transition: [[0.5, 0.5], [0.5, 0.5]], regimes: { __proto__: { g: 3 }, <script>: {} } }
`);
    const changed = model.with({ parameters: Object.fromEntries([['__proto__', 0.25]]) });
    expect(changed.solve().system.regimes).toEqual(['__proto__', '<script>']);
    const pinned = changed.with({ pin: Object.fromEntries([['__proto__', '__proto__']]) });
    expect(entries(modelFromRecipe(structuredClone(pinned.recipe)).solve().system, 'R')).toEqual([1.5]);
  });
});

describe('regressors', () => {
  const model = () =>
    modelOf(`
observables: [y]
regressors: [z, inf]
parameters: { stay: logistic(2 * z), mu: 1 + slope * inf, slope: 2 }
matrices: { c_y: [mu], g: [[1]] }
chains:
  c:
    transition: [[stay, 1 - stay], [0.25, 0.75]]
    regimes: { a: {}, b: { slope: -1, mu: mu + z } }
`);

  it('give intercepts and transitions for each period, and the first row gives the start', () => {
    const { system } = model().solve({
      regressors: [
        [0, 3],
        [1, 5],
      ],
    });
    expect(system.schedule.c_y).toEqual([
      [[7], [-2]],
      [[11], [-3]],
    ]);
    expectClose(
      system.schedule.transition.map((Q) => Q[0][0]),
      [0.5, 1 / (1 + Math.exp(-2))],
    );
    expect(system.schedule.c_alpha).toBeUndefined();
    expectClose(system.initial.probabilities, [1 / 3, 2 / 3]);
  });

  it('must be given, and complete', () => {
    expect(() => model().solve()).toThrow('model.yaml:3:1: regressors: the model needs data for z, inf');
    expect(() =>
      model().solve({
        regressors: [
          [0, 1],
          [NaN, 1],
        ],
      }),
    ).toThrow('"z" has no value in period 2');
  });

  it('name the period in which they spoil a probability', () => {
    const linear = modelOf(
      'observables: [y]\nregressors: [z]\nchains: { c: { transition: [[z, 1 - z], [0.5, 0.5]], regimes: { a: , b: } } }',
    );
    expect(() => linear.solve({ regressors: [[0.5], [0.9], [1.2]] })).toThrow(
      'in period 3, a probability must lie between 0 and 1',
    );
  });
});

describe('the start', () => {
  const startOf = (initial, options) =>
    modelOf(`
states: [trend, level, cycle]
observables: [y]
matrices: { T: [[1, 0, 0], [1, 0, 1], [0, 0, 0.5]], R: [[1, 0], [0, 0], [0, 3]], c_alpha: [1, 0, 2] }
chains: { c: { transition: [[0.9, 0.1], [0.1, 0.9]], regimes: { a: { m: 1 }, b: { m: 2 } } } }
parameters: { m: 0 }
initial: ${initial}`).solve(options).system;
  const diagonal = (...values) => values.map((value, i) => values.map((_, j) => (i === j ? value : 0)));

  it('may be diffuse in some states, which spreads to those that they drive', () => {
    const { initial, origin } = startOf('{ diffuse: [trend], diffuse_variance: 100 }');
    expectClose(initial.means[0], [0, 0, 4]);
    expectClose(initial.covariances[1], diagonal(100, 100, 12));
    expectClose(origin.covariances[1], diagonal(0, 0, 12));
    expect(() => startOf('{ diffuse: [cycle] }')).toThrow('a state that is not listed has a unit root too');
  });

  it.each(['[m, 0, 0]', '[[1, 0, 0], [2, 0, 0]]', '{ b: [2, 0, 0], a: [1, 0, 0] }'])(
    'may differ by regime, as in %s',
    (mean) => {
      const { initial } = startOf(
        `{ period: 1, mean: ${mean}, covariance: ${JSON.stringify(diagonal(1, 2, 0))} }`,
      );
      expect(initial).toMatchObject({
        period: 1,
        means: [
          [1, 0, 0],
          [2, 0, 0],
        ],
        covariances: [diagonal(1, 2, 0), diagonal(1, 2, 0)],
      });
    },
  );

  it('is not needed to simulate a unit root', () => {
    expect(() => startOf('stationary')).toThrow('unit root');
    expect(startOf('stationary', { purpose: 'simulation' }).origin).toMatchObject({
      means: [
        [0, 0, 0],
        [0, 0, 0],
      ],
      burnIn: false,
    });
  });
});

describe('a model of equations', () => {
  const MOD = `
var x p; varexo e; parameters rho half beta size;
half = 0.25; rho = 2 * half; beta = 0.9; size = 1;
model(linear); x = rho * x(-1) + size * e; p = beta * p(+1) + x; end;
shocks; var e = 1; end; varobs x;`;
  const files = { 'm.mod': MOD };

  it('overrides the parameters and the observables of its .mod file', () => {
    const model = modelOf(
      'equations: m.mod\nobservables: [p]\nparameters: { size: 10 * rho, half: half + 0.15 }',
      files,
    );
    expect(model.parameters).toEqual({ half: 0.4, rho: 0.8, size: 8, beta: 0.9 });
    const [{ Z, R }] = model.solve().system.matrices;
    expect(Z).toEqual([[0, 1]]);
    expectClose(R, [[8], [8 / (1 - 0.9 * 0.8)]], 1e-10);
  });

  it('is solved again when a chain is pinned, and rebuilt from its recipe without its files', () => {
    const path = modelFile(
      'equations: m.mod\nchains: { c: { transition: [[0.5, 0.5], [0.5, 0.5]], regimes: { a: { half: 0.4 }, b: { half: 0 } } } }',
      files,
    );
    const model = loadModel(path);
    rmSync(dirname(path), { recursive: true });
    // p = x / (1 − β E[ρ']), where agents expect ρ' = 0.4 with switching and 0.8 without.
    expectClose(model.solve().system.matrices[0].R[1][0], 1 / (1 - 0.9 * 0.4), 1e-9);
    const pinned = modelFromRecipe(model.with({ pin: { c: 'a' } }).recipe);
    expectClose(pinned.solve().system.matrices[0].R[1][0], 1 / (1 - 0.9 * 0.8), 1e-9);
  });

  it('is refused where it is not mean-square stable, whatever its start', () => {
    const text =
      'equations: m.mod\ninitial: diffuse\nparameters: { beta: 0.1 }\nchains: { c: { transition: [[0.9, 0.1], [0.1, 0.9]], regimes: { a: { rho: 1.1 }, b: } } }';
    expect(() => modelOf(text, files).solve()).toThrow(/m.mod:4.*no stable solution/);
  });

  it.each([
    ['parameters:\n  betta: 1', ':3:3: parameters.betta: unknown parameter "betta". Did you mean "beta"?'],
    ['observables: [x, q]', ':2:18: observables[2]: unknown variable "q"'],
    ['parameters: { half: rho }', ':2:15: parameters.half: a parameter is defined in terms of itself'],
    ['matrices: { T: [[1]] }', ':2:1: matrices: a model with "equations" takes these from its .mod file.'],
  ])('refuses %j', (text, message) =>
    expect(() => modelOf(`equations: m.mod\n${text}`, files)).toThrow(message),
  );

  it('names the line that asks for a missing file', () => {
    expect(() => modelOf('\nequations: gone.mod')).toThrow(/model.yaml:2:1: cannot read .*gone.mod/);
  });
});
