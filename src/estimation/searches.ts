// Runs the independent searches to their ends, saving each as it goes.
import { InputError, throwIfCancelled } from '../runtime/errors.js';
import type { Monitoring } from '../runtime/progress.js';
import { inBatches } from '../kernels/tasks.js';
import { checkpointPath, hasCheckpoints, loadCheckpoint, saveCheckpoint } from './checkpoints.js';
import type { EstimationPlan } from './plan.js';
import type { Posterior } from './posterior/posterior.js';
import { advance, firstState, shareDone, type SearchState } from './optimisers/search.js';

const SAVE_EVERY_MS = 2000;
/** A search state's keys, and their names in a checkpoint of format 1. */
const STORED = {
  objectiveValue: 'height',
  negativeHessian: 'bowl',
  bfgs: 'climb',
  derivatives: 'slopes',
  constraint: 'obstacle',
};

export type EndedSearch = SearchState & Required<Pick<SearchState, 'colony' | 'peak'>>;

export interface SearchOptions extends Monitoring {
  /** Where checkpoints are kept. It must be locked. */
  readonly folder?: string;
  readonly threads: number;
  /** Told how many draws were saved by an earlier run, and are not made again. */
  readonly onResume?: (draws: number, of: 'searches' | 'sampler') => void;
}

function renameKeys(state: SearchState, pairs: readonly (readonly string[])[]): SearchState {
  const rename = (json: string, [from, to]: readonly string[]): string =>
    json.replaceAll(`"${from}":`, `"${to}":`);
  return JSON.parse(pairs.reduce(rename, JSON.stringify(state))) as SearchState;
}

function resume(
  paths: readonly string[],
  { folder, onWarning, onResume }: SearchOptions,
): (SearchState | undefined)[] {
  const keys = Object.entries(STORED).map((pair) => pair.toReversed());
  const stored = paths.map((path) => loadCheckpoint<SearchState>(path, 'that search', onWarning));
  const saved = stored.map((one) => one && renameKeys(one, keys));
  const draws = saved.reduce((sum, state) => sum + (state?.tally.draws ?? 0), 0);
  if (draws > 0) onResume?.(draws, 'searches');
  else if (folder !== undefined && hasCheckpoints(folder, 'search')) {
    onWarning?.(
      `the searches saved in ${folder} do not fit this config, model, data or engine. New ones begin.`,
    );
  }
  return saved;
}

function stageOf(states: readonly SearchState[]): string {
  const values = states.flatMap(({ colony, bfgs }) => (bfgs?.point ?? colony?.best)?.objectiveValue ?? []);
  const stage = states.every(({ bfgs }) => bfgs) ? 'Polishing' : 'Searching';
  return values.length > 0 ? `${stage} (best ${Math.max(...values).toFixed(2)})` : stage;
}

export async function runSearches(
  { config, problem, searches }: EstimationPlan,
  posterior: Posterior,
  options: SearchOptions,
): Promise<EndedSearch[]> {
  const { folder, threads, onProgress, signal } = options;
  const paths = searches.flatMap((one) =>
    folder === undefined
      ? []
      : checkpointPath(folder, `search-${one.index + 1}`, problem, one, posterior.engine),
  );
  const saved = resume(paths, options);
  const states = searches.map((_, index) => saved[index] ?? firstState(problem));
  let failed = false;

  async function step(index: number): Promise<void> {
    throwIfCancelled(signal);
    states[index] = await advance(states[index], problem, posterior, searches[index]).catch((error) => {
      if (error instanceof InputError && !error.place) config.refuse(['estimate'], error.reason);
      throw error;
    });
    const done = states.reduce((sum, state, which) => sum + shareDone(state, searches[which]), 0);
    onProgress?.({ stage: stageOf(states), done, total: states.length });
  }

  async function run(index: number): Promise<void> {
    let last = { state: states[index], time: Date.now() };
    async function save(): Promise<void> {
      if (folder === undefined || states[index] === last.state) return;
      last = { state: states[index], time: Date.now() };
      await saveCheckpoint(paths[index], renameKeys(last.state, Object.entries(STORED)));
    }
    try {
      while (!states[index].peak && !failed) {
        await step(index);
        if (Date.now() - last.time >= SAVE_EVERY_MS) await save();
      }
    } catch (error) {
      failed = true;
      throw error;
    } finally {
      await save();
    }
  }

  // While one search waits for the last of its batch, the other threads work for another.
  await inBatches(searches.length, { size: 1, atOnce: threads > 1 ? threads + 1 : 1 }, run);
  return states as EndedSearch[];
}
