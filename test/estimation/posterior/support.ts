import { expect } from 'vitest';
import type { PreparedData } from '../../../src/analysis/prepare.js';
import { Evaluator } from '../../../src/estimation/posterior/evaluator.js';
import { likelihoodTask, type Evaluated } from '../../../src/estimation/posterior/filter-systems.js';
import { evaluateInLanes } from '../../../src/estimation/posterior/in-lanes.js';
import type { Problem } from '../../../src/estimation/posterior/posterior.js';
import { referenceDraws } from '../../../src/estimation/posterior/references.js';
import { isRejection, solveDraws, type Draw } from '../../../src/estimation/posterior/solve-draws.js';
import type { Engine } from '../../../src/kernels/engine.js';
import { tabulate } from '../../../src/numerics/linear-algebra.js';
import { openStream, uniform } from '../../../src/numerics/random.js';

/** A Latin hypercube between the bounds, so that even a few draws reach each one's ends, and on each data set in turn. */
export function randomDraws(
  { parameters, data }: Problem,
  count: number,
  others: readonly PreparedData[] = [],
): Draw[] {
  const stream = openStream(1, 0, 'test');
  const shares = parameters.map(() => {
    const keys = tabulate(count, () => uniform(stream));
    return keys.map((key) => (keys.filter((other) => other < key).length + uniform(stream)) / count);
  });
  return tabulate(count, (draw) => ({
    values: parameters.map(({ lower, upper }, at) => lower + (upper - lower) * shares[at][draw]),
    data: [data, ...others][draw % (others.length + 1)],
  }));
}

/** By `solve` and the filter, one draw at a time. */
async function plainOutcome(problem: Problem, engine: Engine, draw: Draw): Promise<unknown> {
  const [solved] = solveDraws(problem, [draw]);
  if (isRejection(solved)) return solved;
  const { logLikelihoods, failures } = await engine.filter(
    likelihoodTask({ ...problem, data: draw.data }, [solved]),
  );
  const [value] = logLikelihoods;
  return failures.length > 0
    ? expect.objectContaining({ cause: failures[0].cause })
    : expect.closeTo(value, 9 - Math.log10(1 + Math.abs(value)));
}

/** Richardson's extrapolation of central differences of the evaluator's own likelihood. NaN near a rejected draw. */
async function differences(evaluator: Evaluator, { values, data }: Draw): Promise<number[]> {
  const steps = [-2e-5, -1e-5, 1e-5, 2e-5];
  const moved = values.flatMap((value, at) =>
    steps.map((step) => ({ values: values.with(at, value + step), data })),
  );
  const found = (await evaluator.at(moved, false)).map(({ outcome }) =>
    typeof outcome === 'number' ? outcome : NaN,
  );
  return values.map((_, at) => {
    const [a, b, c, d] = found.slice(4 * at);
    return (a - 8 * b + 8 * c - d) / 12e-5;
  });
}

/**
 * Holds the evaluator against the plain method, its gradients against differences, and both against themselves in
 * other batches. Counts the draws that the lanes gave a likelihood, those with a gradient, and those that were rejected.
 */
export async function checkEvaluator(
  problem: Problem,
  engine: Engine,
  draws: readonly Draw[],
): Promise<Record<'inLanes' | 'differentiated' | 'rejected', number>> {
  const filtering = { problem, engine };
  const evaluator = new Evaluator(filtering, referenceDraws(problem.parameters));
  const found = await evaluator.at(draws, true);
  const alone: Evaluated[] = [];
  let inLanes = 0;
  for (const [index, draw] of draws.entries()) {
    const { outcome, gradient } = found[index];
    expect(outcome).toEqual(await plainOutcome(problem, engine, draw));
    alone.push(...(await evaluator.at([draw], true)));
    const lanes = await evaluator.lanesFor(draw.data);
    const [own] = lanes ? await evaluateInLanes(filtering, lanes, [draw], false) : [];
    if (typeof own?.outcome === 'number') inLanes++;
    if (!gradient) continue;
    const slopes = await differences(evaluator, draw);
    const size = 1 + Math.hypot(...slopes) + 1e-3 * Math.abs(outcome as number);
    expect(gradient).toEqual(slopes.map((slope) => expect.closeTo(slope, 6 - Math.log10(size))));
  }
  expect(alone).toEqual(found);
  expect((await evaluator.at(draws.toReversed(), true)).toReversed()).toEqual(found);
  return {
    inLanes,
    differentiated: found.filter(({ gradient }) => gradient).length,
    rejected: found.filter(({ outcome }) => typeof outcome !== 'number').length,
  };
}
