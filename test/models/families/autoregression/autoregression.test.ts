import { describe, expect, it } from 'vitest';
import { buildModel, filterData, simulate } from '../../../../src/index.js';
import { errorOf } from '../dsge/support.js';

const Q = [
  [0.8, 0.2],
  [0.3, 0.7],
];
const ERGODIC = [0.6, 0.4];
const LOCATION = [
  [-1, 0.5],
  [2, -0.4],
];
/** [regime][lag][equation][series] */
const A = [
  [
    [
      [0.5, 0.1],
      [-0.2, 0.3],
    ],
    [
      [0.1, 0],
      [0.05, -0.3],
    ],
  ],
  [
    [
      [0.2, -0.4],
      [0.1, 0.6],
    ],
    [
      [-0.2, 0.15],
      [0, 0.1],
    ],
  ],
];
const BETA = [
  [0.3, -0.1],
  [0.7, 0.2],
];
const L = [
  [
    [1, 0],
    [0.4, 0.8],
  ],
  [
    [2, 0],
    [-0.5, 1.5],
  ],
];
// One has a space in its name, and one the name of a function.
const DATA = {
  'real gdp': [0.3, -1.2, 2.5, 1.9, -0.7, 0.1, 3.2],
  exp: [1.1, 0.4, -0.9, 0.2, 1.6, -0.3, 0.8],
  x: [1, 0, 2, -1, 0.5, 1.5, -2],
};
const WORDS = ['real_gdp', 'exp'];

function modelWith(location) {
  const parameters = { p_1_2: Q[0][1], p_2_1: Q[1][0] };
  for (const s of [0, 1]) {
    for (const [i, own] of WORDS.entries()) {
      parameters[`${location}_${own}_${s + 1}`] = LOCATION[s][i];
      parameters[`beta_${own}_x_${s + 1}`] = BETA[s][i];
      for (const [j, other] of WORDS.entries()) {
        for (const k of [0, 1]) parameters[`lag${k + 1}_${own}_${other}_${s + 1}`] = A[s][k][i][j];
        if (j <= i) parameters[`chol_${own}_${other}_${s + 1}`] = L[s][i][j];
      }
    }
  }
  const autoregression = { lags: 2, regimes: 2, switching: [location, 'coefficients', 'covariance'] };
  return buildModel({ observables: ['real gdp', 'exp'], regressors: ['x'], autoregression, parameters });
}

/** The joint density of a regime path and of the rows after the first two, from the model's definition. */
function densityOf(path, location) {
  const y = [DATA['real gdp'], DATA.exp];
  let density = path.slice(1).reduce((product, to, t) => product * Q[path[t]][to], ERGODIC[path[0]]);
  for (let t = 2; t < path.length; t++) {
    const s = path[t];
    const past = (j, k) => y[j][t - k - 1] - (location === 'mean' ? LOCATION[path[t - k - 1]][j] : 0);
    const lagged = (i) =>
      [0, 1].reduce((sum, k) => sum + A[s][k][i][0] * past(0, k) + A[s][k][i][1] * past(1, k), 0);
    const [u, v] = [0, 1].map((i) => y[i][t] - LOCATION[s][i] - BETA[s][i] * DATA.x[t] - lagged(i));
    const first = u / L[s][0][0];
    const second = (v - L[s][1][0] * first) / L[s][1][1];
    density *= Math.exp(-(first ** 2 + second ** 2) / 2) / (2 * Math.PI * L[s][0][0] * L[s][1][1]);
  }
  return density;
}

const PATHS = Array.from({ length: 2 ** 7 }, (_, code) => DATA.x.map((_, t) => (code >> t) & 1));
const totalOf = (paths, location) => paths.reduce((sum, path) => sum + densityOf(path, location), 0);

describe('an autoregression', () => {
  it.each(['intercept', 'mean'])(
    'with a switching %s equals the sum over all regime paths',
    async (location) => {
      const total = (paths) => totalOf(paths, location);
      const warnings = [];
      const result = await filterData(modelWith(location), DATA, {
        threads: 1,
        onWarning: (text) => warnings.push(text),
      });
      expect(result.logLikelihood).toBeCloseTo(Math.log(total(PATHS)), 10);
      expect(result.smoothed.probabilities).toHaveLength(5);
      result.smoothed.probabilities.forEach(([first], at) =>
        expect(first).toBeCloseTo(total(PATHS.filter((path) => path[at + 2] === 0)) / total(PATHS), 10),
      );
      expect(warnings).toEqual([]);
    },
  );

  it('is exact along imposed regimes too', async () => {
    const regimes = { regime: ['2', null, null, '1', null] };
    const paths = PATHS.filter((path) => path[2] === 1 && path[5] === 0);
    const { smoothed } = await filterData(modelWith('mean'), DATA, { threads: 1, regimes });
    const inFirst = paths.filter((path) => path[3] === 0);
    expect(smoothed.probabilities[1][0]).toBeCloseTo(totalOf(inFirst, 'mean') / totalOf(paths, 'mean'), 10);
  });

  it('names its parameters, and says which have no value', () => {
    const autoregression = { lags: 1, regimes: ['low', 'high'], switching: ['covariance'] };
    const model = buildModel({ observables: ['y'], autoregression, parameters: { lag1: 0.5 } });
    expect(Object.keys(model.parameters)).toEqual([
      'intercept',
      'lag1',
      'sd_low',
      'sd_high',
      'p_low_high',
      'p_high_low',
    ]);
    expect(model.notes).toEqual([expect.stringMatching(/intercept, sd_low, .* stand at placeholders/)]);
  });

  it('is simulated around its means', async () => {
    const parameters = { mean_1: -3, mean_2: 5, lag1: 0.8, sd: 1e-9 };
    const model = buildModel({
      observables: ['y'],
      autoregression: { lags: 1, switching: ['mean'] },
      parameters,
    });
    const {
      observations,
      truth: { regimes },
    } = await simulate(model, { length: 200 });
    expect(new Set(regimes).size).toBe(2);
    observations.forEach(([y], t) => expect(y).toBeCloseTo([-3, 5][regimes[t]], 6));
  });

  it.each([
    [{ autoregression: { lags: 1 } }, /say under "switching" what differs/],
    [{ autoregression: { lags: 1, switching: ['mean', 'intercept'] } }, /either the mean or the intercept/],
    [{ autoregression: { lags: 0, switching: ['coefficients'] } }, /there are no coefficients/],
    [{ autoregression: { lags: 1, switching: ['variance'] } }, /autoregression.switching.*"covariance"/],
    [{ autoregression: { lags: 1, regimes: 1 }, parameters: { lag2: 1 } }, /unknown parameter "lag2"/],
    [
      { autoregression: { lags: 1, regimes: 1 }, states: ['a'] },
      /states: an autoregression makes these itself/,
    ],
    [{ autoregression: { lags: 900, regimes: 1 } }, /beyond the limit/],
  ])('is refused as %j', (definition, message) => {
    expect(errorOf(() => buildModel({ observables: ['y'], ...definition })).message).toMatch(message);
  });
});
