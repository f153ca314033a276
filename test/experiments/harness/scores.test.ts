// Each score is worked out again, in plain loops, from the rows that `sample CONFIG all` writes.
import { beforeAll, expect, it } from 'vitest';
import { runExperiment } from '../../../src/experiments/run.js';
import { cellOf, engine, mean, run, study } from '../study.js';
import { samplesOf, SCHEDULE, standardError } from './support.js';

const SETTINGS = {
  true_regimes: 'moods.csv',
  score_from: 4,
  vectors: { both: ['level', 'drift'] },
  variables: ['level', 'mood', 'pace'],
  statistics: ['delay', 'nis'],
  by_period: true,
  figures: [{ kind: 'rmse-by-period', points: 3, where: { variable: 'both', estimate: 'updated' } }],
};
const ESTIMATES = ['updated', 'smoothed-posterior'];
const errorOf = (row, estimate, state) => row[`${estimate}:${state}`] - row[`true:${state}`];
const squaredLength = (row, estimate) =>
  errorOf(row, estimate, 'level') ** 2 + errorOf(row, estimate, 'drift') ** 2;
const close = (value) => expect.closeTo(value, 9);
const figureOf = (values) => ({ value: close(mean(values)), standardError: close(standardError(values)) });

let results, samples;
beforeAll(async () => {
  const { config } = study(SETTINGS, { 'moods.csv': SCHEDULE });
  [results, samples] = [await runExperiment(config, { engine }), await samplesOf(config)];
});

it.each(ESTIMATES)('scores a vector of %s states from score_from on', (estimate) => {
  const rmses = samples.map((rows) =>
    Math.sqrt(mean(rows.slice(3).map((row) => squaredLength(row, estimate)))),
  );
  expect(cellOf(results, { estimate, variable: 'both' }).rmse).toEqual(figureOf(rmses));
  expect(results.cells.map(({ variable }) => variable)).not.toContain('drift');
});

it.each(ESTIMATES)('counts the %s delays and missed switches, spell by spell', (estimate) => {
  const spells = samples.map((rows) =>
    rows.flatMap((row, start) => {
      const regime = row['true:pace'];
      if (start < 3 || regime === rows[start - 1]['true:pace']) return [];
      const rest = rows.slice(start);
      const end = rest.findIndex((own) => own['true:pace'] !== regime);
      return [
        rest.slice(0, end < 0 ? undefined : end).findIndex((own) => own[`${estimate}:pace=${regime}`] > 0.5),
      ];
    }),
  );
  const found = spells.map((own) => own.filter((delay) => delay >= 0));
  const { delay, missed } = cellOf(results, { estimate, variable: 'pace' });
  expect(missed.value).toBeGreaterThan(0);
  expect(missed.value).toBeCloseTo(1 - found.flat().length / spells.flat().length, 12);
  const residuals = found.map((own) => own.reduce((sum, one) => sum + one - mean(found.flat()), 0));
  const each = found.flat().length / samples.length;
  expect(delay).toEqual({
    value: close(mean(found.flat())),
    standardError: close(standardError(residuals) / each),
  });
});

it.each(ESTIMATES)('gives every %s series by period, from period 1', (estimate) => {
  const series = {
    level: (row) => [errorOf(row, estimate, 'level'), errorOf(row, estimate, 'level') ** 2],
    both: (row) => [Math.sqrt(squaredLength(row, estimate)), squaredLength(row, estimate)],
    'pace=fast': (row) => [
      row[`${estimate}:pace=fast`],
      (row[`${estimate}:pace=fast`] - Number(row['true:pace'] === 'fast')) ** 2,
    ],
  };
  for (const [variable, read] of Object.entries(series)) {
    const own = cellOf({ cells: results.byPeriod }, { estimate, variable });
    expect([own.first, own.samples, own.rmse.length]).toEqual([1, 20, 30]);
    own.rmse.forEach((rmse, period) => {
      const [values, squares] = [0, 1].map((at) => samples.map((rows) => read(rows[period])[at]));
      expect({ value: own.mean[period], standardError: own.meanMcse[period] }).toEqual(figureOf(values));
      expect({ value: rmse ** 2, standardError: 2 * rmse * own.mcse[period] }).toEqual(figureOf(squares));
    });
  }
});

it('pools the stretches of a figure, and shades the schedule', () => {
  const [
    {
      series: [{ y, standardErrors }],
      shading,
    },
  ] = results.figures[0].panels;
  const squares = samples.map((rows) => mean(rows.slice(10, 20).map((row) => squaredLength(row, 'updated'))));
  expect({ value: y[1] ** 2, standardError: 2 * y[1] * standardErrors[1] }).toEqual(figureOf(squares));
  expect(shading).toEqual({ name: 'mood: wild', spans: [[8.5, 15.5]] });
});

it('weighs the NIS of each regime by its updated probability', async () => {
  const model = `states: [a]
observables: [y]
matrices: { T: [[0]], R: [[1]], Z: [[1]], g: [[noise]] }
chains: { mood: { transition: [[0.9, 0.1], [0.2, 0.8]], regimes: { calm: { noise: 1 }, wild: { noise: 3 } } } }
`;
  const { config } = study({ statistics: 'nis', samples: 200, smoothers: [] }, { 'model.yaml': model });
  const nis = (await samplesOf(config)).map((rows) =>
    mean(rows.map((row) => row.y ** 2 * (row['updated:mood=calm'] / 2 + row['updated:mood=wild'] / 10))),
  );
  const { cells, innovations } = await runExperiment(config, { engine });
  expect(cells[0].nis).toEqual(figureOf(nis));
  expect(innovations.rows).toMatchObject([{ rank: 1, nis: cells[0].nis }]);
  expect(Math.abs(mean(nis) - 1)).toBeLessThan(4 * standardError(nis));
});

it('takes the NIS after a diffuse start from the first innovation that is finite', async () => {
  const walk = (initial) =>
    `states: [a]\nobservables: [y]\nmatrices: { T: [[1]], R: [[1]], Z: [[1]], g: [[3]] }\ninitial: ${initial}\n`;
  const files = {
    'model.yaml': walk('{ mean: [50], covariance: [[1]] }'),
    'diffuse.yaml': walk('diffuse'),
    'wide.yaml': walk('{ mean: [0], covariance: [[1e9]] }'),
  };
  const nisOf = async (model, first) =>
    (
      await run(
        { statistics: 'nis', score_from: first, smoothers: [], filter_models: { own: { model } } },
        files,
      )
    ).cells[0].nis.value;
  expect(await nisOf('diffuse.yaml', 1)).toBeCloseTo(await nisOf('wide.yaml', 2), 5);
});
