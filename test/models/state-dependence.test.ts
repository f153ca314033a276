import { describe, expect, it } from 'vitest';
import {
  buildModel,
  ergodicMoments,
  filterData,
  impulseResponses,
  loadModel,
  runExperiment,
  simulate,
} from '../../src/index.js';
import { scratchFolder } from '../support/folders.js';
import { modelOf } from './support.js';

const logistic = (value) => 1 / (1 + Math.exp(-value));
const START = { mean: [1], covariance: [[0.1]] };
const LINEAR = { states: ['x'], observables: ['y'], matrices: { T: [[0.5]], R: [[1]], Z: [[1]], g: [[1]] } };
const NONLINEAR = {
  ...LINEAR,
  dynamics: { x: 'sin(x(-1))' },
  measurements: { y: 'x^2' },
  matrices: { R: [[1]], g: [[1]] },
  initial: START,
};
const chain = (move, high = {}) => ({
  s: {
    transition: [
      [`1 - ${move}`, move],
      [0.3, 0.7],
    ],
    regimes: { low: {}, high },
  },
});
const ENDOGENOUS = { ...LINEAR, parameters: { p: 'logistic(x(-1))' }, chains: chain('p', { c_alpha: [1] }) };
const DATA = { y: [0.5, 1.5, -0.3, 2] };

