import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { estimate } from '../../../src/estimation/estimate.js';
import { planEstimation } from '../../../src/estimation/plan.js';
import { scratchFolder } from '../../support/folders.js';
import { byName, sharedEngine } from '../support.js';

const shared = sharedEngine();

/** Dynare 5.3 wrote this mode file for the model below, and gave these figures. They are in the order rho, mu, stderr e. */
const MODE_FILE = Buffer.from(
  'TUFUTEFCIDUuMCBNQVQtZmlsZSAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAg' +
    'ICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgIAABSU0OAAAAUAAAAAYAAAAIAAAABgAAAAEA' +
    'AAAFAAAACAAAAAMAAAABAAAAAQAAAAcAAAB4cGFyYW0xAAkAAAAYAAAAi+1oLndh5T8Q1wfBNRjbPxwYjaUYWbo/DgAAAHgAAAAG' +
    'AAAACAAAAAYAAAABAAAABQAAAAgAAAADAAAAAwAAAAEAAgBoaAAACQAAAEgAAAAz4zJ33XdNQAtCOEZ2Kvi/sPe1AzK40z8LQjhG' +
    'dir4v0DQNithoz1Asxlo1rAnGkCw97UDMrjTP7MZaNawJxpAfyHO1oCwOkAOAAAA6AAAAAYAAAAIAAAAAQAAAAEAAAAFAAAACAAA' +
    'AAMAAAABAAAAAQAAAA8AAABwYXJhbWV0ZXJfbmFtZXMADgAAADAAAAAGAAAACAAAAAQAAAABAAAABQAAAAgAAAABAAAAAQAAAAEA' +
    'AAAAAAAAEQACAGUAAAAOAAAAOAAAAAYAAAAIAAAABAAAAAEAAAAFAAAACAAAAAEAAAADAAAAAQAAAAAAAAARAAAABgAAAHIAaABv' +
    'AAAADgAAADAAAAAGAAAACAAAAAQAAAABAAAABQAAAAgAAAABAAAAAgAAAAEAAAAAAAAAEQAEAG0AdQAOAAAAOAAAAAYAAAAIAAAA' +
    'BgAAAAEAAAAFAAAACAAAAAEAAAABAAAAAQAEAGZ2YWwJAAAACAAAAGjlhpDqgiZA',
  'base64',
);
const MODE = [0.423352659708471, 0.102922001283418, 0.668147650379454];
const COVARIANCE = [
  [0.03572249, -0.0087629, 0.00096127],
  [-0.0087629, 0.03961981, -0.0004317],
  [0.00096127, -0.0004317, 0.01699432],
];
const LAPLACE = -13.8452018;

function modFile(options = 'order=1', saved = MODE_FILE) {
  const folder = scratchFolder({
    'y.csv': 'y\n0.3\n1.1\n0.4\n-0.6\n-1.2\n0.1\n0.8\n1.5\n0.2\n-0.4\n',
    'ar_mode.mat': saved,
    'ar.mod': `var y; varexo e; parameters rho mu; rho = 0.5; mu = 0;
      model(linear); y = mu + rho*y(-1) + e; end; shocks; var e; stderr 1; end;
      estimated_params; rho, beta_pdf, 0.5, 0.2; mu, normal_pdf, 0, 1; stderr e, inv_gamma_pdf, 1, 2; end;
      varobs y; estimation(datafile='y.csv', ${options});`,
  });
  return { folder, model: join(folder, 'ar.mod') };
}
const startsOf = async (config, options) =>
  (await planEstimation(config, options)).problem.parameters.map(({ start }) => start);

it.each(['gradient', 'bee-colony'])(
  "the %s search gives Dynare's covariance and Laplace figure",
  async (method) => {
    const search = method === 'gradient' ? { method } : { cycles: 2 };
    const result = await estimate({ model: modFile().model, search }, shared);
    expect(result).toMatchObject({
      search: { method },
      laplace: expect.closeTo(LAPLACE, 3),
      laplaceIn: 'parameters',
    });
    expect(result.covariance).toEqual(COVARIANCE.map((row) => row.map((entry) => expect.closeTo(entry, 4))));
  },
);

describe('a saved start', () => {
  it('is the estimate under mode_compute=0', async () => {
    const result = await estimate(modFile('mode_file=ar_mode, mode_compute=0').model, shared);
    expect(result.parameters.map(({ value }) => value)).toEqual(
      MODE.map((value) => expect.closeTo(value, 13)),
    );
    expect(result.laplace).toBeCloseTo(LAPLACE, 3);
    expect(result.warnings).toEqual([expect.stringContaining('the values in the mode file')]);
  });

  it("is read in Dynare's order from a file without names, and only starts a posterior's search", async () => {
    const unnamed = MODE_FILE.subarray(0, MODE_FILE.indexOf('parameter_names') - 48);
    const { model } = modFile("mode_file='ar_mode.mat', mode_compute=0", unnamed);
    const plan = await planEstimation(model, { posterior: true });
    expect(plan.problem.parameters.map(({ start }) => start)).toEqual(
      MODE.map((value) => expect.closeTo(value, 13)),
    );
    expect(plan.search.stays).toBeUndefined();
    expect(plan.notes.join()).toMatch(/starts from .*ar_mode\.mat.*searched for all the same/);
  });

  it('that is missing is named in a note', async () => {
    expect((await planEstimation(modFile('mode_file=other').model)).notes.join()).toMatch(
      /there is no .*other\.mat/,
    );
  });

  it('comes from a folder or a mode file, by name', async () => {
    const { folder, model } = modFile();
    const out = join(folder, 'out');
    const { rho, mu } = byName(
      await estimate({ model, parameters: { 'stderr e': 2 }, search: { cycles: 0 } }, { ...shared, out }),
    );
    const plan = await planEstimation({ model, start_from: out });
    expect(plan.problem.parameters.map(({ start }) => start)).toEqual([rho.value, mu.value, 1]);
    expect(plan.notes.join()).toContain('has no start for stderr e');

    const narrow = { model, start_from: join(folder, 'ar_mode'), estimate: { rho: { lower: 0.45 } } };
    expect(await startsOf(narrow)).toEqual([0.5, ...MODE.slice(1).map((value) => expect.closeTo(value, 13))]);
    expect((await planEstimation(narrow)).notes.join()).toContain('for rho is out of bounds');
  });

  it.each([
    ['.', /cannot read .*estimation\.json/],
    ['y.csv', 'neither an estimation'],
    ['short.mat', 'no xparam1'],
    ['other.json', 'none of the parameters'],
  ])('%s is refused', async (name, message) => {
    const { folder, model } = modFile();
    writeFileSync(join(folder, 'short.mat'), MODE_FILE.subarray(0, 128));
    writeFileSync(join(folder, 'other.json'), '{"formatVersion":1,"parameters":[{"name":"z","value":1}]}');
    await expect(planEstimation({ model, start_from: join(folder, name) })).rejects.toThrow(message);
  });
});
