// Shares a batch of draws out among threads. Sending a system between threads and packing it cost about as
// much as solving for it, so on `wasm` a worker also filters what it has solved, and sends back only numbers.
import { WorkerPool } from '../../runtime/worker-pool.js';
import { fittingThreads } from '../../runtime/threads.js';
import type { Engine } from '../../kernels/engine.js';
import type { ParameterValues } from '../../models/model.js';
import { filterSystems, type LikelihoodProblem, type Outcome } from './filter-systems.js';
import { solveDraws, type Solved } from './solve-draws.js';
import type { WorkerData } from './worker.js';

/** A smaller model is solved sooner than its draws could be sent between threads. */
const LEAST_STATES_FOR_THREADS = 8;
/** A few evaluations are over before a worker has started. */
const DRAWS_BEFORE_THREADS = 100;
/** A kernel is fitted to the draws that it filters together, so the groups must not depend on the threads. */
const GROUP_SIZE = 10;

type Draws = readonly ParameterValues[];

export interface Likelihood {
  at(draws: Draws): Promise<Outcome[]>;
  close(): Promise<void>;
}

function likelihoodPool({ model, data, filter, skip }: LikelihoodProblem, threads: number): WorkerPool {
  return new WorkerPool(new URL('./worker.js', import.meta.url), () => ({
    workerData: { recipe: model.recipe, data, filter, skip } satisfies WorkerData,
    minThreads: fittingThreads(threads),
    maxThreads: fittingThreads(threads),
    concurrentTasksPerWorker: 2,
  }));
}

async function inGroups<Result>(draws: Draws, work: (group: Draws) => Promise<Result[]>): Promise<Result[]> {
  const groups = Array.from({ length: Math.ceil(draws.length / GROUP_SIZE) }, (_, at) =>
    draws.slice(at * GROUP_SIZE, (at + 1) * GROUP_SIZE),
  );
  return (await Promise.all(groups.map(work))).flat();
}

/** The engine stays the caller's to close. */
export function openLikelihood(
  problem: LikelihoodProblem,
  engine: Engine,
  { threads, signal }: { threads: number; signal?: AbortSignal },
): Likelihood {
  const { model, data } = problem;
  const large = model.states.length >= LEAST_STATES_FOR_THREADS;
  const grouped = large && engine.info.name === 'wasm' && engine.info.precision === 'float64';
  const workers = likelihoodPool(problem, threads);
  let asked = 0;

  const here = (draws: Draws): Promise<Outcome[]> =>
    filterSystems(problem, solveDraws(model, draws, data.regressors), engine, signal);

  async function onWorkers(draws: Draws): Promise<Outcome[]> {
    if (grouped) return inGroups<Outcome>(draws, (group) => workers.run(group, { name: 'solveAndFilter' }));
    const solved = await inGroups<Solved>(draws, (group) => workers.run(group));
    return filterSystems(problem, solved, engine, signal);
  }

  return {
    at(draws) {
      asked += draws.length;
      if (large && threads > 1 && asked > DRAWS_BEFORE_THREADS) return onWorkers(draws);
      return grouped ? inGroups(draws, here) : here(draws);
    },
    close: () => workers.close(),
  };
}
