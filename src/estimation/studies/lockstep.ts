// Many searches, each on its own data, whose draws are evaluated as one batch. Each is written as if it were alone.
import type { PreparedData } from '../../analysis/prepare.js';
import type { Vector } from '../../numerics/linear-algebra.js';
import type { EvaluateOptions, Evaluation, Posterior } from '../posterior/posterior.js';

interface Request {
  readonly draws: readonly Vector[];
  readonly data: PreparedData;
  resolve(evaluations: Evaluation[]): void;
  reject(error: unknown): void;
}

/** A search waits for nothing but its evaluations, so by the next turn of the event loop all have asked for theirs. */
export function inLockstep(
  posterior: Posterior,
): (draws: readonly Vector[], data: PreparedData, options?: EvaluateOptions) => Promise<Evaluation[]> {
  /** The requests without the gradient make one batch, and those with it another. */
  const queues: Request[][] = [[], []];

  async function answer(requests: readonly Request[], gradient: boolean): Promise<void> {
    const [draws, data]: [Vector[], PreparedData[]] = [[], []];
    for (const request of requests) {
      for (const draw of request.draws) {
        draws.push(draw);
        data.push(request.data);
      }
    }
    try {
      const evaluations = await posterior.evaluateOn(draws, data, { gradient });
      let at = 0;
      for (const request of requests) request.resolve(evaluations.slice(at, (at += request.draws.length)));
    } catch (error) {
      for (const request of requests) request.reject(error);
    }
  }

  return (draws, data, { gradient = false } = {}) =>
    new Promise((resolve, reject) => {
      const waiting = queues[Number(gradient)];
      if (waiting.length === 0) setImmediate(() => void answer(waiting.splice(0), gradient));
      waiting.push({ draws, data, resolve, reject });
    });
}
