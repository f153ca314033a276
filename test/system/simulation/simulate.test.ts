import { describe, expect, it } from 'vitest';
import { evaluate, parseExpression } from '../../../src/models/expressions/index.js';
import { loadModel } from '../../../src/models/load.js';
import { fillNormal, openStream } from '../../../src/numerics/random.js';
import { createSimulator } from '../../../src/system/simulation/simulate.js';
import { examplePath, expectClose, modelOf, range } from '../../models/support.js';

const mean = (values) => values.reduce((total, value) => total + value, 0) / values.length;

/** Independent draws must average to the expected value within four standard errors. */
function expectMean(values, expected) {
  const average = mean(values);
  const error = Math.sqrt(mean(values.map((value) => (value - average) ** 2)) / values.length);
  expect(Math.abs(average - expected)).toBeLessThanOrEqual(4 * error);
}

const normals = (seed, sample, count) => {
  const draws = new Float64Array(count);
  fillNormal(openStream(seed, sample, 'shocks'), draws, 0, count);
  return draws;
};

describe('normal draws', () => {
  it('follow the normal distribution, far into the tails', () => {
    const count = 2_000_000;
    const bins = new Array(38).fill(0);
    for (const draw of normals(1, 0, count)) bins[Math.max(0, Math.min(37, Math.floor(draw * 4.5) + 19))]++;
    const normcdf = parseExpression('normcdf(x)');
    const below = (bin) => (bin === 0 ? 0 : bin === 38 ? 1 : evaluate(normcdf, () => (bin - 19) / 4.5));
    const terms = bins.map(
      (seen, bin) =>
        (seen - count * (below(bin + 1) - below(bin))) ** 2 / (count * (below(bin + 1) - below(bin))),
    );
    // The 99.9% point of χ² with 37 degrees of freedom.
    expect(mean(terms) * terms.length).toBeLessThan(69.35);
  });

  it('are unrelated between neighbouring samples and seeds', () => {
    expectMean(
      range(2000, (sample) => normals(1, sample, 1)[0] * normals(1, sample + 1, 1)[0]),
      0,
    );
    expectMean(
      range(2000, (seed) => normals(seed, 0, 1)[0] * normals(seed + 1, 0, 1)[0]),
      0,
    );
    expect(normals(1, 11, 4)).not.toEqual(normals(11, 1, 4));
    expect(normals('7', 0, 4)).toEqual(normals(7, 0, 4));
  });
});

