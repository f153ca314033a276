import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { afterAll, describe, expect, it } from 'vitest';
import * as library from '../../src/index.js';
import { regimelab } from '../support/cli.js';
import { projectPath, scratchFolder } from '../support/folders.js';

const { buildModel, chainProbabilities, filterData, impulseResponses, loadModel, simulate } = library;
const { ComputationError, InputError, readResults, runExperiment, writeResults } = library;

const engine = await library.openEngine({ engine: 'wasm', threads: 1 });
afterAll(() => engine.close());

const gnp = loadModel('examples/lam-gnp');
const regression = buildModel({
  observables: ['y'],
  regressors: ['x'],
  matrices: { c_y: ['1 + 2 * x'], g: [[1e-9]] },
});
const ar = (rho) =>
  buildModel({
    states: ['a'],
    observables: ['y'],
    matrices: { T: [[rho]], R: [[2]], Z: [[3]] },
    initial: { mean: [0], covariance: [[1]] },
  });

function expectRefusal(work, message) {
  expect(work).toThrow(InputError);
  expect(work).toThrow(message);
}

describe('the exported names', () => {
  // Names may be added. One that is here is never removed.
  const values =
    `CancelledError ComputationError EngineUnavailableError InputError RegimelabError SolutionError
    buildModel chainProbabilities compareEstimations ergodicMoments estimate filterBands filterData importModFile impulseResponses loadData loadModel momentBands openEngine
    openFilter openPosterior readResults replaySamples replayShocks responseBands runExperiment simulate writeResults`.split(
      /\s+/,
    );
  const types =
    `BandedResult Bands Cell Chain ComparedEstimation Data DataOptions DataTable Decomposition Draws Engine EngineInfo EngineOptions ErgodicMoments Estimate EstimateOptions
    Estimation EstimationConfig EstimatorCell Evaluation ExperimentConfig ExperimentOptions ExperimentResults FilterBandOptions FilterOptions
    FilterResult FilterUpdate Forecast ImportOptions ImportResult ImpulseOptions ImpulseResponse Matrix Model ModelChanges ModelDefinition MomentBandOptions MomentOptions Monitoring
    OpenFilter OpenFilterOptions PanelOptions PanelResult Place Posterior PosteriorOptions Progress RegimePath Replay ReplayOptions ResponseBandOptions SampledPosterior SamplesOptions SavedFilter SimulateOptions Simulation Solution SolveOptions Statistic
    SwitchingSystem Vector WriteOptions`.split(/\s+/);

  it('are these functions and errors, all documented', () => {
    expect(Object.keys(library).sort()).toEqual(values);
    const page = readFileSync(projectPath('docs/library.md'), 'utf8');
    expect(values.filter((name) => !page.includes(`\`${name}`))).toEqual([]);
  });

  it('are these types', () => {
    const source = readFileSync(projectPath('src/index.ts'), 'utf8');
    const lists = [...source.matchAll(/export type \{([^}]*)\}|\btype (\w+)/g)];
    expect(lists.flatMap(([, list, one]) => (list ?? one).match(/\w+/g)).sort()).toEqual(types);
  });
});

