import { expect } from 'vitest';
import type { PreparedData } from '../../../src/analysis/prepare.js';
import { Evaluator } from '../../../src/estimation/posterior/evaluator.js';
import { likelihoodTask, type Outcome } from '../../../src/estimation/posterior/filter-systems.js';
import type { Problem } from '../../../src/estimation/posterior/posterior.js';
import { referenceDraws } from '../../../src/estimation/posterior/references.js';
import { isRejection, solveDraws, type Draw } from '../../../src/estimation/posterior/solve-draws.js';
import { replayDraws } from '../../../src/estimation/posterior/trace.js';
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

/** By `solve` and the filter, with nothing traced. */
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

/** Holds the evaluator against the plain way, and against itself in other batches. Returns the draws' counts. */
export async function checkEvaluator(
  problem: Problem,
  engine: Engine,
  draws: readonly Draw[],
): Promise<Record<'traced' | 'rejected', number>> {
  const filtering = { problem, engine };
  const evaluator = new Evaluator(filtering, referenceDraws(problem.parameters));
  const outcomes = await evaluator.at(draws);
  const alone: Outcome[] = [];
  let traced = 0;
  for (const [index, draw] of draws.entries()) {
    expect(outcomes[index]).toEqual(await plainOutcome(problem, engine, draw));
    alone.push(...(await evaluator.at([draw])));
    const trace = await evaluator.traceFor(draw.data);
    if (trace && !Number.isNaN((await replayDraws(filtering, trace, [draw]))[0])) traced++;
  }
  expect(alone).toEqual(outcomes);
  expect((await evaluator.at(draws.toReversed())).toReversed()).toEqual(outcomes);
  return { traced, rejected: outcomes.filter((outcome) => typeof outcome !== 'number').length };
}
