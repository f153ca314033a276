import { join } from 'node:path';
import { expect, it } from 'vitest';
import { buildModel, estimate, filterData, simulate } from '../../src/index.js';
import { regimelab } from '../support/cli.js';
import { scratchFolder } from '../support/folders.js';

const definition = ({ rho = 0.5, high = 3, row = [0.8, 0.15, 0.05], low = {} } = {}) => ({
  states: ['x'],
  observables: ['y'],
  parameters: { rho },
  matrices: { T: [['rho']], R: [['sigma']], Z: [[2]], g: [[0.5]], c_y: [1] },
  chains: {
    economy: {
      transition: [row, [0.1, 0.9, 0], [0.5, 0, 0.5]],
      regimes: { low: { sigma: 1, ...low }, high: { sigma: high }, wild: { sigma: 9 } },
    },
  },
});
const model = buildModel(definition());
const CHANGES = { 'sigma( high )': 2, 'rho(low)': 0.1, 'economy(low,low)': 0.5, rho: 0.7 };
const written = buildModel(definition({ rho: 0.7, high: 2, row: [0.5, 0.375, 0.125], low: { rho: 0.1 } }));

it("changes a regime's value and a probability as an edit of the file does", () => {
  const numbers = ({ system: { matrices, transition } }) =>
    [matrices.map(({ T, R }) => [T, R]), transition].flat(4);
  const expected = numbers(written.solve()).map((value) => expect.closeTo(value, 14));
  expect(numbers(model.with({ parameters: CHANGES }).solve())).toEqual(expected);
  expect(numbers(model.solve({ parameters: CHANGES }))).toEqual(expected);
  expect(
    numbers(
      model
        .with({ parameters: { 'sigma(high)': 7 } })
        .with({ parameters: CHANGES })
        .solve(),
    ),
  ).toEqual(expected);
  const pinned = model.with({ pin: { economy: 'high' } }).with({ parameters: { 'sigma(high)': 7 } });
  expect(pinned.solve().system.matrices.map(({ R }) => R)).toEqual([[[7]]]);
});

it('takes the names that estimate prints, in the model and in the estimated model', async () => {
  const data = simulate(model, { length: 60 });
  const entries = {
    'sigma(high)': { lower: 1, upper: 6 },
    'economy(low, high)': { lower: 0.01, upper: 0.5 },
  };
  const result = await estimate({ model, data, estimate: entries, search: { searches: 1 } }, { threads: 1 });
  const parameters = Object.fromEntries(result.parameters.map(({ name, value }) => [name, value]));
  const likelihood = async (own) => (await filterData(own, data, { threads: 1 })).logLikelihood;
  expect(await likelihood(model.with({ parameters }))).toBeCloseTo(result.logLikelihood, 9);
  const back = result.estimatedModel.with({ parameters: { 'sigma(high)': 3, 'economy(low, high)': 0.15 } });
  expect(await likelihood(back)).toBeCloseTo(await likelihood(model), 9);
});

it.each([
  [{ 'sigma(hihg)': 1 }, 'Did you mean "sigma(high)"?'],
  [{ 'sigma(high)': NaN }, 'finite number'],
  [{ sigma: 2 }, 'instead: "sigma(REGIME)"'],
  [{ 'economy(low, high)': 1.5 }, 'sum to 1'],
  [{ 'economy(high, high)': 0.5, 'economy(high, low)': 0.1, 'economy(high, wild)': 0 }, 'must sum to 1'],
])('refuses %j', (parameters, message) => {
  expect(() => model.with({ parameters })).toThrow(message);
});

it('is what --set does in solve, simulate and filter', async () => {
  const files = { 'm.json': JSON.stringify(definition()), 'y.csv': 'y\n1\n4\n-2\n' };
  const folder = scratchFolder({
    ...files,
    'edited.json': JSON.stringify(definition({ rho: 0.7, high: 2 })),
  });
  const [file, edited, data] = ['m.json', 'edited.json', 'y.csv'].map((name) => join(folder, name));
  for (const [command, ...words] of [['solve', '--json'], ['simulate'], ['filter', data, '--json']]) {
    const expected = await regimelab(command, edited, ...words);
    const given = await regimelab(command, file, ...words, '--set', 'rho=7e-1', '--set', 'sigma(high) = 2');
    expect([given.code, given.stdout]).toEqual([0, expected.stdout]);
  }
  const { c_y, Z, g, transition } = JSON.parse((await regimelab('solve', file, '--json')).stdout);
  expect([c_y[0], Z[0], g[0], transition[2]]).toEqual([[1], [[2]], [[0.5]], [0.5, 0, 0.5]]);
  for (const [text, message] of [
    ['rho=0,5', 'a parameter and a number'],
    ['roh=1', 'm.json: --set: unknown parameter "roh"'],
  ])
    expect(await regimelab('solve', file, '--set', text)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
    });
});
