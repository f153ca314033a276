import type { PreparedData } from '../../analysis/prepare.js';
import type { Engine, FilterTask } from '../../kernels/engine.js';
import { describeFailure } from '../../kernels/failures.js';
import { areAlike, pick, type Vector } from '../../numerics/linear-algebra.js';
import type { SwitchingSystem } from '../../system/system.js';
import type { Rejection } from '../rejections.js';
import { isRejection, type Draw, type LikelihoodProblem, type Solved } from './solve-draws.js';
import { coefficientsOf } from '../../system/formulas.js';

/** A draw's log-likelihood, or why it has none. */
export type Outcome = number | Rejection;

export interface Evaluated {
  readonly outcome: Outcome;
  /** These are the log-likelihood's exact derivatives, where they were asked for and can be had. */
  readonly gradient?: Vector;
}

export interface Filtering {
  readonly problem: LikelihoodProblem;
  readonly engine: Engine;
  readonly signal?: AbortSignal;
}

/** One sample for each system, all on the same observations. */
export function likelihoodTask(
  { filter, skip, data }: Pick<LikelihoodProblem, 'filter' | 'skip' | 'data'>,
  systems: readonly SwitchingSystem[],
): FilterTask {
  const { length, observations } = data;
  return { systems, samples: systems.length, filter, skip, length, observations, estimates: [], states: [] };
}

/**
 * The observations as a task takes them: one set that all share, or each sample's in turn. The data sets are equally
 * long.
 */
export function observationsOf(data: readonly PreparedData[]): Float64Array {
  const [{ observations }] = data;
  if (data.every((own) => own === data[0])) return observations;
  const all = new Float64Array(data.length * observations.length);
  data.forEach((own, sample) => all.set(own.observations, sample * observations.length));
  return all;
}

/** Does the work for each group of items with one key, and puts the results in the items' order. */
export async function byKey<Item, Result>(
  items: readonly Item[],
  keyOf: (item: Item) => unknown,
  work: (members: readonly Item[]) => Promise<Result[]>,
): Promise<Result[]> {
  const keys = items.map(keyOf);
  if (keys.length > 0 && keys.every((key) => key === keys[0])) return work(items);
  const groups = new Map<unknown, number[]>();
  keys.forEach((key, index) => (groups.get(key) ?? groups.set(key, []).get(key)!).push(index));
  const results = new Array<Result>(items.length);
  for (const members of groups.values()) {
    (await work(pick(items, members))).forEach((result, at) => (results[members[at]] = result));
  }
  return results;
}

/** Says of each thing that a kernel may be fitted to leave out whether this system needs it. */
function needsOf({ matrices, schedule }: SwitchingSystem): boolean[] {
  const entries = matrices.map(({ T, Z }) => T.concat(Z).flat());
  return [
    ...entries[0].map((_, at) => entries.some((regime) => regime[at] !== 0)),
    ...entries.flatMap((regime, at) => entries.slice(0, at).map((earlier) => !areAlike([earlier, regime]))),
    ...matrices.flatMap((regime) => coefficientsOf(regime).map((value) => value !== 0)),
    ...[schedule?.c_y ?? schedule?.c_alpha, schedule?.transition, schedule?.entries].map(Boolean),
  ];
}

/**
 * Filters the draws' systems, whose data are equally long. A kernel is fitted to the systems that it filters together,
 * and no draw's digits may depend on the others. So each batch holds the `reference`, and draws that need the same
 * beyond it.
 */
export function filterSystems(
  { problem, engine, signal }: Filtering,
  draws: readonly Draw[],
  solved: readonly Solved[],
  reference?: SwitchingSystem,
): Promise<Outcome[]> {
  const met = reference ? needsOf(reference) : [];
  const keyOf = (own: Solved): string | undefined =>
    isRejection(own)
      ? undefined
      : needsOf(own)
          .map((needed, at) => Number(needed || (met[at] ?? false)))
          .join('');

  return byKey(
    [...draws.keys()],
    (index) => keyOf(solved[index]),
    async (members): Promise<Outcome[]> => {
      const own = pick(solved, members);
      if (own.every(isRejection)) return own;
      const data = [...members, members[0]].map((index) => draws[index].data);
      const systems = [...own, reference ?? own[0]] as SwitchingSystem[];
      const task = {
        ...likelihoodTask({ ...problem, data: data[0] }, systems),
        observations: observationsOf(data),
        signal,
      };
      const { logLikelihoods, failures } = await engine.filter(task);
      const outcomes: Outcome[] = Array.from(logLikelihoods);
      for (const failure of failures) {
        const reason = describeFailure(failure, problem.model.observables, data[failure.sample].periods);
        outcomes[failure.sample] = { cause: failure.cause, reason };
      }
      return outcomes.slice(0, -1);
    },
  );
}
