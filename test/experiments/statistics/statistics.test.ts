import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { replaySample } from '../../../src/experiments/computing/replay.js';
import { loadConfig } from '../../../src/experiments/config/read.js';
import { planExperiment } from '../../../src/experiments/planning/plan.js';
import { runExperiment } from '../../../src/experiments/run.js';
import { PairedMoments } from '../../../src/experiments/statistics/moments.js';
import { criticalValue, fisherTest } from '../../../src/experiments/statistics/significance.js';
import { cellOf, engine, mean, MODEL, run, study } from '../study.js';

const standardError = (values) =>
  Math.sqrt(mean(values.map((value) => (value - mean(values)) ** 2)) / (values.length - 1));

function jackknife(a, b) {
  const without = (values, index) => mean(values.toSpliced(index, 1));
  return standardError(a.map((_, index) => without(a, index) / without(b, index))) * (a.length - 1);
}

describe('a signal in noise of its own size', () => {
  const model = `states: [x]\nobservables: [y]\nmatrices: { c_alpha: [-4], R: [[1]], Z: [[1]], g: [[1]] }`;
  const settings = { samples: 200, lengths: [400], smoothers: [], statistics: ['bias', 'coverage'] };
  // The error is N(0, 1/2), and the mean of a χ with n degrees of freedom is about √(n − 1/2).
  const expected = Math.sqrt(0.5 * (1 - 0.5 / 400));

  it('has the RMSE, standard error, bias and coverage of theory', async () => {
    const [{ rmse, bias, coverage }] = (await run(settings, { 'model.yaml': model })).cells;
    expect(Math.abs(rmse.value - expected)).toBeLessThan(4 * rmse.standardError);
    expect(rmse.standardError / Math.sqrt(0.5 / (2 * 400) / 200)).toBeCloseTo(1, 0.5);
    expect(Math.abs(bias.value)).toBeLessThan(4 * bias.standardError);
    expect(Math.abs(coverage.value - 0.9)).toBeLessThan(4 * coverage.standardError);
  });

  it('has its errors divided by the size of its steady state', async () => {
    const [plain] = (await run(settings, { 'model.yaml': model })).cells;
    const [scaled] = (await run({ ...settings, scale: 'steady-state' }, { 'model.yaml': model })).cells;
    expect(scaled.rmse.value).toBeCloseTo(plain.rmse.value / 4, 12);
    expect(scaled.bias.value).toBeCloseTo(plain.bias.value / 4, 12);
    expect(scaled.coverage).toEqual(plain.coverage);
  });
});

describe('results against the paths of each sample', () => {
  const SAMPLES = 100;
  let results;
  const replays = new Map();

  beforeAll(async () => {
    const { config } = study({
      samples: SAMPLES,
      scored: [10],
      filters: ['gpb(1)', 'gpb(2)'],
      statistics: ['bias', 'classification'],
      tables: [
        { quantity: 'relative', where: { estimate: 'updated', scored: 'all' } },
        { quantity: 'gain', where: { scored: 'all' } },
      ],
      figures: [
        {
          kind: 'rmse-by-period',
          points: 3,
          where: { variable: 'level', filter: 'gpb(1)', estimate: 'updated' },
        },
        { kind: 'paths', sample: 7, periods: 12, where: { filter: 'gpb(2)' }, shade: { mood: 'wild' } },
      ],
    });
    results = await runExperiment(config, { engine });
    const plan = planExperiment(loadConfig(config));
    for (const pass of plan.passes) {
      const each = Array.from({ length: SAMPLES }, (_, sample) => replaySample(plan, pass, sample, engine));
      replays.set(pass.key.filter, await Promise.all(each));
    }
  });

  /** [sample][period] */
  const errors = ({ filter, estimate, variable, scored = 30 }) =>
    replays.get(filter).map((replay) => {
      const { states, probabilities } = replay.estimates.get(estimate);
      const truth = replay.states.get(variable) ?? replay.regimes.get(variable).map((at) => Number(at === 0));
      const path = states.get(variable) ?? probabilities.get(variable)[0];
      return path.slice(0, scored).map((value, period) => value - truth[period]);
    });
  const rmses = (key) => errors(key).map((path) => Math.sqrt(mean(path.map((error) => error ** 2))));

  it('gives each cell its RMSE, bias and classification', () => {
    expect(results.cells).toHaveLength(2 * 2 * 2 * 4);
    for (const cell of results.cells) {
      expect(cell.rmse.value).toBeCloseTo(mean(rmses(cell)), 10);
      expect(cell.rmse.standardError).toBeCloseTo(standardError(rmses(cell)), 10);
      expect(cell.bias.value).toBeCloseTo(mean(errors(cell).map(mean)), 10);
      const right = mean(errors(cell).flatMap((path) => path.map((error) => Number(Math.abs(error) < 0.5))));
      if (['mood', 'pace'].includes(cell.variable)) expect(cell.classification.value).toBeCloseTo(right, 10);
      else expect(cell.classification).toBeUndefined();
    }
  });

  it('gives ratios and gains the standard errors of paired samples', () => {
    const [relative, gain] = results.tables.map((table) => table.rows[0].entries);
    const [worse, better, smoothed] = [
      ['gpb(1)', 'updated'],
      ['gpb(2)', 'updated'],
      ['gpb(1)', 'smoothed-posterior'],
    ].map(([filter, estimate]) => rmses({ filter, estimate, variable: 'level' }));

    expect(relative[1]).toMatchObject({ value: 1, standardError: 0, reference: true });
    expect(relative[0].value).toBeCloseTo(mean(worse) / mean(better), 10);
    expect(relative[0].standardError / jackknife(worse, better)).toBeCloseTo(1, 1.5);
    expect(relative[0].standardError).toBeLessThan(standardError(worse) / mean(better) / 3);
    expect(gain[0].value).toBeCloseTo(1 - mean(smoothed) / mean(worse), 10);
    expect(gain[0].standardError / jackknife(smoothed, worse)).toBeCloseTo(1, 1.5);
    expect(gain[0].significant).toBe(true);
  });

  it('pools squared errors by stretches of periods', () => {
    const [{ x, y }] = results.figures[0].panels[0].series;
    const paths = errors({ filter: 'gpb(1)', estimate: 'updated', variable: 'level' });
    expect(x).toEqual([5.5, 15.5, 25.5]);
    expect(y[1]).toBeCloseTo(
      Math.sqrt(mean(paths.flatMap((path) => path.slice(10, 20).map((e) => e ** 2)))),
      10,
    );
  });

  it('gives those pooled RMSEs the mcse of the delta method', () => {
    const [{ standardErrors }] = results.figures[0].panels[0].series;
    const paths = errors({ filter: 'gpb(1)', estimate: 'updated', variable: 'level' });
    const squares = paths.map((path) => mean(path.slice(10, 20).map((error) => error ** 2)));
    const leavingOneOut = squares.map((_, sample) => Math.sqrt(mean(squares.toSpliced(sample, 1))));
    expect(standardErrors[1] / (standardError(leavingOneOut) * (SAMPLES - 1))).toBeCloseTo(1, 1.5);
  });

  it('draws the named sample, with its regimes shaded', () => {
    const replay = replays.get('gpb(2)')[6];
    const [level, , mood] = results.figures[1].panels;
    expect(level.series.map(({ name }) => name)).toEqual(['true', 'updated', 'smoothed (posterior)']);
    expect(level.series[0].y[11]).toBeCloseTo(replay.states.get('level')[11], 3);
    expect(mood.series[1].y[3]).toBeCloseTo(
      replay.estimates.get('updated').probabilities.get('mood')[1][3],
      5,
    );
    const shaded = level.series[0].x.map((x) => Number(level.shading.spans.some(([a, b]) => a < x && x < b)));
    expect(shaded).toEqual(replay.regimes.get('mood').slice(0, 12));
    expect(mood.series[0].y).toEqual(shaded);
  });
});

