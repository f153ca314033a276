// The likelihood of one series. An engine shares the draws in lanes among its own threads, and this file shares those
// of the plain method. Sending a system between threads costs about as much as solving for it, so a worker also filters
// what it has solved if the engine allows, and sends back only numbers.
import type { PreparedData } from '../../analysis/prepare.js';
import type { Engine } from '../../kernels/engine.js';
import { tabulate } from '../../numerics/linear-algebra.js';
import { fittingThreads } from '../../runtime/threads.js';
import { WorkerPool } from '../../runtime/worker-pool.js';
import type { ParameterSpace } from '../parameters.js';
import { Evaluator } from './evaluator.js';
import type { Evaluated, Outcome } from './filter-systems.js';
import { referenceDraws } from './references.js';
import type { Draw, LikelihoodProblem, Solved } from './solve-draws.js';
import type { SentDraw, WorkerData } from './worker.js';

/** With fewer states, a model of matrices is solved as quickly as its system is sent. */
const LEAST_STATES_TO_SEND = 8;
/** Less work than this is over before a worker has started. */
const MILLISECONDS_BEFORE_THREADS = 400;
/** A shorter batch is done before a worker has answered. */
const LEAST_SHARED_MILLISECONDS = 2;
/** A group of this size makes a message cheap, and a slow draw in it keeps no thread waiting long. */
const LARGEST_GROUP = 64;

export interface Likelihood {
  /** A draw's outcome depends on neither the other draws nor the threads. */
  at(draws: readonly Draw[], gradient?: boolean): Promise<Evaluated[]>;
  /** Tells whether draws on these data have exact gradients. By default the data are the problem's own. */
  hasGradient(data?: PreparedData): Promise<boolean>;
  close(): Promise<void>;
}

/** The engine stays the caller's to close. */
export function openLikelihood(
  problem: LikelihoodProblem & ParameterSpace,
  engine: Engine,
  { threads, signal }: { threads: number; signal?: AbortSignal },
): Likelihood {
  const { model, modelNames, data, filter, skip } = problem;
  const { name, precision } = engine.info;
  const references = referenceDraws(problem.parameters);
  const evaluator = new Evaluator({ problem, engine, signal }, references);
  const setting = { recipe: model.recipe, modelNames, data, filter, skip, references };
  const workers = new WorkerPool(new URL('./worker.js', import.meta.url), () => ({
    workerData: { ...setting, engine: { engine: name, precision, threads: 1 } } satisfies WorkerData,
    minThreads: fittingThreads(threads),
    maxThreads: fittingThreads(threads),
    concurrentTasksPerWorker: 2,
  }));
  const isLarge = model.kind === 'dsge' || model.states.length >= LEAST_STATES_TO_SEND;
  const spent = { milliseconds: 0, leastPerDraw: Infinity };

  async function onWorkers<Result>(draws: readonly Draw[], task?: string): Promise<Result[]> {
    const sent = draws.map((draw): SentDraw => (draw.data === data ? { values: draw.values } : draw));
    const size = Math.min(LARGEST_GROUP, 2 * Math.ceil(draws.length / threads / 2));
    const groups = tabulate(Math.ceil(draws.length / size), (at) => sent.slice(at * size, (at + 1) * size));
    return (await Promise.all(groups.map((group) => workers.run<Result[]>(group, { name: task })))).flat();
  }

  async function here(draws: readonly Draw[]): Promise<Outcome[]> {
    const start = performance.now();
    const outcomes = await evaluator.plainly(draws);
    const milliseconds = performance.now() - start;
    spent.milliseconds += milliseconds;
    spent.leastPerDraw = Math.min(spent.leastPerDraw, milliseconds / draws.length);
    return outcomes;
  }

  async function plainly(draws: readonly Draw[]): Promise<Outcome[]> {
    const isLong = draws.length > 2 && draws.length * spent.leastPerDraw > LEAST_SHARED_MILLISECONDS;
    if (threads === 1 || !isLong || spent.milliseconds < MILLISECONDS_BEFORE_THREADS) return here(draws);
    if (name === 'wasm' || name === 'native') return onWorkers<Outcome>(draws, 'solveAndFilter');
    return isLarge ? evaluator.plainly(draws, await onWorkers<Solved>(draws)) : here(draws);
  }

  return {
    at: (draws, gradient = false) => evaluator.at(draws, gradient, plainly),
    hasGradient: (own = data) => evaluator.hasGradient(own),
    close: () => workers.close(),
  };
}