describe('simulate', () => {
  it('gives the sample that the command prints', async () => {
    const { stdout } = await regimelab('simulate', 'examples/lam-gnp', '--length', 50, '--seed', 7);
    const rows = parse(stdout, { columns: true });
    const sample = simulate(gnp, { length: 50, seed: 7 });
    expect(sample.column('growth')).toEqual(rows.map((row) => Number(row.growth)));
    expect(sample.truth.states).toEqual(rows.map((row) => [Number(row.cycle), Number(row.cycle_lag)]));
    expect(sample.truth.regimes.map((at) => sample.regimes[at])).toEqual(rows.map((row) => row.economy));
  });

  it('numbers samples as an experiment does', async () => {
    const config = JSON.stringify({ model: 'examples/lam-gnp', lengths: [20], seed: 'word' });
    const path = join(scratchFolder({ 'study.json': config }), 'study.json');
    const { stdout } = await regimelab('sample', path, 3, '--engine', 'wasm', '--threads', 1);
    const replayed = parse(stdout, { columns: true }).map((row) => expect.closeTo(Number(row.growth), 10));
    expect(simulate(gnp, { length: 20, seed: 'word', sample: 3 }).column('growth')).toEqual(replayed);
  });

  it('carries its regressors and their periods to the filter', async () => {
    const folder = scratchFolder({ 'x.csv': 'quarter,x\n2000Q1,1\n2000Q2,-2\n2000Q3,\n' });
    const regressors = await library.loadData(join(folder, 'x.csv'));
    const sample = simulate(regression, { regressors, length: 2 });
    expect(sample.observations).toEqual([[expect.closeTo(3, 6)], [expect.closeTo(-3, 6)]]);
    expect(sample.column('x')).toEqual([1, -2]);
    expect((await filterData(regression, sample, { engine })).periods).toEqual(['2000Q1', '2000Q2']);
    expectRefusal(() => simulate(regression, { regressors }), /"x" is missing in period 2000Q3/);
  });

  it.each([
    [gnp, { length: 0 }, /length must be a whole number/],
    [gnp, { sample: 0 }, /sample: expected a whole number from 1/],
    [gnp, { seed: NaN }, /seed: expected/],
    [gnp, { regressors: [1] }, /the model has none/],
    [regression, {}, /needs data for x/],
    [regression, { regressors: [1, 2], length: 3 }, /regressors cover 2 periods/],
    [regression, { regressors: [1, 2], length: 1.5 }, /length must be a whole number/],
    ['fgr2015', {}, /what loadModel or buildModel returns/],
  ])('refuses bad input %#', (model, options, message) =>
    expectRefusal(() => simulate(model, options), message),
  );

  it('returns no sample that has overflowed', () => {
    expect(() => simulate(ar(1e10))).toThrow(ComputationError);
  });
});

describe('a model', () => {
  it('has impulse responses even with a unit root or regressors', () => {
    const [response] = impulseResponses(ar(1), { horizon: 1 });
    expect(response).toMatchObject({ states: [[2], [2]], observables: [[6], [6]] });
    expect(impulseResponses(regression).flatMap(({ states }) => states.flat())).toEqual([]);
  });

  it('is not loaded from an object', () => expectRefusal(() => loadModel({}), /use buildModel/));
});

describe('chainProbabilities', async () => {
  const model = loadModel('examples/new-keynesian');
  const result = await filterData(model, simulate(model, { length: 10 }), { engine, smoother: 'none' });

  it('sums the joint regimes that share a name', () => {
    const chain = model.chains[1];
    const sumOf = (joint, regime) =>
      joint.reduce((sum, value, at) => sum + (result.regimes[at].endsWith(`/${regime}`) ? value : 0), 0);
    expect(chainProbabilities(result, chain.name, 'updated')).toEqual(
      result.updated.probabilities.map((joint) => chain.regimes.map((regime) => sumOf(joint, regime))),
    );
  });

  it('says what the result lacks', () => {
    expectRefusal(() => chainProbabilities(result, 'polcy'), /Did you mean "policy"/);
    expectRefusal(() => chainProbabilities(result, 'policy', 'states'), /unknown estimate/);
    expectRefusal(() => chainProbabilities(result, 'policy'), /no smoothed estimate/);
  });
});

describe('writeResults', () => {
  const config = { model: 'examples/lam-gnp', lengths: [20], samples: 4, figures: [] };

  it('writes results with their reports, and replaces them only when asked', async () => {
    const [first, second] = [
      await runExperiment(config, { engine }),
      await runExperiment(config, { engine, seed: 2 }),
    ];
    const folder = join(scratchFolder(), 'new', 'folder');
    await writeResults(first, folder);
    expect(readdirSync(folder)).toEqual(expect.arrayContaining(['report.html', 'report.md', 'tables.tex']));

    await expect(writeResults(second, folder)).rejects.toThrow(/overwrite: true/);
    expect(readResults(folder)).toEqual(first);
    await writeResults(second, folder, { overwrite: true });
    expect(readResults(folder)).toEqual(second);
    await expect(writeResults(folder, second)).rejects.toThrow(InputError);
  });
});
