import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { filterData } from '../../../src/analysis/filtering/filter.js';
import { buildModel } from '../../../src/models/load.js';
import { refusal } from '../../data/tables.js';

const ENGINE = { engine: 'wasm', threads: 1 };
const logistic = (x) => 1 / (1 + Math.exp(-x));

/** One state, seen exactly and through noise. Everything switches, and x moves the intercepts and the chain. */
function modelWith([first, second]) {
  return buildModel({
    states: ['level'],
    observables: ['exact', 'noisy'],
    regressors: ['x'],
    parameters: first,
    matrices: {
      c_alpha: ['drift * x'],
      T: [['root']],
      R: [['sigma']],
      c_y: [0, 'bias + x'],
      Z: [[1], ['load']],
      g: [[0], ['noise']],
    },
    chains: {
      economy: {
        transition: [
          ['logistic(x)', '1 - logistic(x)'],
          [0.3, 0.7],
        ],
        regimes: { first, second },
      },
    },
    initial: { mean: [0], covariance: [[1]], probabilities: [0.5, 0.5] },
  });
}

/** The moments of each period ahead, from every path of regimes that starts at a known state. */
function enumerate(regimes, level, probabilities, xs) {
  let paths = probabilities.map((weight, regime) => ({ weight, regime, mean: level, variance: 0 }));
  return xs.map((x) => {
    const toFirst = [logistic(x), 0.3];
    paths = paths.flatMap((path) =>
      regimes.map(({ drift, root, sigma, bias, load, noise }, regime) => {
        const [mean, variance] = [drift * x + root * path.mean, root ** 2 * path.variance + sigma ** 2];
        const weight = path.weight * (regime === 0 ? toFirst[path.regime] : 1 - toFirst[path.regime]);
        const noisy = { mean: bias + x + load * mean, variance: load ** 2 * variance + noise ** 2 };
        return { weight, regime, mean, variance, noisy };
      }),
    );
    const average = (valueOf) => paths.reduce((sum, path) => sum + path.weight * valueOf(path), 0);
    const moments = (part) => {
      const mean = average((path) => part(path).mean);
      return [mean, average((path) => part(path).variance + (part(path).mean - mean) ** 2)];
    };
    return [...moments((path) => path), ...moments((path) => path.noisy), average((path) => 1 - path.regime)];
  });
}

const REGIMES = [
  { drift: 0.5, root: 0.9, sigma: 1, bias: 1, load: 2, noise: 0.5 },
  { drift: -1, root: -0.4, sigma: 2, bias: -1, load: 0.5, noise: 1.5 },
];
const DATA = {
  exact: [0.3, -0.5, 1.2, null, null, null],
  noisy: [1, null, 2, null, null, null],
  x: [0.1, 1, -1, 2, 0.5, -0.7],
};

describe('a forecast', () => {
  it('has the moments of all regime paths', async () => {
    const within = (min, max) => fc.integer({ min: 100 * min, max: 100 * max }).map((value) => value / 100);
    const regime = fc.record(
      {
        drift: within(-2, 2),
        root: within(-1, 1),
        sigma: within(0.5, 2),
        bias: within(-2, 2),
        load: within(-2, 2),
        noise: within(0.5, 2),
      },
      { noNullPrototype: true },
    );
    const property = fc.asyncProperty(
      fc.tuple(regime, regime),
      fc.constantFrom('imm(1)', 'gpb(2)'),
      async (regimes, filter) => {
        const { forecast, updated, periods } = await filterData(modelWith(regimes), DATA, {
          ...ENGINE,
          filter,
          forecast: 3,
        });
        expect([periods, forecast.periods]).toEqual([
          ['1', '2', '3'],
          ['4', '5', '6'],
        ]);
        enumerate(regimes, 1.2, updated.probabilities[2], DATA.x.slice(3)).forEach((expected, ahead) => {
          const { states, variances, observables, observableVariances, probabilities } = forecast;
          const ours = [
            states[ahead][0],
            variances[ahead][0],
            observables[ahead][1],
            observableVariances[ahead][1],
            probabilities[ahead][0],
          ];
          expect(ours).toEqual(expected.map((value) => expect.closeTo(value, 9)));
          expect(observableVariances[ahead][0]).toBeCloseTo(expected[1], 9);
        });
      },
    );
    await fc.assert(property, { seed: 3, numRuns: 8, examples: [[REGIMES, 'imm(1)']] });
  });

  it('changes no other estimate, and does not see the observations after its start', async () => {
    const model = modelWith(REGIMES);
    const plain = await filterData(model, DATA, { ...ENGINE, to: 2 });
    const { forecast, ...rest } = await filterData(model, DATA, { ...ENGINE, to: 2, forecast: 1 });
    expect(rest).toEqual(plain);
    const [[mean]] = enumerate(REGIMES, -0.5, plain.updated.probabilities[1], [-1]);
    expect(forecast.states).toEqual([[expect.closeTo(mean, 9)]]);
  });

  it('says what a model with regressors needs', async () => {
    const attempt = (data, forecast) =>
      refusal(filterData(modelWith(REGIMES), data, { ...ENGINE, forecast }));
    expect(await attempt(DATA, 4)).toMatch(
      /3 rows after period 3\. A forecast of 4 periods needs x .*add rows/,
    );
    expect(await attempt({ ...DATA, x: DATA.x.with(4, null) }, 2)).toMatch(
      /"x" is missing in period 5\. A forecast/,
    );
  });
});