describe('a simulated sample', () => {
  const keynesian = loadModel(examplePath('new-keynesian'));
  const options = { seed: 3, sample: 99, length: 60 };

  it('is the same alone or after others, and a shorter one is its beginning', () => {
    const { system } = keynesian.solve();
    const alone = createSimulator(system)(options);
    const simulate = createSimulator(system);
    expect(simulate({ ...options, sample: 98 })).not.toEqual(alone);
    expect(simulate(options)).toEqual(alone);
    expect(simulate({ ...options, length: 7 }).observations).toEqual(alone.observations.slice(0, 14));
  });

  it('does not depend on which states are kept or recorded', () => {
    const whole = createSimulator(keynesian.solve().system)(options);
    const { system } = keynesian.solve({ keep: [] });
    const part = createSimulator(system, { states: [system.states.indexOf('demand')] })(options);
    expect(part.observations).toEqual(whole.observations);
    expect([...part.states]).toEqual(range(60, (period) => whole.states[5 * period + 3]));
  });

  it('has the same shocks and the same other chain when a chain is changed or pinned', () => {
    const demand = (model) => createSimulator(model.solve().system, { states: [3] })(options);
    const base = demand(keynesian);
    const restless = demand(keynesian.with({ parameters: { hawkish_stay: 0.5 } }));
    const pinned = demand(keynesian.with({ pin: { policy: 'hawkish' } }));
    expect(restless.regimes).not.toEqual(base.regimes);
    expect(pinned.regimes).toEqual(base.regimes.map((regime) => regime % 2));
    for (const other of [restless, pinned]) expectClose([...other.states], [...base.states]);
  });

  it('has the stationary moments of each regime after its burn-in', () => {
    const { system } = modelOf(`
states: [x, lag]
observables: [y]
matrices: { T: [[rho, 0.1], [1, 0]], c_alpha: [c, 0], R: [[size], [0]], Z: [[1, 2]], c_y: [5], g: [[0.5]] }
chains:
  a: { transition: [[0.8, 0.2], [0.4, 0.6]], regimes: { p: { rho: 0.7, c: 1 }, q: { rho: -0.3, c: -2 } } }
  b: { transition: [[0.9, 0.1], [0.3, 0.7]], regimes: { low: { size: 1 }, high: { size: 3 } } }
`).solve();
    const simulate = createSimulator(system);
    const samples = range(4000, (sample) => simulate({ seed: 1, sample, length: 1, burnIn: 60 }));
    const { probabilities, means, covariances } = system.initial;
    probabilities.forEach((probability, regime) => {
      expectMean(
        samples.map(({ regimes }) => Number(regimes[0] === regime)),
        probability,
      );
      const x = samples.filter(({ regimes }) => regimes[0] === regime).map(({ states }) => states[0]);
      expectMean(x, means[regime][0]);
      expectMean(
        x.map((value) => (value - means[regime][0]) ** 2),
        covariances[regime][0][0],
      );
    });
    expectMean(
      samples.map(({ states, observations }) => (observations[0] - 5 - states[0] - 2 * states[1]) ** 2),
      0.25,
    );
  });

  it.each([
    [0, [1, 0, 1], 1 + 2 * 10, 16],
    [1, [0, 1, 0], 10, 4],
  ])('is drawn from a start given for period %i, with no burn-in', (period, path, expected, variance) => {
    const { system } = modelOf(`
states: [x]
observables: [y]
matrices: { T: [[2]], c_alpha: [1] }
chains: { c: { transition: [[0, 1], [1, 0]], regimes: { a: , b: } } }
initial: { period: ${period}, mean: [10], covariance: [[4]], probabilities: [1, 0] }
`).solve();
    const simulate = createSimulator(system);
    const samples = range(1000, (sample) => simulate({ seed: 1, sample, length: 3, burnIn: 51 }));
    expect(new Set(samples.map(({ regimes }) => regimes.join()))).toEqual(new Set([path.join()]));
    expectMean(
      samples.map(({ states }) => states[0]),
      expected,
    );
    expectMean(
      samples.map(({ states }) => (states[0] - expected) ** 2),
      variance,
    );
  });

  it('is drawn from a singular start that rounding has left indefinite', () => {
    const { system } = modelOf('states: [a, b]\nobservables: [y]').solve();
    const covariances = [
      [
        [4, 4 + 1e-8],
        [4 + 1e-8, 4],
      ],
    ];
    const simulate = createSimulator({
      ...system,
      origin: { ...system.initial, period: 1, covariances, burnIn: false },
    });
    const states = range(1000, (sample) => simulate({ seed: 1, sample, length: 1 }).states);
    expectClose(
      states.map(([a]) => a),
      states.map(([, b]) => b),
    );
    expectMean(
      states.map(([a]) => a * a),
      4,
    );
  });

  it('follows the regressors of each period', () => {
    const { system } = modelOf(`
states: [x]
observables: [y]
regressors: [z]
matrices: { c_alpha: [z], Z: [[1]], c_y: [10 * z] }
chains: { c: { transition: [[z < 2, z >= 2], [z < 2, z >= 2]], regimes: { a: , b: } } }
`).solve({ regressors: [[1], [2], [0], [3]] });
    const { observations, regimes } = createSimulator(system)({ seed: 1, sample: 0, length: 4 });
    expect([[...observations], [...regimes]]).toEqual([
      [11, 22, 0, 33],
      [0, 1, 0, 1],
    ]);
    expect(() => createSimulator(system)({ seed: 1, sample: 0, length: 5 })).toThrow(
      'the regressors cover 4 periods',
    );
  });

  it('of a billion periods is refused with the limit', () => {
    expect(() => createSimulator(keynesian.solve().system)({ ...options, length: 1e9 })).toThrow(
      'limit of 10,000,000 periods',
    );
  });
});
