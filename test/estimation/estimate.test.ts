import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/runtime/errors.js';
import { estimate, openPosterior } from '../../src/estimation/estimate.js';
import { estimationDocument } from '../../src/reports/builders/estimation-report.js';
import { renderTerminal } from '../../src/reports/formats/terminal.js';
import { byName, mean, NORMAL_MODEL, normals, sharedEngine, SMALL_SEARCH, study, sum } from './support.js';

const shared = sharedEngine();
const run = (parts) => estimate(study(parts).config, shared);
const printed = (result) => renderTerminal(estimationDocument(result), { width: 200 });

const y = normals(1, 50).map((noise) => 3 + 2 * noise);
const spreadAbout = (centre, values = y) => Math.sqrt(mean(values.map((value) => (value - centre) ** 2)));
const RANGES = { mu: { lower: -10, upper: 10 }, sigma: { lower: 0, upper: 10 } };

describe('beside closed forms', () => {
  it.each([1, 1e-7, 1e7])('maximum likelihood of a normal sample, scaled by %d', async (scale) => {
    const result = await run({
      model: NORMAL_MODEL,
      data: { y: y.map((value) => scale * value) },
      estimate: { mu: { lower: -10 * scale, upper: 10 * scale }, sigma: { lower: 0, upper: 10 * scale } },
    });
    const { mu, sigma } = byName(result);
    const sd = spreadAbout(mean(y));
    expect(result.method).toBe('maximum-likelihood');
    expect(result.logLikelihood).toBeCloseTo(-25 * (Math.log(2 * Math.PI * (scale * sd) ** 2) + 1), 6);
    expect([mu.value / scale, sigma.value / scale]).toEqual([
      expect.closeTo(mean(y), 4),
      expect.closeTo(sd, 4),
    ]);
    expect(mu.standardError / scale).toBeCloseTo(sd / Math.sqrt(50), 4);
    expect(sigma.standardError / scale).toBeCloseTo(sd / Math.sqrt(100), 4);
  });

  it('the conjugate posterior of a mean', async () => {
    const estimated = { mu: { prior: 'normal', mean: 1, sd: 0.5 } };
    const result = await run({
      model: NORMAL_MODEL,
      data: { y },
      parameters: { sigma: 2 },
      estimate: estimated,
    });
    const precision = 50 / 4 + 1 / 0.25;
    expect(byName(result).mu.value).toBeCloseTo((sum(y) / 4 + 1 / 0.25) / precision, 4);
    expect(byName(result).mu.standardError).toBeCloseTo(precision ** -0.5, 6);
    expect(result.logPosterior).toBe(result.logLikelihood + result.logPrior);
  });

  it('the conjugate mode of an sd, which searching in logs must not move', async () => {
    const estimated = { sigma: { prior: 'inverse-gamma', mean: 1, sd: Infinity } };
    const { sigma } = byName(await run({ model: NORMAL_MODEL, data: { y }, estimate: estimated }));
    // The prior is σ⁻³ exp(−1 / πσ²).
    const mode = Math.sqrt((sum(y.map((value) => value ** 2)) + 2 / Math.PI) / 53);
    expect(sigma.value).toBeCloseTo(mode, 4);
    expect(sigma.standardError).toBeCloseTo(mode / Math.sqrt(2 * 53), 4);
  });

  it('least squares on a regressor, over a range of periods, with some skipped or missing', async () => {
    const x = normals('x', 50);
    const data = { x, y: y.map((value, period) => (period === 20 ? 'NA' : value + 5 * x[period])) };
    const model = { ...NORMAL_MODEL, regressors: ['x'], matrices: { c_y: ['mu * x'], g: [['sigma']] } };
    const { mu } = byName(await run({ model, data, from: 3, to: 40, skip: 4, estimate: RANGES }));
    const used = [...x.keys()].slice(6, 40).filter((period) => period !== 20);
    expect(mu.value).toBeCloseTo(sum(used.map((t) => x[t] * data.y[t])) / sum(used.map((t) => x[t] ** 2)), 3);
  });
});

