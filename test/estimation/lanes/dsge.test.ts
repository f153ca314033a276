import { describe, expect, it } from 'vitest';
import { systemOnNodes } from '../../../src/estimation/lanes/system.js';
import { Circuit } from '../../../src/kernels/circuit/circuit.js';
import { preparedOf } from '../../../src/models/variants.js';
import { sharedEngine } from '../support.js';
import { POLICY, QUICK_MODELS, VOLATILITY_ALONE } from './dsge-models.js';
import { checkDsge, dsgeProblem, evaluatorOf } from './support.js';

const shared = sharedEngine();
const DRAWS = 5;

describe('the DSGE solver in lanes equals the plain solver, and its adjoint equals differences', () => {
  it.each(Object.entries(QUICK_MODELS))('with %s', async (_, model) => {
    expect(await checkDsge(shared.engine, model, DRAWS)).toEqual({
      inLanes: DRAWS,
      differentiated: DRAWS,
      rejected: 0,
    });
  });
});

it('regimes that share their dynamics share one solution', async () => {
  async function countSolutions(description): Promise<number> {
    const { model, modelNames } = await dsgeProblem(description);
    const reference = { parameters: new Map(), solution: model.solve({ keep: [] }) };
    const { matrices } = systemOnNodes(
      new Circuit(modelNames.length),
      preparedOf(model),
      modelNames,
      reference,
    );
    return new Set(matrices.map(({ T }) => T[0][0])).size;
  }
  expect(await countSolutions(VOLATILITY_ALONE)).toBe(1);
  expect(await countSolutions({ ...POLICY, chains: { ...POLICY.chains, ...VOLATILITY_ALONE.chains } })).toBe(
    2,
  );
});

it('a model that asks for its most stable solution is left to the plain solver', async () => {
  const problem = await dsgeProblem({ ...POLICY, solution: 'most-stable' });
  const evaluator = evaluatorOf(problem, shared.engine);
  expect(await evaluator.hasGradient(problem.data)).toBe(false);
  const [{ outcome }] = await evaluator.at([{ values: [2, 0.5, 0.2, 0.1, 0.01], data: problem.data }], true);
  expect(outcome).toBeTypeOf('number');
});