it('finds no difference between two names for one filter', async () => {
  const tables = [{ quantity: 'relative', relative_to: { filter: 'GPB(2)' }, where: { filter: 'imm(2)' } }];
  const [{ rows }] = (await run({ filters: ['imm(2)', 'gpb(2)'], tables })).tables;
  for (const entry of rows.flatMap((row) => row.entries)) {
    expect(entry.value).toBeCloseTo(1, 9);
    expect(entry.significant).toBe(false);
  }
});

it('gives no ratio of rounding errors', async () => {
  const exact = MODEL.replace('g: [[noise, 0], [0, noise]]', 'g: [[0], [noise]]');
  const { tables } = await run({ tables: [{ quantity: 'gain' }] }, { 'model.yaml': exact });
  expect(tables[0].rows.map((row) => row.entries[0] === null)).toEqual([true, false, false, false]);
  expect(tables[0].notes.at(-1)).toMatch(/without error/);
});

it('gives one sample no standard error, and no NaN', async () => {
  const results = await run({
    samples: 1,
    filters: ['imm(1)', 'gpb(1)'],
    figures: [{ kind: 'rmse-by-period' }],
  });
  expect(
    cellOf(results, { filter: 'imm(1)', estimate: 'updated', variable: 'level' }).rmse.standardError,
  ).toBeNull();
  expect(JSON.parse(JSON.stringify(results))).toEqual(results);
});

it('streams a paired ratio as two passes over the whole would, leaving out failed samples', () => {
  const value = fc.oneof(
    { weight: 9, arbitrary: fc.double({ min: 1, max: 9, noNaN: true }) },
    fc.constant(NaN),
  );
  const property = fc.property(fc.array(fc.tuple(value, value), { minLength: 5 }), (pairs) => {
    const moments = new PairedMoments();
    for (const [a, b] of pairs) moments.add(a, b);
    const kept = pairs.filter(([a, b]) => !Number.isNaN(a + b));
    fc.pre(kept.length > 1);
    const below = mean(kept.map(([, b]) => b));
    const ratio = mean(kept.map(([a]) => a)) / below;
    expect(moments.ratio().value).toBeCloseTo(ratio, 10);
    expect(moments.ratio().standardError).toBeCloseTo(
      standardError(kept.map(([a, b]) => a - ratio * b)) / below,
      6,
    );
  });
  fc.assert(property, { seed: 1 });
});

it.each([
  [0.05, 5, 2.571],
  [0.05, 30, 2.042],
  [0.05, 120, 1.98],
  [0.001, 20, 3.85],
])('has the tabled t value at level %d with %d degrees of freedom', (level, freedom, tabled) => {
  expect(criticalValue(level, freedom)).toBeCloseTo(tabled, 3);
});

// Fisher's tea tasting has one-sided chances of 17/70 and 1/70. A lone event falls in 8 of 508 samples by 8/508.
it.each([
  [[3, 1], [1, 3], 34 / 70],
  [[0, 4], [4, 0], 2 / 70],
  [[0, 500], [1, 7], 16 / 508],
  [[0, 10], [0, 20], 1],
  [[10, 0], [20, 0], 1],
])("gives Fisher's test of %j against %j", (first, second, chance) => {
  expect(fisherTest(first, second)).toBeCloseTo(chance, 12);
  expect(fisherTest(second, first)).toBeCloseTo(chance, 12);
});