describe('where the Hessian cannot speak', () => {
  it('a parameter at a bound is marked, and the other is estimated given it', async () => {
    const result = await run({
      model: NORMAL_MODEL,
      data: { y },
      estimate: { ...RANGES, mu: { lower: -10, upper: 1.1 } },
    });
    expect(byName(result).mu).toMatchObject({ value: 1.1, standardError: null, doubt: 'upper-bound' });
    expect(byName(result).sigma.value).toBeCloseTo(spreadAbout(1.1), 4);
    expect(printed(result)).toContain('U: at its upper bound');
  });

  it('an ordering that binds gives the best equal values', async () => {
    const other = normals(2, 50);
    const result = await run({
      model: {
        observables: ['y', 'z'],
        parameters: { a: 0, b: 0 },
        matrices: {
          c_y: ['a', 'b'],
          measurement_covariance: [
            [1, 0],
            [0, 1],
          ],
        },
      },
      data: { y, z: other },
      estimate: { a: RANGES.mu, b: RANGES.mu },
      orderings: ['a < b'],
    });
    const { a, b } = byName(result);
    expect(a.value).toBeCloseTo(mean([...y, ...other]), 4);
    expect(a.standardError).toBeCloseTo(0.1, 6);
    expect(b).toMatchObject({ value: a.value, doubt: 'ordering' });
  });

  it('two parameters that only act as a sum are not identified, and their ridge is one mode', async () => {
    const result = await run({
      model: { ...NORMAL_MODEL, parameters: { a: 0, b: 0, mu: 'a + b', sigma: 1 } },
      data: { y },
      estimate: { a: RANGES.mu, b: RANGES.mu, sigma: RANGES.sigma },
      search: { searches: 2, sources: 6, cycles: 5 },
    });
    expect(result.parameters.map(({ doubt }) => doubt)).toEqual([
      'not-identified',
      'not-identified',
      undefined,
    ]);
    expect(result.modes).toHaveLength(1);
    expect(printed(result)).not.toMatch(/NaN|null|undefined/);
  });
});

