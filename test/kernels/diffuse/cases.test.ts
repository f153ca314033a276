// Models that users brought, with answers from least squares and from enumeration.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { estimate, loadModel, openFilter } from '../../../src/index.js';
import { regimelab } from '../../support/cli.js';
import { projectPath, scratchFolder } from '../../support/folders.js';
import { expectClose } from '../suite/expectations.js';

const fileOf = (name, file) => projectPath('test/fixtures/diffuse', name, file);
const readJson = (name, file = 'expected.json') => JSON.parse(readFileSync(fileOf(name, file), 'utf8'));
const column = (rows, at) => rows.map((row) => row[at]);

async function filter(name, { model = 'model.yaml', data = 'data.csv' } = {}, ...options) {
  const { code, stdout, stderr } = await regimelab(
    'filter',
    fileOf(name, model),
    fileOf(name, data),
    '--json',
    ...options,
  );
  expect(code, stderr).toBe(0);
  return { ...JSON.parse(stdout), stderr };
}

function expectConstant(rows, at, expected) {
  for (const value of column(rows, at)) expect(value / expected).toBeCloseTo(1, 6);
}

it.each([
  ['regressor-far-from-zero', 'data.csv'],
  ['regressor-far-from-zero', 'years.csv'],
  ['smoothed-variances', 'data.csv'],
])('a diffuse regression is least squares in every period: %s, %s', async (name, data) => {
  const expected = readJson(name)[data] ?? readJson(name);
  const { logLikelihood, smoothed, stderr } = await filter(name, { data });
  expect(logLikelihood).toBeCloseTo(expected.logLikelihood, 7);
  expectConstant(smoothed.states, 1, expected.slope);
  expectConstant(smoothed.variances, 1, expected.slopeVariance);
  expect(stderr).not.toMatch(/warning/i);
});

it('smooths a trend and three harmonics', async () => {
  const expected = readJson('trend-and-seasonal');
  const { logLikelihood, smoothed, fitted } = await filter('trend-and-seasonal');
  expect(logLikelihood).toBeCloseTo(expected.logLikelihood, 7);
  expectClose(column(smoothed.states, 0), expected.smoothedLevel, 1e-8);
  expectClose(column(smoothed.variances, 0), expected.smoothedLevelVariance, 1e-8);
  expect(fitted.residuals.findIndex(([residual]) => residual !== null)).toBe(8);
});

it.each(['float64', 'float32'])(
  'leaves no residual of a diffuse prediction in large units, in %s',
  async (precision) => {
    const expected = readJson('residual-large-units');
    const { fitted, residualTests } = await filter('residual-large-units', {}, '--precision', precision);
    expect(fitted.residuals[0]).toEqual([null]);
    expect(residualTests[0].count).toBe(expected.count);
    expect(residualTests[0].variance).toBeCloseTo(expected.variance, 3);
  },
);

it.each([{}, { model: 'scaled.yaml', data: 'scaled.csv' }])(
  'warns where regimes reveal different numbers of diffuse states: %o',
  async (files) => {
    const { stderr, fitted } = await filter('regime-depends-on-units', files, '--filter', 'gpb(5)');
    expect(stderr).toContain('depend on the units of the data');
    expect(fitted.residuals.map(([residual]) => residual === null)).toEqual([true, false, false, false]);
  },
);

it('smooths by particles as enumeration does, from a diffuse start in period 1', async () => {
  const expected = readJson('particle-smoother-by-engine');
  const { logLikelihood, smoothed } = await filter(
    'particle-smoother-by-engine',
    {},
    '--filter',
    'particle(256)',
  );
  expect(logLikelihood).toBeCloseTo(expected.logLikelihood, 7);
  for (const part of ['states', 'variances'])
    expectClose(smoothed[part].flat(), expected.smoothed[part].flat(), 1e-6, part);
});

it('smooths by particles a state that the data tell of late', async () => {
  const expected = readJson('particle-smoother-late');
  const { smoothed } = await filter('particle-smoother-late', {}, '--filter', 'particle(16)');
  expectConstant(smoothed.states, 1, expected.smoothedEffectInEveryPeriod);
  expectConstant(smoothed.variances, 1, expected.smoothedEffectVarianceInEveryPeriod);
  expectClose(column(smoothed.states, 0), expected.smoothedLevel, expected.relativeTolerance);
});

it('does not score a state while it is diffuse, and says so', async () => {
  const [expected, out] = [readJson('first-period-scored'), join(scratchFolder(), 'out')];
  const { code, stderr } = await regimelab(
    'run',
    fileOf('first-period-scored', 'config.yaml'),
    '--out',
    out,
    '--threads',
    1,
  );
  expect(code, stderr).toBe(0);
  expect(stderr).toContain('updated estimates count from period 2 for "v".');
  const [names, ...rows] = readFileSync(join(out, 'results.csv'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const cells = rows.map((row) => Object.fromEntries(names.map((name, at) => [name, row[at]])));
  const { rmse, nees } = cells.find(({ estimate, variable }) => estimate === 'updated' && variable === 'v');
  expect(Math.abs(rmse / expected.updatedVelocityRmseFromPeriod2 - 1)).toBeLessThan(
    expected.relativeTolerance,
  );
  expect(Math.abs(nees / expected.nees - 1)).toBeLessThan(expected.relativeTolerance);
});

it('resumes what version 0.2 saved before and after the data told of every state', async () => {
  const { z, saved, last } = readJson('saved-by-0.2', 'saved.json');
  const model = await loadModel(fileOf('saved-by-0.2', 'model.yaml'));
  for (const resume of saved) {
    const open = await openFilter(model, { resume });
    const update = z
      .slice(resume.rows)
      .map((value) => open.update({ z: value }))
      .at(-1);
    expect(update.logLikelihood).toBeCloseTo(last.logLikelihood, 7);
    for (const part of ['states', 'variances', 'probabilities'])
      expectClose(update[part], last[part], 1e-7, part);
  }
});

it('estimates one likelihood where a loading at its bound decides which states are diffuse', async () => {
  const out = join(scratchFolder(), 'out');
  const { code, stderr } = await regimelab(
    'estimate',
    fileOf('traced-at-zero', 'estimate.yaml'),
    '--out',
    out,
    '--threads',
    1,
  );
  expect(code, stderr).toBe(0);
  const refiltered = await regimelab(
    'filter',
    join(out, 'estimated-model.yaml'),
    fileOf('traced-at-zero', 'data.csv'),
    '--json',
  );
  for (const text of [readFileSync(join(out, 'estimation.json'), 'utf8'), refiltered.stdout])
    expect(JSON.parse(text).logLikelihood).toBeCloseTo(readJson('traced-at-zero').logLikelihood, 5);
});

it('warns in an estimation too, where two diffuse states are one', async () => {
  const folder = scratchFolder({
    'model.yaml': JSON.stringify({
      states: ['level', 'constant'],
      observables: ['y'],
      parameters: { q: 1 },
      matrices: {
        T: [
          [1, 0],
          [0, 1],
        ],
        R: [['q'], [0]],
        Z: [[1, 1]],
        g: [[1]],
      },
      initial: 'diffuse',
    }),
    'data.csv': 'y\n1\n3\n2\n6\n5\n9\n',
    'estimate.yaml': 'model: model.yaml\ndata: data.csv\nestimate: { q: { lower: 0.1, upper: 9 } }\n',
  });
  const { warnings } = await estimate(join(folder, 'estimate.yaml'), { threads: 1 });
  expect(warnings).toContainEqual(expect.stringContaining('do not tell the diffuse states apart'));
});
