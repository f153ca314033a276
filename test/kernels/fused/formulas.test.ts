import { expect, it } from 'vitest';
import { buildModel, filterData, simulate } from '../../../src/index.js';
import { range, sum } from '../oracle/gaussian.js';
import { ENGINES } from '../suite/engines.js';
import { expectClose } from '../suite/expectations.js';
import { formulaSweeps } from '../suite/formulas.js';
import { describeOnEngine } from '../suite/index.js';

const y = [0.3, -1.2, 2.1, 2.9, null, -0.4, 1.7, 3.2, -2.2, 0.1];

/** One regime holds the state `held` at zero, so its covariance is singular. */
const switching = (equations, matrices) =>
  buildModel({
    states: ['held', 'level'],
    observables: ['y'],
    ...equations,
    matrices: {
      R: [
        ['on', 0],
        [0.2, 0.5],
      ],
      g: [[0.4]],
      ...matrices,
    },
    chains: {
      mode: {
        transition: [
          [0.8, 0.2],
          [0.3, 0.7],
        ],
        regimes: { off: { on: 0 }, on: { on: 0.9 } },
      },
    },
    initial: {
      mean: [0, 1],
      covariance: [
        [0, 0],
        [0, 2],
      ],
      probabilities: [1, 0],
    },
  });

const logistic = (value) => 1 / (1 + Math.exp(-value));
const REGIMES = [
  { push: 0.2, sd: 0.5 },
  { push: -1, sd: 0.9 },
];
const leverage = buildModel({
  states: ['x'],
  observables: ['y'],
  parameters: { risk: 'logistic(x(-1) - 1)', stay: 'logistic(-x(-1))' },
  matrices: { c_alpha: ['push'], T: [[0.8]], R: [['sd']], Z: [[1]], g: [[0.7]] },
  chains: {
    s: {
      transition: [
        ['1 - risk', 'risk'],
        ['1 - stay', 'stay'],
      ],
      regimes: { ...REGIMES },
    },
  },
  initial: { mean: [0.5], covariance: [[1]], probabilities: [0.7, 0.3] },
});

/** GPB for that model. Each history has the row of its own updated moments, and those with one recent past merge. */
function plainLikelihood(order, points) {
  let histories = [0.7, 0.3].map((weight, regime) => ({ path: [regime], weight, a: 0.5, P: 1 }));
  const chance = ({ path, a, P }, to) => {
    const second = points
      .map((z) => a + z * Math.sqrt(P))
      .map((x) => logistic(path.at(-1) === 0 ? x - 1 : -x));
    return to === 1 ? sum(second) / points.length : 1 - sum(second) / points.length;
  };
  const recent = ({ path }) => (order === 1 ? [] : path.slice(1 - order));
  let total = 0;
  for (const value of y) {
    histories = [...new Set(histories.map((one) => String(recent(one))))].flatMap((key) => {
      const members = histories.filter((one) => String(recent(one)) === key);
      const average = (of) =>
        sum(members.map((one) => one.weight * of(one))) / sum(members.map((one) => one.weight));
      const mean = average((one) => one.a);
      const variance = average((one) => one.P + (one.a - mean) ** 2);
      return REGIMES.map(({ push, sd }, to) => {
        const [a, P, path] = [push + 0.8 * mean, 0.64 * variance + sd ** 2, [...recent(members[0]), to]];
        const prior = sum(members.map((one) => one.weight * chance(one, to)));
        if (value === null) return { path, weight: prior, a, P };
        const [v, F] = [value - a, P + 0.49];
        const weight = (prior * Math.exp(-(v ** 2) / F / 2)) / Math.sqrt(2 * Math.PI * F);
        return { path, weight, a: a + (P * v) / F, P: P - P ** 2 / F };
      });
    });
    const density = sum(histories.map(({ weight }) => weight));
    histories = histories.map((one) => ({ ...one, weight: one.weight / density }));
    total += Math.log(density);
  }
  return total;
}

