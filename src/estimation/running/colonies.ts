// Runs searches by the bee colony and the polish to their ends. With no colony, they only polish their starts.
import { withCheckpoints } from '../checkpoints.js';
import {
  advance,
  firstState,
  shareDone,
  type SearchSettings,
  type SearchState,
} from '../optimisers/search.js';
import { pathOf, resume, sideBySide, type Job } from './job.js';

/** These are a search state's keys, and their names in a checkpoint of format 1. */
const STORED = Object.entries({
  objectiveValue: 'height',
  negativeHessian: 'bowl',
  bfgs: 'climb',
  derivatives: 'slopes',
  constraint: 'obstacle',
});

export type EndedSearch = SearchState & Required<Pick<SearchState, 'colony' | 'peak' | 'spreads'>>;

function renameKeys(state: SearchState, pairs: readonly (readonly string[])[]): SearchState {
  const rename = (json: string, [from, to]: readonly string[]): string =>
    json.replaceAll(`"${from}":`, `"${to}":`);
  return JSON.parse(pairs.reduce(rename, JSON.stringify(state))) as SearchState;
}

function stageOf(states: readonly SearchState[]): string {
  const values = states.flatMap(({ colony, bfgs }) => (bfgs?.point ?? colony?.best)?.objectiveValue ?? []);
  const stage = states.every(({ bfgs, colony }) => bfgs ?? colony?.sources.length === 1)
    ? 'Polishing'
    : 'Searching';
  return values.length > 0 ? `${stage} (best ${Math.max(...values).toFixed(2)})` : stage;
}

export function runColonies(
  job: Job,
  kind: 'search' | 'polish',
  searches: readonly SearchSettings[],
): Promise<EndedSearch[]> {
  const paths = searches.map((settings) => pathOf(job, `${kind}-${settings.index + 1}`, settings));
  const reversed = STORED.map((pair) => pair.toReversed());
  const states = resume<SearchState>(job, kind, paths).map((saved) =>
    saved ? renameKeys(saved, reversed) : firstState(job.plan.problem),
  );
  return sideBySide(job, searches.length, (index, goOn) =>
    withCheckpoints<SearchState, EndedSearch>(
      paths[index],
      async (keep) => {
        while (!states[index].peak) {
          goOn();
          states[index] = await advance(states[index], job.plan.problem, job.posterior, searches[index]);
          const done = states.reduce((total, state, which) => total + shareDone(state, searches[which]), 0);
          job.onProgress?.({ stage: stageOf(states), done, total: states.length });
          await keep(states[index]);
        }
        return states[index] as EndedSearch;
      },
      (state) => renameKeys(state, STORED),
    ),
  );
}
