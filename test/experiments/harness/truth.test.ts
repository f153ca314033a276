import { expect, it } from 'vitest';
import { runExperiment } from '../../../src/experiments/run.js';
import { openStream, studentScale } from '../../../src/numerics/random.js';
import { openNoise } from '../../../src/system/simulation/noise.js';
import { cellOf, engine, mean, run, study } from '../study.js';
import { drawn, SCHEDULE } from './support.js';

const WHITE = {
  'model.yaml': 'states: [a]\nobservables: [y]\nmatrices: { T: [[0]], R: [[1]], Z: [[1]], g: [[1]] }\n',
};

it('holds every sample to the schedule, and draws what it leaves free as before', async () => {
  const [free, held] = [await drawn(), await drawn({ true_regimes: 'moods.csv' }, { 'moods.csv': SCHEDULE })];
  const expected = [...Array(8).fill('calm'), ...Array(7).fill('wild'), ...Array(7).fill('calm')];
  for (const [sample, rows] of held.entries()) {
    expect(rows.slice(0, 22).map((row) => row['true:mood'])).toEqual(expected);
    expect(rows.map((row) => row['true:pace'])).toEqual(free[sample].map((row) => row['true:pace']));
  }
  expect(new Set(held.map((rows) => rows[29]['true:mood'])).size).toBe(2);
});

it('takes a schedule from a program as from a file', async () => {
  const { config, at } = study({ true_regimes: 'moods.csv' }, { 'moods.csv': SCHEDULE });
  const mood = [
    ...Array(8).fill('calm'),
    ...Array(7).fill('wild'),
    ...Array(7).fill('calm'),
    ...Array(8).fill(null),
  ];
  const given = await runExperiment(
    { extends: config, model: at('model.yaml'), true_regimes: { mood } },
    { engine },
  );
  expect(given.cells).toEqual((await runExperiment(config, { engine })).cells);
  expect(given.manifest.config.true_regimes).toBe('data in memory');
});

it("draws Student's t, scaled to variance 1", () => {
  const values = new Float64Array(200_000);
  openNoise(1, 0, 'shocks', 5)(values, 0, values.length);
  // These are the quantiles of t(5) at 0.75, 0.95 and 0.995, from the tables.
  for (const [quantile, beyond] of [
    [0.726687, 0.5],
    [2.015048, 0.1],
    [4.032143, 0.01],
  ]) {
    const share =
      values.filter((value) => Math.abs(value) > quantile * Math.sqrt(3 / 5)).length / values.length;
    expect(Math.abs(share - beyond)).toBeLessThan(4 * Math.sqrt((beyond * (1 - beyond)) / values.length));
  }
  expect(studentScale(openStream(1, 0, 'scales'), 1e12)).toBeCloseTo(1, 4);
});

it('scales only the noise that is named, and keeps its normal draws', async () => {
  const [normal, heavy] = [
    await drawn({}, WHITE),
    await drawn({ true_noise: { measurement: 't(4)' } }, WHITE),
  ];
  const errors = (samples) => samples.flat().map((row) => row.y - row['true:a']);
  expect(heavy.flat().map((row) => row['true:a'])).toEqual(normal.flat().map((row) => row['true:a']));
  const scales = errors(heavy).map((error, at) => error / errors(normal)[at]);
  expect(Math.min(...scales)).toBeGreaterThan(0);
  // The mean of χ²(4) / 2 is 2.
  expect(mean(scales.map((scale) => scale ** -2))).toBeCloseTo(2, 0);
});

it('sweeps the degrees of freedom through a parameter that the model need not have', async () => {
  const swept = await run({ true_noise: { shocks: 't(nu)' }, calibrations: { tails: { nu: [3, 8] } } });
  const fixed = await run({ true_noise: { shocks: 't(8)' } });
  const key = { estimate: 'updated', variable: 'level' };
  expect(cellOf(swept, { ...key, calibration: 'tails:nu=8' }).rmse).toEqual(cellOf(fixed, key).rmse);
  expect(cellOf(swept, { ...key, calibration: 'tails:nu=3' }).rmse).not.toEqual(cellOf(fixed, key).rmse);
});

it.each([
  [{ true_noise: { shocks: 't(2)' } }, 'more than 2 degrees of freedom, not 2'],
  [{ true_noise: { shocks: 'cauchy' } }, 'true_noise.shocks: expected normal'],
  [{ true_noise: { shocks: 't(nu)' } }, '"nu" has no value'],
  [{ true_regimes: 'wrong.csv' }, /wrong\.csv.*"wlid"/],
  [{ score_from: 31 }, 'period 31 lies beyond the 30 periods in "lengths"'],
  [{ vectors: { level: ['drift'] } }, 'also names a state'],
  [{ vectors: { both: ['level', 'mood'] } }, /vectors\.both.*"mood"/],
  [{ statistics: 'delay', variables: 'level' }, 'delay is of chains'],
])('refuses %j', async (settings, message) => {
  await expect(run(settings, { 'wrong.csv': 'period,mood\n1,wlid\n' })).rejects.toThrow(message);
});
