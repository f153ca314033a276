import { setImmediate as nextTurn } from 'node:timers/promises';
import type { PreparedData } from '../../analysis/prepare.js';
import { InputError, throwIfCancelled } from '../../runtime/errors.js';
import { counted } from '../../runtime/names.js';
import type { Engine, EngineInfo } from '../../kernels/engine.js';
import { indices, type Vector } from '../../numerics/linear-algebra.js';
import { differenceGradients } from './differences.js';
import type { Outcome } from './filter-systems.js';
import type { Draw, LikelihoodProblem } from './solve-draws.js';
import { openLikelihood } from './likelihood.js';
import { pooled } from './pooling.js';
import { isOrdered, logPriorOf, type ParameterSpace } from '../parameters.js';
import type { Rejection } from '../rejections.js';

export { likelihoodTask } from './filter-systems.js';
export { valuesByName } from './solve-draws.js';

/** All that the posterior depends on. */
export interface Problem extends ParameterSpace, LikelihoodProblem {}

/** The posterior is the likelihood times the prior, without its constant. A rejected draw has −∞. */
export interface Evaluation {
  readonly logPosterior: number;
  readonly logLikelihood: number;
  readonly logPrior: number;
  readonly rejection?: Rejection;
  /** The derivatives of `logPosterior`, in the order of `names`, if they were asked for. A rejected draw has none. */
  readonly gradient?: readonly number[];
}

export interface EvaluateOptions {
  readonly gradient?: boolean;
  /** @internal Evaluates the draws that break an ordering too. */
  readonly unordered?: boolean;
}

/** An `exact` gradient costs about three likelihoods. Central `differences` cost two for each parameter. */
export type GradientMethod = 'exact' | 'differences';

export interface Posterior {
  /** The estimated parameters, in the order of a draw's values. */
  readonly names: readonly string[];
  readonly engine: EngineInfo;
  /** Solves the model for each draw, and filters them side by side. */
  evaluate(draws: readonly Vector[], options?: EvaluateOptions): Promise<Evaluation[]>;
  /** @internal Evaluates each draw on the data set at its place. */
  evaluateOn(
    draws: readonly Vector[],
    data: readonly PreparedData[],
    options?: EvaluateOptions,
  ): Promise<Evaluation[]>;
  /** Tells how this model's gradients are found on this engine. */
  gradientMethod(): Promise<GradientMethod>;
  close(): Promise<void>;
}

const OUT_OF_BOUNDS: Rejection = { cause: 'bounds', reason: 'a value is outside its bounds or its prior.' };
const OUT_OF_ORDER: Rejection = { cause: 'ordering', reason: 'the values break an ordering.' };

function checkDraws({ parameters }: Problem, draws: readonly Vector[]): void {
  const odd = draws.findIndex((draw) => draw.length !== parameters.length);
  if (odd < 0) return;
  const expected = counted(parameters.length, 'value');
  throw new InputError(`draws: expected ${expected} in each, but draw ${odd + 1} has ${draws[odd].length}.`);
}

/** The engine stays the caller's to close. */
export function createPosterior(
  problem: Problem,
  engine: Engine,
  { threads, signal }: { threads: number; signal?: AbortSignal },
): Posterior {
  const single = openLikelihood(problem, engine, { threads, signal });
  const likelihood = problem.groups ? pooled(single, { problem, engine, signal }, problem.groups) : single;

  async function evaluateOn(
    draws: readonly Vector[],
    data?: readonly PreparedData[],
    { gradient = false, unordered = false }: EvaluateOptions = {},
  ): Promise<Evaluation[]> {
    checkDraws(problem, draws);
    // Lets Ctrl-C be heard even while every draw is rejected.
    await nextTurn();
    throwIfCancelled(signal);
    const logPriors = draws.map((draw) => logPriorOf(problem, draw));
    const outcomes = draws.map((draw, index): Outcome | undefined => {
      if (logPriors[index] === -Infinity) return OUT_OF_BOUNDS;
      return unordered || isOrdered(problem, draw) ? undefined : OUT_OF_ORDER;
    });
    const admitted = indices(draws.length).filter((index) => outcomes[index] === undefined);
    const drawAt = (index: number): Draw => ({ values: draws[index], data: data?.[index] ?? problem.data });
    const found = await likelihood.at(admitted.map(drawAt), gradient);
    const slopes = new Map<number, Vector>();
    admitted.forEach((index, at) => {
      outcomes[index] = found[at].outcome;
      if (found[at].gradient) slopes.set(index, found[at].gradient);
    });
    const open = admitted.filter(
      (index) => gradient && typeof outcomes[index] === 'number' && !slopes.has(index),
    );
    if (open.length > 0) {
      const centres = open.map((index) => ({ ...drawAt(index), logLikelihood: outcomes[index] as number }));
      (await differenceGradients(likelihood, problem, centres)).forEach((own, at) =>
        slopes.set(open[at], own),
      );
    }
    const gradientOf = (index: number): Vector =>
      slopes
        .get(index)!
        .map((slope, at) => slope + (problem.parameters[at].prior?.slope(draws[index][at]) ?? 0));

    return outcomes.map((outcome, index) => {
      const logPrior = logPriors[index];
      return typeof outcome === 'number'
        ? {
            logPosterior: outcome + logPrior,
            logLikelihood: outcome,
            logPrior,
            ...(gradient && { gradient: gradientOf(index) }),
          }
        : { logPosterior: -Infinity, logLikelihood: -Infinity, logPrior, rejection: outcome };
    });
  }

  const names = problem.parameters.map(({ name }) => name);
  return {
    names,
    engine: engine.info,
    evaluate: (draws, options) => evaluateOn(draws, undefined, options),
    evaluateOn,
    gradientMethod: async () => ((await likelihood.hasGradient()) ? 'exact' : 'differences'),
    close: () => likelihood.close(),
  };
}
