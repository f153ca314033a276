import { afterAll, expect, it } from 'vitest';
import { buildModel, filterData, openEngine } from '../../../src/index.js';
import { expectSameResult, interleave, track, TRACKER, VARYING } from './tracks.js';

const engine = await openEngine({ engine: 'wasm', threads: 1 });
afterAll(() => engine.close());

const TRACKS = [7, 12, 3, 11, 12].map((length, seed) => track(length, seed));

it.each([
  [
    'shocks, covariances and forecasts',
    TRACKER,
    { filter: 'gpb(2)', skip: 1, shocks: true, covariances: true, forecast: 2 },
  ],
  ["the paper's smoother after a diffuse start", { ...TRACKER, initial: 'diffuse' }, { smoother: 'paper' }],
  ['time steps and lags of its own', VARYING, {}],
])('gives each group what it has alone, with %s', async (_, definition, settings) => {
  const [model, options] = [buildModel(definition), { ...settings, engine }];
  const panel = await filterData(model, interleave(TRACKS), { ...options, group: 'id' });
  let total = 0;
  for (const [index, { name, ...result }] of panel.groups.entries()) {
    expect(name).toBe(`track ${index}`);
    const alone = await filterData(model, TRACKS[index], options);
    expectSameResult(result, alone);
    total += alone.logLikelihood;
  }
  expect(panel.logLikelihood).toBeCloseTo(total, 9);
});

it('sends groups of like lengths to the engine as one batch', async () => {
  const batches = [];
  const counting = {
    ...engine,
    filter: (task) => (batches.push([task.samples, task.systems.length]), engine.filter(task)),
  };
  await filterData(buildModel(TRACKER), interleave(TRACKS), { engine: counting, group: 'id', fitted: false });
  expect(batches).toEqual([
    [4, 1],
    [1, 1],
    // Those with missing values take a pass for their nowcasts.
    [4, 1],
  ]);
});

it('cuts each group to the range, and says which have nothing in it or in a series', async () => {
  const warnings = [];
  const tracks = TRACKS.with(0, { ...TRACKS[0], z: Array(7).fill(null) });
  const options = {
    engine,
    group: 'id',
    filter: 'imm(1)',
    from: 5,
    to: 9,
    onWarning: (text) => warnings.push(text),
  };
  const { groups } = await filterData(buildModel(TRACKER), interleave(tracks), options);
  expect(groups.map(({ periods }) => periods.join(''))).toEqual(['567', '56789', '56789', '56789']);
  expect(warnings).toEqual([
    'Left out: 1 group with no period in the range.',
    'id "track 0": "z" is missing in every period.',
  ]);
});

it('names the group that fails', async () => {
  const run = (definition, tracks, options = {}) =>
    filterData(buildModel(definition), interleave(tracks), { engine, group: 'id', ...options });
  await expect(run(TRACKER, TRACKS, { skip: 12 })).rejects.toThrow('id "track 0": skip is 12');
  await expect(run(TRACKER, TRACKS.with(3, { ...TRACKS[3], z: TRACKS[3].z.with(4, 1e300) }))).rejects.toThrow(
    'id "track 3": The filter overflowed',
  );
  await expect(
    run(VARYING, TRACKS.with(1, { ...TRACKS[1], dt: TRACKS[1].dt.with(4, null) })),
  ).rejects.toThrow('id "track 1": the regressor "dt" is missing in period 5');
  await expect(run(TRACKER, TRACKS, { group: 'ids' })).rejects.toThrow('"ids"');
});