describe('the searches', () => {
  it('show distinct modes of equal height', async () => {
    const result = await run({
      model: { ...NORMAL_MODEL, parameters: { root: 0, mu: 'root^2', sigma: 2 } },
      data: { y },
      estimate: { root: { lower: -5, upper: 5 } },
      search: { searches: 12, sources: 4, cycles: 2 },
    });
    const roots = result.modes.map(({ estimates }) => estimates[0].value).sort((a, b) => a - b);
    expect(roots).toEqual([-1, 1].map((sign) => expect.closeTo(sign * Math.sqrt(mean(y)), 4)));
    expect(printed(result)).toMatch(/ended at 2 distinct modes[^]*Mode 1 +Mode 2/);
  });

  const AUTOREGRESSION = {
    states: ['x'],
    observables: ['y'],
    parameters: { rho: 0, variance: 1 },
    matrices: { T: [['rho']], state_covariance: [['variance']], Z: [[1]] },
  };

  it('count rejected draws by cause', async () => {
    const { searches } = await run({
      model: AUTOREGRESSION,
      data: { y },
      estimate: { rho: { lower: -2, upper: 2 }, variance: { lower: -20, upper: 20 } },
      search: { searches: 1, sources: 400, cycles: 0, polish: 0 },
    });
    // Half the variances are negative, and half of the other draws explode.
    const [{ draws, rejected }] = searches;
    expect(rejected['invalid-value'] / draws).toBeCloseTo(0.5, 1);
    expect(rejected['no-stable-solution'] / draws).toBeCloseTo(0.25, 1);
    expect(searches[0].converged).toBe(false);
  });

  it('say why, where every draw is rejected; and a guess can save them', async () => {
    const parts = { model: { ...AUTOREGRESSION, parameters: { rho: 2, variance: 1 } }, data: { y } };
    const failure = await run({ ...parts, estimate: { rho: { lower: 0, upper: 1e9 } } }).catch(
      (error) => error,
    );
    expect(failure).toBeInstanceOf(InputError);
    expect(failure.message).toMatch(
      /estimation\.yaml:\d+:1: estimate: all 601 draws were rejected \(no stable/,
    );

    const { rho } = byName(await run({ ...parts, estimate: { rho: { lower: 0, upper: 1e9, start: 0.1 } } }));
    const free = byName(await run({ ...parts, estimate: { rho: { lower: 0, upper: 1 } } })).rho;
    expect(rho.value).toBeCloseTo(free.value, 3);

    const search = { ...SMALL_SEARCH, searches: 3 };
    const three = await run({ ...parts, search, estimate: { rho: { lower: 0, upper: 1e9, start: 0.1 } } });
    expect(byName(three).rho.value).toBeCloseTo(free.value, 3);
    expect(three.warnings).toEqual([expect.stringMatching(/in 2 of the 3 searches.*not independent/)]);

    const unused = await run({ ...parts, estimate: { rho: { lower: 0, upper: 2, start: 1.5 } } });
    expect(unused.warnings).toEqual([expect.stringContaining('"start" values were rejected (no stable')]);
    await expect(run({ ...parts, estimate: { rho: { lower: 0, upper: 1e9, start: 1.5 } } })).rejects.toThrow(
      'or the "start" values. Those failed thus',
    );
  });

  it('set other values beside the estimates', async () => {
    const compare = { own: null, near: { mu: 3, sigma: 2 }, wild: { mu: 99 } };
    const result = await run({ model: NORMAL_MODEL, data: { y }, estimate: RANGES, compare });
    const [own, near, wild] = result.comparisons;
    expect(own.fit.logLikelihood).toBeCloseTo(-25 * (Math.log(2 * Math.PI) + spreadAbout(0) ** 2), 9);
    expect(near.values).toEqual([3, 2]);
    expect(wild).toMatchObject({ fit: null, rejected: 'outside the bounds' });
    expect(printed(result)).toContain('wild is rejected: outside the bounds.');
  });
});

describe('openPosterior', () => {
  it('evaluates a batch in one call to the engine, and keeps each outcome in its place', async () => {
    const calls = [];
    const engine = {
      ...shared.engine,
      evaluateDraws: (task) => calls.push(['lanes', task.samples]) && shared.engine.evaluateDraws(task),
      filter: (task) => calls.push(['plain', task.samples]) && shared.engine.filter(task),
    };
    const { config } = study({
      model: NORMAL_MODEL,
      data: { y },
      estimate: RANGES,
      orderings: ['mu > sigma'],
    });
    const posterior = await openPosterior(config, { engine });
    await posterior.evaluate([[3, 2]]);
    calls.length = 0;
    const evaluations = await posterior.evaluate([
      [11, 1],
      [3, 2],
      [1, 2],
      [3, 0],
      [4, 1],
    ]);
    await expect(posterior.evaluate([[1]])).rejects.toThrow('expected 2 values in each, but draw 1 has 1');
    await posterior.close();

    const exact = (mu, sigma) => -25 * (Math.log(2 * Math.PI * sigma ** 2) + (spreadAbout(mu) / sigma) ** 2);
    expect(posterior.names).toEqual(['mu', 'sigma']);
    // The lanes leave the draw without a variance to the plain method, which filters it beside the reference.
    expect(calls).toEqual([
      ['lanes', 3],
      ['plain', 2],
    ]);
    expect(evaluations.map(({ rejection, logPosterior }) => rejection?.cause ?? logPosterior)).toEqual([
      'bounds',
      expect.closeTo(exact(3, 2), 9),
      'ordering',
      'singular',
      expect.closeTo(exact(4, 1), 9),
    ]);
  });
});
