// Many searches or chains, whose draws are evaluated as one batch so that the lanes are full. Each is written as if it
// were alone.
import type { PreparedData } from '../../analysis/prepare.js';
import type { Vector } from '../../numerics/linear-algebra.js';
import { allFinished } from '../../runtime/all-finished.js';
import type { EvaluateOptions, Evaluation, Posterior } from './posterior.js';

interface Request {
  readonly draws: readonly Vector[];
  readonly data?: PreparedData;
  readonly options: EvaluateOptions;
  resolve(evaluations: Evaluation[]): void;
  reject(error: unknown): void;
}

/** Requests of one kind make one batch. */
const kindOf = ({ options }: Request): number => (options.gradient ? 2 : 0) + (options.unordered ? 1 : 0);

/** Either all callers give their own data, or none does. */
export function inLockstep(
  posterior: Posterior,
): (draws: readonly Vector[], data?: PreparedData, options?: EvaluateOptions) => Promise<Evaluation[]> {
  const waiting: Request[] = [];
  let isBusy = false;

  function evaluate(requests: readonly Request[]): Promise<Evaluation[]> {
    const [draws, data]: [Vector[], PreparedData[]] = [[], []];
    for (const request of requests) {
      for (const draw of request.draws) {
        draws.push(draw);
        if (request.data) data.push(request.data);
      }
    }
    const [{ options }] = requests;
    return data.length > 0 ? posterior.evaluateOn(draws, data, options) : posterior.evaluate(draws, options);
  }

  async function answer(requests: readonly Request[]): Promise<void> {
    const batches = [...new Set(requests.map(kindOf))].map((kind) =>
      requests.filter((one) => kindOf(one) === kind),
    );
    try {
      for (const [batch, evaluations] of (await allFinished(batches.map(evaluate))).entries()) {
        let at = 0;
        for (const request of batches[batch])
          request.resolve(evaluations.slice(at, (at += request.draws.length)));
      }
    } catch (error) {
      for (const request of requests) request.reject(error);
    }
    isBusy = false;
    if (waiting.length > 0) answerSoon();
  }

  // A caller waits for nothing but its evaluations, so by the next turn of the event loop all have asked for theirs.
  function answerSoon(): void {
    isBusy = true;
    setImmediate(() => void answer(waiting.splice(0)));
  }

  return (draws, data, options = {}) =>
    new Promise((resolve, reject) => {
      waiting.push({ draws, data, options, resolve, reject });
      if (!isBusy) answerSoon();
    });
}

/** Gives the same posterior, with those who call `evaluate` at one time in lockstep. */
export function sharingBatches(posterior: Posterior): Posterior {
  const evaluate = inLockstep(posterior);
  return { ...posterior, evaluate: (draws, options) => evaluate(draws, undefined, options) };
}
