import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { simulate } from '../../../src/api/simulate.js';
import { planEstimation } from '../../../src/estimation/plan.js';
import { marginalPrior } from '../../../src/estimation/samplers/marginal-prior.js';
import { openEngine } from '../../../src/kernels/selection/choose.js';
import { loadModel } from '../../../src/models/load.js';
import { columnOf, tabulate } from '../../../src/numerics/linear-algebra.js';
import { openStream, uniform } from '../../../src/numerics/random.js';
import { projectPath } from '../../support/folders.js';
import { describeWith, program, reference, referencePath } from '../../support/requirements.js';
import { checkEvaluator, randomDraws } from '../posterior/support.js';
import { sharedEngine, study } from '../support.js';
import { SLOW_MODELS, WIDE_MODELS } from './dsge-models.js';
import { checkDsge, compareVerdicts, dsgeProblem, evaluatorOf } from './support.js';

const shared = sharedEngine();
const DRAWS = 5;

describe('the DSGE solver in lanes equals the plain solver, and its adjoint equals differences', () => {
  it.each(Object.entries(SLOW_MODELS))('with %s', async (_, model) => {
    expect(await checkDsge(shared.engine, model, DRAWS)).toEqual({
      inLanes: DRAWS,
      differentiated: DRAWS,
      rejected: 0,
    });
  });
});

describe('where many draws have no single stable solution, the lanes judge as the plain solver does', () => {
  it.each(Object.entries(WIDE_MODELS))('with %s', async (_, model) => {
    const problem = await dsgeProblem(model);
    const { judged, differing } = await compareVerdicts(problem, shared.engine, randomDraws(problem, 400));
    expect(judged).toBeGreaterThan(100);
    expect(differing).toBe(0);
  });
});

it('a RISE file is solved in lanes', async () => {
  const path = projectPath('models/examples/switching-policy.rs');
  const { observables, observations } = simulate(loadModel(path), { length: 8 });
  const { config } = study({
    model: { equations: 'model.rs' },
    files: { 'model.rs': readFileSync(path, 'utf8') },
    data: Object.fromEntries(observables.map((name, at) => [name, columnOf(observations, at)])),
    estimate: { policy_tp_2_1: { prior: 'uniform', lower: 0.05, upper: 0.3 } },
  });
  const { problem } = await planEstimation(config);
  const parameters = problem.parameters.map(({ modelValue }) => ({
    lower: 0.9 * modelValue,
    upper: 1.1 * modelValue,
  }));
  const counts = await checkEvaluator(problem, shared.engine, randomDraws({ ...problem, parameters }, DRAWS));
  expect(counts).toEqual({ inLanes: DRAWS, differentiated: DRAWS, rejected: 0 });
});

describeWith([reference, program('cc')], 'on the US model and the native engine', () => {
  async function withUsModel(work) {
    const { problem } = await planEstimation('paper/us-estimation', {
      data: referencePath('us-data', 'as-downloaded'),
    });
    const engine = await openEngine({ engine: 'native', threads: 1 });
    await work(problem, engine).finally(() => engine.close());
  }

  it('the lanes agree with the plain solver on 99.5% of the draws from the priors, in any batch', () =>
    withUsModel(async (problem, engine) => {
      const stream = openStream(1, 0, 'test');
      const priors = problem.parameters.map(({ prior, lower, upper }) => marginalPrior(prior, lower, upper));
      const draws = tabulate(1000, () => ({
        values: priors.map((prior) => prior.toValue(prior.positionAt(uniform(stream)))),
        data: problem.data,
      }));
      const { judged, rejected, differing } = await compareVerdicts(problem, engine, draws);
      expect(judged).toBeGreaterThan(980);
      expect(rejected).toBeGreaterThan(100);
      expect(differing).toBeLessThanOrEqual(5);

      // These draws need every level of effort, so each meets other neighbours in each order.
      const evaluator = evaluatorOf(problem, engine);
      const figures = async (some) =>
        (await evaluator.at(some, true)).map(({ outcome, gradient }) => [outcome.cause ?? outcome, gradient]);
      const some = draws.slice(0, 100);
      expect((await figures(some.toReversed())).toReversed()).toEqual(await figures(some));
    }));
});
