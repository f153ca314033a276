import { readdirSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { runExperiment } from '../../../src/experiments/run.js';
import { openEngine } from '../../../src/kernels/selection/choose.js';
import { engine as exact, study, text } from '../../experiments/study.js';
import { regimelab } from '../../support/cli.js';
import { randomSystem, withInitial, withMatrices } from '../oracle/random-systems.js';
import { expectAgreement, expectClose } from '../suite/expectations.js';
import { dsgeLike } from '../suite/structure.js';
import { drawTask } from '../suite/tasks.js';
import { approximatelyDiffuse } from '../suite/wide-starts.js';

const engine = await openEngine({ engine: 'wasm', threads: 1, precision: 'float32' });
afterAll(() => engine.close());

describe('float32', () => {
  it('agrees with the textbook', async () => {
    await expectAgreement(engine, drawTask(randomSystem(3), 'gpb(2)', { samples: 9, missing: 0.3 }));
  });

  it('centres the states that are observed exactly too', async () => {
    await expectAgreement(engine, drawTask(dsgeLike(1), 'imm(1)'));
  });

  it('spends its digits on deviations, however high the level', async () => {
    const level = 1e8;
    const system = randomSystem(3);
    const lifted = withInitial(
      withMatrices(system, ({ c_alpha, T }) => ({
        c_alpha: c_alpha.map((own, row) => own + level * (1 - T[row].reduce((total, one) => total + one))),
      })),
      { means: system.initial.means.map((mean) => mean.map((own) => own + level)) },
    );
    // The regimes' observables must share a level too.
    const task = drawTask(
      withMatrices(lifted, () => ({ Z: system.matrices[0].Z })),
      'imm(1)',
    );
    const [rough, right] = [await engine.filter(task), await exact.filter(task)];
    const deviations = ({ estimates }) => [...estimates[3].means].map((mean) => mean - level);
    expectClose(deviations(rough), deviations(right), 1e-4);
    expectClose(rough.logLikelihoods, [...right.logLikelihoods], 1e-5);
  });

  it('is refused after a start that is too wide for it', async () => {
    const system = approximatelyDiffuse(1, 0);
    const wider = system.initial.covariances.map((P) => P.map((row) => row.map((entry) => 100 * entry)));
    await expect(
      engine.filter(drawTask(withInitial(system, { covariances: wider }), 'imm(1)')),
    ).rejects.toThrow(
      /^float32 is too coarse for imm\(1\) on this model: .* The start gives .* Use --precision float64\.$/,
    );
  });

  it('is refused for an experiment whose states drift out of its reach, before anything is saved', async () => {
    const model = `states: [position]
observables: [seen]
matrices: { c_alpha: [100000], T: [[1]], R: [[0.1]], Z: [[1]], g: [[0.1]] }
initial: { mean: [0], covariance: [[1]] }
`;
    const { config, at } = study({ burn_in: 0 }, { 'model.yaml': model });
    const { code, stderr } = await regimelab(
      'run',
      config,
      '--out',
      at('out'),
      '--precision',
      'float32',
      '--threads',
      1,
    );
    expect(stderr).toMatch(/float32 is too coarse .* "seen" lies up to \de\+7 times its noise/);
    expect(code).toBe(2);
  });

  it('is recorded, and its samples are never mixed with those of float64', async () => {
    const { config, at } = study();
    const run = (...words) => regimelab('run', config, '--out', at('out'), '--threads', 1, ...words);
    await run('--precision', 'float32');
    expect(JSON.parse(text(at('out', 'manifest.json')))).toMatchObject({
      engine: 'wasm',
      precision: 'float32',
    });
    expect((await run('--precision', 'float32')).stderr).toContain('Reused 20 samples');
    expect((await run()).stderr).toContain('holds samples from the wasm engine in float32');
    expect(readdirSync(at('out', 'batches'))).toEqual([expect.stringMatching(/-wasm-float32$/)]);
  });

  it('is not silently given for float64, nor the reverse', async () => {
    await expect(openEngine({ engine: 'tensor', precision: 'float64' })).rejects.toThrow('has only float32');
    await expect(openEngine({ precision: 'half' })).rejects.toThrow(
      'expected float64 or float32, got "half"',
    );
    await expect(runExperiment(study().config, { engine, precision: 'float64' })).rejects.toThrow(
      'was opened in float32',
    );
  });
});
