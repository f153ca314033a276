import { inverse, Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { chiSquaredBand } from '../../../src/experiments/statistics/consistency.js';
import { loadModel, readResults, runExperiment, simulate } from '../../../src/index.js';
import { column, outer, product, range } from '../../kernels/oracle/gaussian.js';
import { regimelab } from '../../support/cli.js';
import { cellOf, compute, engine, mean, rowsOf, run, study, text } from '../study.js';

const [T, R, Z] = ['[[0.9, 0.3], [0, 0.7]]', '[[0.5, 0], [0.2, 0.4]]', '[[1, 0]]'];
const FILES = {
  'model.yaml': `states: [a, b]
observables: [y]
parameters: { noise: 0.8, shock: 0.5 }
matrices: { T: ${T}, R: ${R.replace('0.5', 'shock')}, Z: ${Z}, g: [[noise]] }
`,
};
const NEES = { statistics: 'nees', lengths: [20], samples: 200 };
const rowOf = ({ consistency }, key = {}) =>
  cellOf({ cells: consistency.rows }, { estimate: 'updated', ...key });

/** The textbook Kalman filter from the stationary distribution, and e′ P⁻¹ e in each period. */
function textbookNees(sample, noise) {
  const [F, H, Q] = [T, Z, R].map((rows) => new Matrix(JSON.parse(rows)));
  const predict = (P) => product(F, P, F.transpose()).add(outer(Q));
  let [x, P] = [column([0, 0]), range(400).reduce(predict, Matrix.zeros(2, 2))];
  return Array.from(sample.column('y'), (y: number, period) => {
    [x, P] = [F.mmul(x), predict(P)];
    const gain = P.mmul(H.transpose()).div(product(H, P, H.transpose()).get(0, 0) + noise ** 2);
    x = x.add(Matrix.mul(gain, y - H.mmul(x).get(0, 0)));
    P = Matrix.sub(P, product(gain, H, P));
    const error = Matrix.sub(x, column(sample.truth.states[period]));
    return product(error.transpose(), inverse(P), error).get(0, 0);
  });
}

describe('the NEES', () => {
  it.each([0.8, 0.3])("is a textbook Kalman filter's that believes a noise of %d", async (noise) => {
    const settings = {
      ...NEES,
      samples: 6,
      scored: [5],
      filter_models: { own: { parameters: { noise } } },
      figures: [{ kind: 'nees-by-period', where: { estimate: 'updated' } }],
    };
    const { config, at } = study(settings, FILES);
    const results = await runExperiment(config, { engine });
    const model = loadModel(at('model.yaml'));
    const expected = range(6).map((index) =>
      textbookNees(simulate(model, { sample: index + 1, length: 20, burnIn: 20 }), noise),
    );
    for (const scored of [5, 20]) {
      const { nees, rank } = rowOf(results, { scored });
      expect(nees.value).toBeCloseTo(mean(expected.flatMap((path) => path.slice(0, scored))), 8);
      expect(rank).toBe(2);
    }
    const [rank, nees] = results.figures[0].panels[0].series;
    for (const period of range(20)) {
      expect(nees.y[period]).toBeCloseTo(mean(expected.map((path) => path[period])), 8);
    }
    expect([rank.band.lower[0], rank.band.upper[0]]).toEqual(chiSquaredBand(2, 6));
  });

  it('is the number of states for the right model, and leaves the band for a wrong noise', async () => {
    const believing = (parameters) => ({ parameters });
    const filter_models = { correct: {}, sure: believing({ noise: 0.5 }), timid: believing({ shock: 1 }) };
    const results = await run({ ...NEES, filter_models }, FILES);
    for (const estimate of ['updated', 'smoothed-posterior']) {
      const [correct, sure, timid] = Object.keys(filter_models).map((filterModel) =>
        rowOf(results, { filterModel, estimate }),
      );
      expect(Math.abs(correct.nees.value - 2)).toBeLessThan(3 * correct.nees.standardError);
      expect(correct.verdict).toBe('consistent');
      expect([sure.verdict, sure.nees.value > sure.band[1]]).toEqual(['overconfident', true]);
      expect([timid.verdict, timid.nees.value < timid.band[0]]).toEqual(['underconfident', true]);
    }
  });

  it('has the tabulated band: chi-squared with 100 degrees of freedom, over 50 samples', () => {
    const [lower, upper] = chiSquaredBand(2, 50);
    expect(50 * lower).toBeCloseTo(74.222, 3);
    expect(50 * upper).toBeCloseTo(129.561, 3);
  });

  it('counts only the directions in which the covariance has variance', async () => {
    const measured = await run({ ...NEES, parameters: { noise: 0 } }, FILES);
    const { nees, rank, unexplained } = rowOf(measured);
    expect([rank, unexplained]).toEqual([1, 0]);
    expect(Math.abs(nees.value - 1)).toBeLessThan(3 * nees.standardError);

    const revealed = await run({ ...NEES, parameters: { noise: 0 }, variables: 'a' }, FILES);
    expect(rowOf(revealed)).toMatchObject({ rank: 0, verdict: 'exact' });
  });

  it('is the same with a state that is the sum of two others', async () => {
    const redundant = `states: [a, b, both]
observables: [y]
matrices:
  T: [[0.9, 0.3, 0], [0, 0.7, 0], [0.9, 1, 0]]
  R: [[0.5, 0], [0.2, 0.4], [0.7, 0.4]]
  Z: [[1, 0, 0]]
  g: [[0.8]]
`;
    const [all, two] = await Promise.all(
      [undefined, ['a', 'b']].map(async (variables) =>
        rowOf(await run({ ...NEES, samples: 10, variables }, { 'model.yaml': redundant })),
      ),
    );
    expect(all.rank).toBe(2);
    expect(all.nees.value).toBeCloseTo(two.nees.value, 8);
  });

  it('does not pass a filter that is sure and wrong', async () => {
    const results = await run({ ...NEES, filter_models: { sure: { parameters: { noise: 0 } } } }, FILES);
    expect(rowOf(results).verdict).toBe('overconfident');
    expect(rowOf(results).unexplained).toBeGreaterThan(0.99);
  });

  it('gives no verdict from one sample, and is refused without a state', async () => {
    expect(rowOf(await run({ ...NEES, samples: 1 }, FILES)).verdict).toBe('undecided');
    await expect(run({ ...NEES, variables: 'mood' })).rejects.toThrow('nees is of states');
  });

  it('is printed, stored, and the same from shards', async () => {
    const { config, at } = study({ ...NEES, samples: 40, figures: undefined }, FILES);
    const { stdout } = await compute('run', config, '--out', at('whole'));
    expect(stdout).toContain('Normalised estimation error squared');
    for (const shard of [1, 2])
      await compute('run', config, '--shard', `${shard}/2`, '--out', at(`${shard}`));
    await regimelab('merge', at('1'), at('2'), '--out', at('merged'));
    const [whole, merged] = ['whole', 'merged'].map((name) => readResults(at(name)));
    expect(merged.consistency).toEqual(whole.consistency);
    expect(Number(rowsOf(text(at('whole', 'results.csv')))[0].nees)).toBeCloseTo(rowOf(whole).nees.value, 8);
    expect(text(at('whole', 'figures', 'nees-by-period.svg'))).toContain('% inside');
  });
});