await describeOnEngine('formulas on wasm', ENGINES.wasm, (engine) => {
  formulaSweeps(engine);

  // A power that is a parameter hides that the model is linear, so the filter draws its sigma points.
  it.each(['', '^one'])(
    "gives the plain filter's result on a linear model, written with x%s",
    async (power) => {
      const plain = switching(
        {},
        {
          T: [
            ['on / 2', 0],
            [0.3, 0.7],
          ],
          c_alpha: [0, 0.1],
          Z: [[1, -0.5]],
        },
      );
      const written = switching({
        parameters: { one: 1 },
        dynamics: { held: 'on / 2 * held(-1)', level: `0.1 + 0.3 * held(-1) + 0.7 * level(-1)${power}` },
        measurements: { y: `held - level${power} / 2` },
      });
      for (const [filter, smoother] of [
        ['imm(1)', 'posterior'],
        ['gpb(1)', 'posterior'],
        ['gpb(3)', 'paper'],
      ]) {
        const figures = async (model, name) => {
          const warnings = [];
          const options = {
            filter: name,
            smoother,
            engine,
            fitted: false,
            onWarning: (text) => warnings.push(text),
          };
          const result = await filterData(model, { y }, options);
          expect(warnings.some((text) => text.includes('no nowcasts'))).toBe(model === written);
          const estimates = [result.predicted, result.updated, result.smoothed].flatMap(
            ({ states, variances, probabilities }) => [states, variances, probabilities],
          );
          return [result.logLikelihood, ...estimates].flat(2);
        };
        const expected = await figures(plain, filter);
        for (const rule of ['ekf', 'ukf', 'ckf'])
          expectClose(
            await figures(written, filter.replace('(', `-${rule}(`)),
            expected,
            1e-9,
            `${filter} ${rule}`,
          );
      }
    },
  );

  it.each(range(3).map((at) => at + 1))(
    'merges histories with their own transitions at order %i',
    async (order) => {
      for (const [rule, points] of [
        ['ekf', [0]],
        ['ckf', [-1, 1]],
      ]) {
        const options = { filter: `gpb-${rule}(${order})`, engine, smoother: 'none', fitted: false };
        expect((await filterData(leverage, { y }, options)).logLikelihood).toBeCloseTo(
          plainLikelihood(order, points),
          10,
        );
      }
    },
  );

  it('turns the fitted values and forecasts of an angle with the data, where they pass ±π', async () => {
    const circling = (start) =>
      buildModel({
        states: ['phase'],
        observables: ['angle'],
        angles: ['angle'],
        dynamics: { phase: 'phase(-1) + speed' },
        measurements: { angle: 'atan2(sin(phase), cos(phase))' },
        matrices: { R: [[0.02]], g: [[0.03]] },
        chains: {
          s: {
            transition: [
              [0.7, 0.3],
              [0.3, 0.7],
            ],
            regimes: { slow: { speed: 0.02 }, fast: { speed: 0.1 } },
          },
        },
        initial: { mean: [start], covariance: [[0.001]] },
      });
    const wrap = (angle) => Math.atan2(Math.sin(angle), Math.cos(angle));
    const angle = range(8).map((at) => (at === 4 ? NaN : 0.055 * at));
    const figures = async (turn) => {
      const data = { angle: angle.map((own) => wrap(own + turn)) };
      const { fitted, forecast } = await filterData(circling(turn), data, {
        filter: 'imm-ukf(1)',
        engine,
        forecast: 6,
      });
      const means = [...fitted.observables, ...forecast.observables].flat();
      expect(Math.max(...means.map(Math.abs))).toBeLessThanOrEqual(Math.PI);
      const levels = [...means, ...forecast.quantiles.observables.flat(2)].map((own) => wrap(own - turn));
      return [levels, fitted.variances, fitted.residuals.toSpliced(4, 1), forecast.observableVariances].flat(
        2,
      );
    };
    const expected = await figures(0);
    for (const turn of [2.6, 2.92]) expectClose(await figures(turn), expected, 1e-7);
  });

  it('simulates a move with the chance that the true state of the period before gives', () => {
    const { states, regimes } = simulate(leverage, { length: 20_000 }).truth;
    const fromFirst = range(regimes.length - 1).filter((period) => regimes[period] === regimes[0]);
    const chanceOf = (period) =>
      logistic(String(regimes[0]) === '0' ? states[period][0] - 1 : states[period][0]);
    for (const side of [1, -1]) {
      const periods = fromFirst.filter((period) => side * states[period][0] > 0);
      const surprise = sum(
        periods.map((period) => Number(regimes[period + 1] !== regimes[0]) - chanceOf(period)),
      );
      expect(Math.abs(surprise)).toBeLessThan(4 * Math.sqrt(periods.length / 4));
    }
  });
});
