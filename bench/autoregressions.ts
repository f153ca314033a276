// A whole fit with `estimate: all`, against statsmodels' `fit()`, both in warm processes.
import { join } from 'node:path';
import { alternate, secondsOf } from '../dist/analysis/benchmark/timing.js';
import { buildModel, estimate, loadData } from '../dist/index.js';
import { printTable, ratio, skip } from './setting.js';
import { openStatsmodels } from './statsmodels-fits.js';

const WARM_UP_ROUNDS = 3;
const ROUNDS = 7;

const CASES = [
  { name: 'hamilton1989', series: 'y_raw', regressors: [], lags: 4, switching: ['mean'] },
  { name: 'fedfunds-const', series: 'y', regressors: [], lags: 0, switching: ['intercept'] },
  {
    name: 'fedfunds-exog',
    series: 'y',
    regressors: ['y_lag1', 'ogap', 'inf'],
    lags: 0,
    switching: ['intercept', 'coefficients'],
  },
] as const;

export async function benchAutoregressions(): Promise<void> {
  const folder = process.env.REGIMELAB_REFERENCE_DIR;
  const statsmodels = folder === undefined ? undefined : openStatsmodels();
  if (!folder || !statsmodels)
    return skip('autoregressions', 'They need statsmodels and REGIMELAB_REFERENCE_DIR.');
  const rows = [];
  for (const { name, series, regressors, lags, switching } of CASES) {
    const data = await loadData(join(folder, 'cases', name, 'data.csv'));
    const definition = {
      observables: [series],
      regressors: [...regressors],
      autoregression: { lags, switching: [...switching] },
    };
    const job = { samples: [data.column(series)], exog: regressors.map((one) => data.column(one)), lags };
    const ours = () => estimate({ model: buildModel(definition), data, estimate: 'all' });
    const trials = new Map([
      ['ours', () => secondsOf(ours)],
      ['theirs', async () => (await statsmodels.fit(job)).seconds],
    ]);
    await alternate(trials, WARM_UP_ROUNDS);
    const seconds = await alternate(trials, ROUNDS);
    const maxima = [await ours(), await statsmodels.fit(job)].map(({ logLikelihood }) =>
      logLikelihood.toFixed(4),
    );
    rows.push([
      name,
      ...[...seconds.values()].map((time) => 1000 * time),
      ratio(seconds, 'ours', 'theirs'),
      ...maxima,
    ]);
  }
  statsmodels.close();
  printTable(
    'A fit by maximum likelihood',
    ['case', 'ours, ms', 'statsmodels, ms', 'ratio', 'our maximum', 'its maximum'],
    rows,
  );
}
