import { expect, it } from 'vitest';
import { estimate } from '../../src/estimation/estimate.js';
import { runExperiment } from '../../src/experiments/run.js';
import { buildModel } from '../../src/models/load.js';
import { createSimulator } from '../../src/system/simulation/simulate.js';
import { mean, PROBABILITY, sharedEngine, study } from './support.js';

const TRUTH = {
  rho: 0.6,
  mu_calm: 1,
  mu_wild: -1,
  sigma_calm: 0.5,
  sigma_wild: 1.5,
  calm_stay: 0.95,
  wild_stay: 0.85,
};

/** A latent autoregression whose intercept and volatility switch, seen through a little noise. */
const modelAt = (parameters) => ({
  states: ['x'],
  observables: ['y'],
  parameters,
  matrices: { c_alpha: ['mu'], T: [['rho']], R: [['sigma']], Z: [[1]], g: [[0.2]] },
  chains: {
    mood: {
      transition: [
        ['calm_stay', '1 - calm_stay'],
        ['1 - wild_stay', 'wild_stay'],
      ],
      regimes: { calm: { mu: 'mu_calm', sigma: 'sigma_calm' }, wild: { mu: 'mu_wild', sigma: 'sigma_wild' } },
    },
  },
});

/** Estimates one simulated sample, and gives each error in its own standard errors. */
async function standardisedErrors(sample, engine) {
  const { system } = buildModel(modelAt(TRUTH)).solve();
  const { observations } = createSimulator(system)({ seed: 1, sample, length: 800, burnIn: 200 });
  const [level, scale] = [
    { lower: -5, upper: 5 },
    { lower: 0.01, upper: 5 },
  ];
  const { config } = study({
    model: modelAt(Object.fromEntries(Object.keys(TRUTH).map((name) => [name, 0.5]))),
    data: { y: [...observations] },
    filter: 'gpb(2)',
    estimate: {
      rho: { lower: -0.99, upper: 0.99 },
      mu_calm: level,
      mu_wild: level,
      sigma_calm: scale,
      sigma_wild: scale,
      calm_stay: PROBABILITY,
      wild_stay: PROBABILITY,
    },
    orderings: ['sigma_wild > sigma_calm'],
    search: { searches: 1, sources: 10, cycles: 40 },
  });
  const { parameters } = await estimate(config, { engine });
  return parameters.map(({ name, value, standardError }) => (value - TRUTH[name]) / standardError);
}

const shared = sharedEngine();

it('recovers a simulated switching model, with errors as large as its standard errors say', async () => {
  const errors = [];
  for (let sample = 0; sample < 12; sample++)
    errors.push(...(await standardisedErrors(sample, shared.engine)));
  const rootMeanSquare = Math.sqrt(mean(errors.map((error) => error ** 2)));
  const covered = mean(errors.map((error) => Number(Math.abs(error) < 1.96)));
  // Of 84 standard normals, the root mean square has an sd of 0.077, and the share within 1.96 one of 0.024.
  expect(Math.abs(rootMeanSquare - 1)).toBeLessThan(0.25);
  expect(covered).toBeGreaterThan(0.87);
});

const LEVERAGE = {
  states: ['leverage'],
  observables: ['credit'],
  parameters: { slope: 1.2, risk: 'logistic(-4 + slope * leverage(-1))' },
  matrices: { c_alpha: ['push'], T: [[0.83]], R: [['sd']], Z: [[1]], g: [[0.68]] },
  chains: {
    economy: {
      transition: [
        ['1 - risk', 'risk'],
        [0.4, 0.6],
      ],
      regimes: { calm: { push: 0.2, sd: 0.5 }, crisis: { push: -1, sd: 0.9 } },
    },
  },
  initial: { mean: [0], covariance: [[1]], probabilities: [0.9, 0.1] },
};

it('recovers how steeply a transition depends on a hidden state, within its standard errors', async () => {
  const config = {
    model: buildModel(LEVERAGE),
    samples: 40,
    lengths: [4000],
    filters: ['imm-ckf(1)'],
    estimate: { slope: { lower: 0, upper: 4, start: 0.3 } },
    search: { searches: 1 },
  };
  const { estimators } = await runExperiment(config, { engine: shared.engine });
  const [{ bias, rmse, coverage }] = estimators;
  expect(rmse.value).toBeLessThan(0.15);
  expect(Math.abs(bias.value)).toBeLessThan(3 * bias.standardError);
  // Of 40 intervals of 90%, the share that covers the truth has an sd of 0.047.
  expect(coverage.value).toBeGreaterThan(0.75);
});
