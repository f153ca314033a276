import { readFileSync } from 'node:fs';
import { afterAll, expect, it } from 'vitest';
import { buildModel, filterData, loadModel, openEngine, openFilter } from '../../../src/index.js';
import { projectPath } from '../../support/folders.js';
import { expectSameResult, track, TRACKER, VARYING } from '../filtering/tracks.js';

const engine = await openEngine({ engine: 'wasm', threads: 1 });
afterAll(() => engine.close());

const DATA = track(9, 'online');
const rowsOf = (data) =>
  data.z.map((_, period) =>
    Object.fromEntries(Object.entries(data).map(([name, values]) => [name, values[period]])),
  );
const throughJson = (value) => JSON.parse(JSON.stringify(value));

// Where the step is 0 the velocity has no effect, and the kernel carries fewer states.
const PAUSING = {
  ...TRACKER,
  parameters: {},
  regressors: ['dt'],
  matrices: {
    ...TRACKER.matrices,
    T: [
      [1, 'dt'],
      [0, 'dt'],
    ],
  },
};

it.each([
  ['imm(1)', 'a start in period 0', TRACKER, DATA],
  ['gpb(1)', 'a start in period 1', { ...TRACKER, initial: { ...TRACKER.initial, period: 1 } }, DATA],
  [
    'gpb(3)',
    'a diffuse start',
    { ...TRACKER, initial: 'diffuse' },
    { ...DATA, z: DATA.z.with(1, null).with(2, NaN) },
  ],
  ['imm(1)', 'time steps, lags and varying transitions', VARYING, DATA],
  [
    'imm(2)',
    'states that matter in some periods only',
    PAUSING,
    { ...DATA, dt: [0, 0, 1, 0, 0, 0, 1, 1, 1] },
  ],
])(
  '%s agrees with filterData, saved and resumed in every period, with %s',
  async (filter, _, definition, data) => {
    const model = buildModel(definition);
    const whole = await filterData(model, data, {
      engine,
      filter,
      smoother: 'none',
      covariances: true,
      fitted: false,
    });
    const lasting = await openFilter(model, { filter, covariances: true });
    let resumed = await openFilter(model, { filter, covariances: true });
    const updates = [];
    for (const row of rowsOf(data)) {
      updates.push(lasting.update(row));
      expect(resumed.save()).toEqual(throughJson(resumed.save()));
      resumed = await openFilter(buildModel(definition), {
        resume: throughJson(resumed.save()),
        covariances: true,
      });
      expect(resumed.update(row)).toEqual(updates.at(-1));
    }
    const all = (key) => updates.slice(-whole.periods.length).map((update) => update[key]);
    const { states, variances, probabilities, covariances } = whole.updated;
    expectSameResult(['states', 'variances', 'probabilities', 'covariance', 'contribution'].map(all), [
      states,
      variances,
      probabilities,
      covariances,
      whole.contributions,
    ]);
    expect(updates.at(-1).logLikelihood).toBeCloseTo(whole.logLikelihood, 9);
  },
);

it('goes on from what format 1 saved', async () => {
  const folder = 'test/fixtures/saved-filter-1';
  const resume = JSON.parse(readFileSync(projectPath(`${folder}/saved.json`), 'utf8'));
  const filter = await openFilter(loadModel(projectPath(`${folder}/model.yaml`)), { resume });
  const [, ...values] = readFileSync(
    projectPath('test/analysis/filtering/uses/state-covariance/data.csv'),
    'utf8',
  )
    .trim()
    .split('\n');
  const updates = values.slice(resume.rows).map((z) => filter.update(Number(z)));
  // That of a textbook IMM filter in numpy, on all twelve.
  expect(updates.at(-1).logLikelihood).toBeCloseTo(-36.57597643846354, 10);
});

it('refuses to resume another model, another filter, a later format or a damaged state', async () => {
  const model = buildModel(TRACKER);
  const filter = await openFilter(model);
  for (const z of [10, 20, 30]) filter.update({ z });
  const saved = filter.save();
  const resume = (changes, other = model, options = {}) =>
    openFilter(other, { resume: { ...saved, ...changes }, ...options });
  await expect(resume({}, model.with({ parameters: { dt: 2 } }))).rejects.toThrow('another model');
  await expect(resume({}, buildModel({ ...TRACKER, initial: 'diffuse' }))).rejects.toThrow('another model');
  await expect(resume({}, model, { filter: 'gpb(2)' })).rejects.toThrow('saved by imm(1)');
  await expect(resume({ formatVersion: 2 })).rejects.toThrow('a newer regimelab');
  for (const changes of [
    { belief: undefined },
    { belief: { ...saved.belief, logPriors: [0] } },
    { rows: 'three' },
    { formatVersion: undefined },
  ])
    await expect(resume(changes)).rejects.toThrow('not what save() returned');
});

it.each([
  [{ Z: 1, w: 9, dt: 1 }, '"Z"'],
  [{ z: '1', w: 9, dt: 1 }, '"z" is of type string'],
  [{ z: 1, w: 9 }, '"dt" is missing'],
  [{ z: 1, dt: 1 }, 'needs it for w(-1)'],
  [[1, 2], 'expected a value for each of z, w, dt'],
  [{ z: 1, w: 9, dt: -1 }, 'period 5'],
  [{ z: 1e300, w: 9, dt: 1 }, 'overflowed'],
])('refuses %j, and stays as it was', async (bad, message) => {
  const model = buildModel(VARYING);
  const [clean, disturbed] = [await openFilter(model), await openFilter(model)];
  const rows = rowsOf(DATA);
  for (const row of rows.slice(0, 4)) for (const filter of [clean, disturbed]) filter.update(row);
  expect(() => disturbed.update(bad)).toThrow(message);
  expect(disturbed.save()).toEqual(clean.save());
  expect(disturbed.update(rows[4])).toEqual(clean.update(rows[4]));
});
