import { Dense, distance, largest } from '../../../../numerics/dense.js';
import { findLimit } from './fixed-point.js';
import { expectationsOf, type Problem, respond, type Response } from './response.js';
import { IterationMap } from './iteration-map.js';

/** How far a solution's expectations may be from those that it was solved under. */
const TOLERANCE = 1e-10;
/** The same for a solution that may repel the iterations, so that an iteration magnifies its rounding. */
const DIRECT_TOLERANCE = 1e-8;

const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/** `singular`: the equations do not determine the variables under some iterate. `unsettled`: there is no limit. */
export type IterationFailure = 'singular' | 'unsettled';

/** T = 0, where the iteration usually starts. */
export function zeroStart({ sparsity, regimes }: Problem): Dense[] {
  return regimes.map(() => new Dense(sparsity.forward.length, sparsity.predictors.length));
}

/** Fixed but unrelated numbers, for the models that zero does not suit. */
export function genericStart(problem: Problem): Dense[] {
  const start = zeroStart(problem);
  for (const W of start) {
    problem.sparsity.pattern.forEach(([row, column], index) =>
      W.add(row, column, (((index + 1) ** 2 * GOLDEN_RATIO) % 1) - 0.5),
    );
  }
  return start;
}

/** Iterates from the starting expectations to rational ones. `shocks[regime]` lists the sets of shock slopes to respond to. */
export function iterate(
  problem: Problem,
  start: readonly Dense[],
  shocks: readonly Float64Array[][],
  mostStalls: number,
): Response[] | IterationFailure {
  let expectations = start;
  let responses = respondAll(problem, expectations, []);
  // The iterations lose digits if the start is nearly singular. A second pass, from their limit, regains them.
  for (let pass = 0; pass < 2 && responses; pass++) {
    const map = new IterationMap(problem, expectations, responses);
    const limit = findLimit(map, mostStalls);
    if (!limit) return 'unsettled';
    const changes = map.first.with(limit).split(start.length);
    expectations = expectations.map((W, regime) => changes[regime].addScaled(W, 1));
    responses = respondAll(problem, expectations, shocks);
    if (responses && areRational(problem, expectations, responses, TOLERANCE)) return responses;
  }
  return 'singular';
}

/** The responses to expectations that a direct method has found, if they bear them out. */
export function rationalResponses(
  problem: Problem,
  expectations: readonly Dense[],
  shocks: readonly Float64Array[][],
): Response[] | undefined {
  const responses = respondAll(problem, expectations, shocks);
  return responses && areRational(problem, expectations, responses, DIRECT_TOLERANCE) ? responses : undefined;
}

export function respondAll(
  problem: Problem,
  expectations: readonly Dense[],
  shocks: readonly Float64Array[][],
): Response[] | undefined {
  const responses = problem.regimes.map((regime, index) =>
    respond(problem, regime, expectations[index], shocks[index]),
  );
  return responses.every((response) => response !== undefined) ? responses : undefined;
}

/** Checks the solution against the full equations, not the reduced ones that found it. */
function areRational(
  problem: Problem,
  expectations: readonly Dense[],
  responses: readonly Response[],
  tolerance: number,
): boolean {
  return expectationsOf(problem, responses).every(
    ({ values }, regime) =>
      distance(values, expectations[regime].values) <= tolerance * Math.max(1, largest(values)),
  );
}
