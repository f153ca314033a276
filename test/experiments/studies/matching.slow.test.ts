import { describe, expect, it } from 'vitest';
import { matchToTruth } from '../../../src/experiments/studies/matching.js';
import { buildModel } from '../../../src/index.js';
import { regimelab } from '../../support/cli.js';
import { compute, rowsOf, study, text } from '../study.js';

const RETURNS = `observables: [y]
autoregression: { lags: 0, regimes: [calm, wild], switching: [intercept, covariance] }
parameters: { intercept_calm: 0, intercept_wild: 0.097, sd_calm: 1, sd_wild: 3.007, p_calm_wild: 0.05, p_wild_calm: 0.1 }`;

describe('a study with estimate: all, whose regimes have close means,', () => {
  const settings = { estimate: 'all', samples: 8, lengths: [300], figures: undefined };
  const { config, at } = study(settings, { 'model.yaml': RETURNS });
  const rowsIn = (name) => rowsOf(text(at(name, 'estimators.csv')));

  it('scores them as an ordering of the volatilities does, and counts the fits that it relabels', async () => {
    const { stdout } = await compute('run', config, '--out', at('whole'));
    await compute('run', config, '--set', 'orderings=[sd_wild > sd_calm]', '--out', at('ordered'));
    const [rows, ordered] = [rowsIn('whole'), rowsIn('ordered')];
    rows.forEach((row, index) => expect(Number(row.rmse)).toBeCloseTo(Number(ordered[index].rmse), 3));
    expect(Number(rows.find(({ parameter }) => parameter === 'sd_calm').rmse)).toBeLessThan(0.15);

    let falling = 0;
    for (let sample = 1; sample <= settings.samples; sample++) {
      const [row] = rowsOf((await compute('sample', config, sample)).stdout);
      falling += Number(Number(row['estimate:intercept_calm']) > Number(row['estimate:intercept_wild']));
    }
    expect(falling).toBeGreaterThan(0);
    expect([rows[0].relabelled, ordered[0].relabelled]).toEqual([String(falling), '0']);
    expect(stdout.replace(/\s+/g, ' ')).toContain(`swapped in ${falling} of 8 fits`);
  });

  it('counts the same from shards', async () => {
    for (const index of [1, 2])
      await compute('run', config, '--shard', `${index}/2`, '--out', at(`shard${index}`));
    await regimelab('merge', at('shard2'), at('shard1'), '--out', at('merged'));
    expect(rowsIn('merged')).toEqual(rowsIn('whole'));
  });
});

it('a fit of four regimes is matched in whatever order it has them, with its probabilities', () => {
  const { regression } = buildModel({
    observables: ['y'],
    autoregression: { lags: 0, regimes: 4, switching: ['intercept', 'covariance'] },
  });
  const regimes = [1, 2, 3, 4];
  const valuesIn = (order) =>
    new Map(
      regimes.flatMap((label, at) => [
        [`intercept_${label}`, 0],
        [`sd_${label}`, order[at]],
        ...regimes.flatMap((to, next) =>
          to === label ? [] : [[`p_${label}_${to}`, order[at] / 20 + order[next] / 100]],
        ),
      ]),
    );
  const [modelNames, truths] = [[...valuesIn(regimes).keys()], [...valuesIn(regimes).values()]];
  const orders = regimes.reduce(
    (partial, regime) =>
      partial.flatMap((order) => regimes.slice(0, regime).map((_, at) => order.toSpliced(at, 0, regime))),
    [[]],
  );
  expect(orders).toHaveLength(24);
  for (const order of orders) {
    const fit = [...valuesIn(order).values()].map((value) => ({ value, standardError: 0.1 }));
    const { estimates, isRelabelled } = matchToTruth(
      { relabelled: regression, problem: { modelNames }, truths },
      fit,
    );
    expect(estimates.map(({ value }) => value)).toEqual(truths);
    expect(isRelabelled).toBe(String(order) !== String(regimes));
  }
});