describe('a model file', () => {
  it.each([
    [
      { ...LINEAR, matrices: { T: [['x(-1)']] } },
      /"x\(-1\)" is a state, which a matrix may not use. .*"dynamics"/,
    ],
    [{ ...LINEAR, matrices: { Z: [['x']] } }, /"x" is a state.*"dynamics"/],
    [
      { ...NONLINEAR, parameters: { sd: 'exp(x)' }, matrices: { g: [['sd']] } },
      /"sd" depends on a state, which a matrix/,
    ],
    [
      { ...NONLINEAR, dynamics: { x: 'x / 2' } },
      /dynamics.x.*only last period's can be used here, as in x\(-1\)/,
    ],
    [{ ...NONLINEAR, dynamics: { x: 'x(-2)' } }, /only last period's value of a state/],
    [{ ...NONLINEAR, measurements: { y: 'x(-1)' } }, /a measurement can use only this period's/],
    [{ ...NONLINEAR, dynamics: { z: 1 } }, /state "z"/],
    [{ ...NONLINEAR, observables: ['y', 'w'], matrices: {} }, /"w" has no formula/],
    [{ ...NONLINEAR, matrices: { T: [[1]] } }, /give either T or "dynamics"/],
    [{ ...NONLINEAR, angles: ['x'] }, /observable "x"/],
    [{ ...NONLINEAR, parameters: { x: 1 } }, /"x" is also a parameter/],
    [{ ...NONLINEAR, initial: undefined }, /no stationary start/],
    [{ ...NONLINEAR, initial: { ...START, mean: ['x(-1)'] } }, /which the start may not use/],
    [{ ...NONLINEAR, initial: 'diffuse' }, /a diffuse start has no meaning/],
    [{ ...ENDOGENOUS, initial: 'diffuse' }, /a diffuse start has no meaning/],
    [{ ...ENDOGENOUS, parameters: { p: 'logistic(x)' } }, /A transition may use x\(-1\)/],
  ])('is refused: %#', (definition, message) => {
    expect(() => buildModel(definition)).toThrow(message);
  });

  it('reads the lag of a name that is a state and an observable as the state only beside formulas', () => {
    const both = { states: ['y'], observables: ['y'], initial: START };
    expect(buildModel({ ...both, matrices: { c_y: ['y(-1)'] } }).lags).toHaveLength(1);
    expect(buildModel({ ...both, dynamics: { y: 'y(-1)' } }).lags).toEqual([]);
  });

  it("follows a regime's entries, its overrides, regressors, lagged observables and new values", () => {
    const model = buildModel({
      states: ['x'],
      observables: ['y'],
      regressors: ['u'],
      parameters: { gain: 2, drag: 'x(-1) / 10' },
      dynamics: { x: 'gain * x(-1) - drag + u' },
      measurements: { y: 'x^2' },
      chains: {
        s: {
          transition: [
            [0, 1],
            [1, 0],
          ],
          regimes: { a: {}, b: { gain: 'gain / x(-1)', measurements: { y: 'x + y(-1)' } } },
        },
      },
      initial: { mean: [1], covariance: [[0]], probabilities: [0, 1] },
    });
    const seen = (own) => simulate(own, { regressors: { u: [0.1, 3] } }).observations.flat();
    expect(seen(model)).toEqual([4, 4.8 + 4].map((value) => expect.closeTo(value, 12)));
    expect(seen(model.with({ parameters: { gain: 3, drag: 0.1 } }))).toEqual(
      [9, 5.9 + 9].map((value) => expect.closeTo(value, 12)),
    );
  });

  it('keeps the values of parameters out of its formulas, so that one kernel serves them all', () => {
    const model = loadModel('examples/radar');
    const parameters = { dt: 2, 'turning(turn)': 0.5 };
    expect(model.solve({ parameters }).system.formulas).toEqual(model.solve().system.formulas);
  });
});

describe('what has no meaning', () => {
  it.each([NONLINEAR, ENDOGENOUS])('is refused by name: %#', async (definition) => {
    const model = buildModel(definition);
    expect(() => ergodicMoments(model)).toThrow(/ergodic moments in closed form/);
    expect(() => impulseResponses(model, { generalised: true })).toThrow(/responses.* in closed form/);
    await expect(filterData(model, DATA, { filter: 'particle(8)' })).rejects.toThrow(
      /particle\(8\).*imm-ukf/,
    );
    await expect(filterData(model, DATA, { shocks: true })).rejects.toThrow(/no sum of the effects/);
  });

  it('says that imm(1) is the extended filter', async () => {
    const warnings = [];
    const result = await filterData(buildModel(NONLINEAR), DATA, {
      onWarning: (text) => warnings.push(text),
    });
    expect(result.filter).toBe('imm-ekf(1)');
    expect(warnings).toEqual([expect.stringContaining('imm(1) is the extended filter')]);
  });

  it('says so in an experiment too, and refuses particle(N) before it begins', async () => {
    const run = (filter) =>
      runExperiment(
        { model: buildModel(NONLINEAR), samples: 2, lengths: [4], filters: [filter] },
        { threads: 1 },
      );
    expect((await run('gpb(1)')).warnings).toEqual([
      expect.stringContaining('gpb(1) is the extended filter'),
    ]);
    await expect(run('particle(8)')).rejects.toThrow(/filters\[1\]: .*particle\(8\)/);
  });

  it('names the formula and the period that leave a domain', async () => {
    const falling = buildModel({
      ...NONLINEAR,
      dynamics: { x: 'x(-1) - 0.4' },
      measurements: { y: 'log(x)' },
      matrices: { g: [[1]] },
      initial: { mean: [1], covariance: [[0]] },
    });
    const message = /the measurement of "y" has no finite value or slope in period 3/;
    expect(() => simulate(falling, { length: 4 })).toThrow(message);
    await expect(filterData(falling, DATA)).rejects.toThrow(message);
    const linear = buildModel({ ...ENDOGENOUS, parameters: { p: 'x(-1) / 4' }, initial: START });
    await expect(filterData(linear, { y: [1, 20, 1] })).rejects.toThrow(
      /no probabilities at the states of period 2/,
    );
    const wide = buildModel({
      ...ENDOGENOUS,
      parameters: { p: 'sqrt(x(-1)) / 4' },
      initial: { mean: [1], covariance: [[4]] },
    });
    await expect(filterData(wide, DATA, { filter: 'imm-ckf(1)' })).rejects.toThrow(
      /at the states of the start/,
    );
  });
});

describe('a model of equations', () => {
  const MOD = `var k c; varexo e; parameters level weight; level = 2; weight = 0.5;
    model; k = level^0.4 * k(-1)^0.6 * exp(e); c = weight * c(+1) + k; end;
    initval; k = 2; c = 4; end; shocks; var e; stderr 0.1; end; varobs c;`;
  const withMove = (move, rest = 'expansion: regimes') =>
    modelOf(
      `equations: m.mod\n${rest}\nparameters: { p: "${move}" }\nchains:\n  s:\n    transition: [[1 - p, p], [p / 2, 1 - p / 2]]\n` +
        '    regimes: { low: {}, high: { level: 3, weight: 0.7 } }',
      { 'm.mod': MOD },
    );
  const close = (rows) => rows.map((row) => row.map((value) => expect.closeTo(value, 9)));

  it.each(['', '\nlog_variables: all'])(
    "takes each row at its own regime's steady state, in levels%s",
    (logs) => {
      const { transition } = withMove('logistic(k(-1) - 3)', `expansion: regimes${logs}`).solve().system;
      expect(transition).toEqual(
        close([
          [1 - logistic(-1), logistic(-1)],
          [0.25, 0.75],
        ]),
      );
    },
  );

  it('finds an ergodic expansion point together with the probabilities there', () => {
    const model = withMove('0.2 * k(-1)', 'expansion: ergodic');
    const { system, steadyState } = model.solve();
    expect(system.transition[0][1]).toBeCloseTo(0.2 * steadyState[0][0], 10);
    const constant = model.with({ parameters: { p: system.transition[0][1] } }).solve().system;
    expect(system.matrices[0].T).toEqual(close(constant.matrices[0].T));
  });

  it('is solved with its regressors at 0, and filtered with their values', async () => {
    const model = withMove('logistic(z - 1)', 'expansion: regimes\nregressors: [z]');
    const { system } = model.solve({ regressors: [[2], [1]] });
    expect(system.matrices).toEqual(withMove('logistic(-1)').solve().system.matrices);
    expect(system.schedule.transition.map((Q) => Q[0][1])).toEqual([logistic(1), 0.5]);
    const idle = withMove('logistic(z - 1 + 0 * k(-1))', 'expansion: regimes\nregressors: [z]');
    const likelihoodOf = async (own) =>
      (await filterData(own, { c: [6, 7, 8], z: [2, -1, 3] })).logLikelihood;
    expect(await likelihoodOf(idle)).toBeCloseTo(await likelihoodOf(model), 9);
  });

  it('refuses a parameter of the equations that depends on a variable', () => {
    expect(() => modelOf('equations: m.mod\nparameters: { level: k(-1) }', { 'm.mod': MOD })).toThrow(
      /Only a transition can/,
    );
  });

  it("reads the variables of RISE's ! equations as those of the period that is left", () => {
    const rise = (equation) =>
      loadModel(
        `${scratchFolder({
          'm.rs': `@endogenous x\n@exogenous e\n@observables x\n@parameters a s_tp_2_1\n@parameters(s, 2) mu\n@model\nx = mu + 0.5 * x{-1} + e;\n${equation}
            @parameterization\na, 2; s_tp_2_1, 0.3; mu(s, 1), 0; mu(s, 2), 1;`,
        })}/m.rs`,
      );
    const model = rise('! s_tp_1_2 = 1 / (1 + exp(a - x));');
    expect(model.solve().system.transition[0][1]).toBeCloseTo(logistic(-2), 12);
    expect(model.transitions[0][0][1]).toContain('x(-1)');
    expect(() => rise('! s_tp_1_2 = x{+1};')).toThrow(/m\.rs:8:\d+: .*this period's variables/);
    expect(() => rise('! s_tp_1_3 = x;')).toThrow(/transition probability "s_tp_1_3"/);
  });
});
