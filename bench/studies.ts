// A study of maximum likelihood on 500 samples, against statsmodels' `fit()` on 50, both in warm processes.
import { alternate, secondsOf } from '../dist/analysis/benchmark/timing.js';
import { buildModel, runExperiment, simulate } from '../dist/index.js';
import { printTable, ratio, skip, THREADS } from './setting.js';
import { openStatsmodels } from './statsmodels-fits.js';

const [OURS, THEIRS, LENGTH] = [500, 50, 100];
const ROUNDS = 3;

const MODEL = {
  observables: ['y'],
  parameters: { mu_low: 0, mu_high: 3, sigma_low: 1, sigma_high: 1.5, low_stay: 0.9, high_stay: 0.8 },
  matrices: { c_y: ['mu'], g: [['sigma']] },
  chains: {
    level: {
      transition: [
        ['low_stay', '1 - low_stay'],
        ['1 - high_stay', 'high_stay'],
      ],
      regimes: { low: { mu: 'mu_low', sigma: 'sigma_low' }, high: { mu: 'mu_high', sigma: 'sigma_high' } },
    },
  },
};

const [MEAN, SD, STAY] = [
  { lower: -5, upper: 8 },
  { lower: 0.2, upper: 5 },
  { lower: 0.01, upper: 0.99 },
];

export async function benchStudies(): Promise<void> {
  const statsmodels = openStatsmodels();
  if (!statsmodels) return skip('studies', 'They need statsmodels.');
  const model = buildModel(MODEL);
  const study = {
    model,
    samples: OURS,
    lengths: [LENGTH],
    estimate: { mu_low: MEAN, mu_high: MEAN, sigma_low: SD, sigma_high: SD, low_stay: STAY, high_stay: STAY },
    orderings: ['mu_high > mu_low'],
  };
  const samples = Array.from({ length: THEIRS }, (_, at) =>
    simulate(model, { sample: at + 1, length: LENGTH }).observations.map(([y]) => y),
  );
  const job = { samples, exog: [], lags: 0, options: { switching_variance: true } };
  const [ours, theirs] = [`regimelab, ${OURS} samples`, `statsmodels, ${THEIRS} samples`];
  const seconds = await alternate(
    new Map([
      [ours, () => secondsOf(() => runExperiment(study, { threads: THREADS }))],
      [theirs, async () => (await statsmodels.fit(job)).seconds],
    ]),
    ROUNDS,
  );
  statsmodels.close();
  printTable(
    `A switching mean and variance, fitted to samples of ${LENGTH} periods`,
    ['program', 'seconds', '÷ statsmodels'],
    [...seconds].map(([name, own]) => [name, own, ratio(seconds, name, theirs)]),
  );
}
