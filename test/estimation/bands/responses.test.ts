import { describe, expect, it } from 'vitest';
import { momentBands, responseBands } from '../../../src/api/bands.js';
import { openDraws } from '../../../src/estimation/bands/draws.js';
import { QuantileFinder } from '../../../src/estimation/bands/quantiles.js';
import { solveAll } from '../../../src/estimation/bands/solutions.js';
import { buildModel, ergodicMoments, impulseResponses, loadModel, openEngine } from '../../../src/index.js';
import { drawsWithin, expectQuantiles, LEVELS, modelsAt, quantile } from './support.js';

const SAVED = 'test/fixtures/version-0.2';
const numbersOf = (responses) =>
  responses.flatMap(({ states, observables }) => [...states, ...observables].flat());
const small = loadModel(`${SAVED}/model.yaml`);
const smallDraws = drawsWithin(
  { rho: [-0.5, 0.9], 'sigma(wild)': [1, 3], 'volatility(calm, wild)': [0.05, 0.4] },
  45,
);

describe('quantiles by selection', () => {
  it.each([1, 2, 3, 7, 21, 101, 500])('are those of sorting, for %i draws with ties', (count) => {
    const finder = new QuantileFinder(count);
    for (const spread of [1000, 3, 0, -50]) {
      const values = Float64Array.from({ length: count }, (_, at) =>
        Math.round(spread * Math.sin(at * at + spread)),
      );
      const found = finder.quantilesOf(values);
      Object.values(LEVELS).forEach((level, at) => expect(found[at]).toBeCloseTo(quantile(values, level), 9));
    }
  });
});

describe('the bands of impulse responses', () => {
  it('are the quantiles of a plain loop, for a switching DSGE model in logs that is solved in lanes', async () => {
    const model = loadModel('fgr2015-logs');
    const draws = drawsWithin(
      { h: [0.7, 0.9], gamma_hawkish: [1.5, 2.2], policy_stay: [0.9, 0.97], alpha: [0.25, 0.35] },
      33,
    );
    const engine = await openEngine({ engine: 'wasm', threads: 1 });
    expect((await solveAll(openDraws(model, draws, {}), engine, {})).inLanes).toBe(33);
    const bands = await responseBands(model, draws, { horizon: 3, engine });
    await engine.close();
    expectQuantiles(
      bands,
      modelsAt(model, draws).map((own) => impulseResponses(own, { horizon: 3 })),
      numbersOf,
      1e-7,
    );
  }, 60_000);

  it.each([{}, { generalised: true }, { maxDraws: 9 }, { engine: 'tensor' as const }])(
    'follow regimes’ own values with %o',
    async (options) => {
      const wish = { ...options, horizon: 5 };
      const models = modelsAt(small, smallDraws).filter((_, at) => !('maxDraws' in options) || at % 5 === 0);
      expectQuantiles(
        await responseBands(small, smallDraws, wish),
        models.map((own) => impulseResponses(own, wish)),
        numbersOf,
      );
    },
  );

  it('take lagged observables, which the lanes leave to the plain method', async () => {
    const model = buildModel({
      states: ['x'],
      observables: ['y'],
      parameters: { a: 0.5, b: 0.2 },
      matrices: { T: [['a']], R: [[1]], Z: [[1]], c_y: ['b * y(-1)'], g: [[0.5]] },
    });
    const draws = drawsWithin({ a: [0, 0.9], b: [-0.5, 0.5] }, 40);
    expectQuantiles(
      await responseBands(model, draws),
      modelsAt(model, draws).map((own) => impulseResponses(own)),
      numbersOf,
    );
  });

  it('leave out the draws that have no solution, and say so', async () => {
    const warnings: string[] = [];
    const values = [...smallDraws.values, [1.5, 2, 0.1]];
    const bands = await responseBands(
      small,
      { ...smallDraws, values },
      { onWarning: (text) => warnings.push(text) },
    );
    expect(warnings).toEqual([expect.stringMatching(/leave out 1 of 46 draws.*not mean-square stable/)]);
    expect(bands).toEqual(await responseBands(small, smallDraws));
    await expect(responseBands(small, { names: ['rho'], values: [[1.5]] })).rejects.toThrow(
      /no draw has a solution/,
    );
  });

  it('read a folder of version 0.2.0', async () => {
    const warnings: string[] = [];
    const other = small.with({ parameters: { rho: 0.1 } });
    const bands = await responseBands(other, `${SAVED}/posterior`, {
      horizon: 1,
      onWarning: (text) => warnings.push(text),
    });
    expect(bands.draws).toBe(400);
    expect(bands.q50[1].states[1][0]).toBeGreaterThan(1.4);
    expect(warnings.filter((text) => !text.includes('converged'))).toEqual([]);
  });

  it.each([
    [SAVED, /it has no draws.csv/],
    [{ names: ['rh'], values: [[0.5]] }, /draws of "rh" do not fit this model/],
    [{ names: ['rho'], values: [[0.5], [NaN]] }, /draw 2 is not 1 finite number/],
    [{ names: ['rho', 'rho'], values: [[0.5, 0.5]] }, /twice/],
    [{}, /expected an estimation's folder/],
  ])('refuse %o', async (draws, message) => {
    await expect(responseBands(small, draws as never)).rejects.toThrow(message);
  });
});

it('gives the bands of the variance decomposition', async () => {
  expectQuantiles(
    await momentBands(small, smallDraws),
    modelsAt(small, smallDraws).map((own) => ergodicMoments(own)),
    ({ observables }) => [...observables.means, ...observables.varianceDecomposition.flat()],
  );
});
