// The likelihood of a panel: the sum of its groups', each of which starts afresh.
import { usesRegressors, type PreparedData } from '../../analysis/prepare.js';
import { describeFailure } from '../../kernels/failures.js';
import { sum, tabulate, transpose } from '../../numerics/linear-algebra.js';
import { lazy } from '../../runtime/lazy.js';
import {
  likelihoodTask,
  observationsOf,
  type Evaluated,
  type Filtering,
  type Outcome,
} from './filter-systems.js';
import type { Likelihood } from './likelihood.js';
import { isRejection, solveDraws, type Draw, type GroupData } from './solve-draws.js';

/** This many groups fill the lanes on their own, so each draw is solved once for all of them. */
const FEWEST_SHARING = 32;
/** Pairs of a draw and a group, times their periods. */
const PERIODS_AT_ONCE = 1_000_000;
const DRAWS_AT_ONCE = 16;
/** A group is padded to less than this many times its length. */
const MOST_STRETCH = 1.5;

/** Periods without observations add nothing to a likelihood. */
function padded(data: PreparedData, length: number): PreparedData {
  if (data.length === length) return data;
  const { regressors } = data;
  const observations = new Float64Array((data.observations.length / data.length) * length).fill(NaN);
  observations.set(data.observations);
  const rows = regressors && tabulate(length, (period) => regressors[Math.min(period, data.length - 1)]);
  return { ...data, length, observations, regressors: rows };
}

/** Batches of groups that have been made equally long, none by the factor `stretch` or more. */
function inBatches(groups: readonly GroupData[], stretch: number): GroupData[][] {
  const batches: GroupData[][] = [];
  for (const { name, data } of groups.toSorted((a, b) => b.data.length - a.data.length)) {
    const length = batches.at(-1)?.[0].data.length ?? Infinity;
    if (data.length === length || stretch * data.length > length)
      batches.at(-1)!.push({ name, data: padded(data, length) });
    else batches.push([{ name, data }]);
  }
  return batches;
}

/** The sum has a gradient if all its terms have. */
function pool(groups: readonly GroupData[], terms: readonly Evaluated[]): Evaluated {
  let total = 0;
  for (const [at, { outcome }] of terms.entries()) {
    if (typeof outcome === 'number') total += outcome;
    else
      return {
        outcome: {
          cause: outcome.cause,
          get reason() {
            return `${groups[at].name}: ${outcome.reason}`;
          },
        },
      };
  }
  if (!terms.every(({ gradient }) => gradient)) return { outcome: total };
  return { outcome: total, gradient: transpose(terms.map(({ gradient }) => gradient!)).map(sum) };
}

/** Each pair of a draw and a group is a sample with a system of its own. */
function byPairs(single: Likelihood, groups: readonly GroupData[]): Likelihood['at'] {
  return async (draws, gradient) => {
    const terms = await single.at(
      draws.flatMap(({ values }) => groups.map(({ data }) => ({ values, data }))),
      gradient,
    );
    return draws.map((_, draw) =>
      pool(groups, terms.slice(draw * groups.length, (draw + 1) * groups.length)),
    );
  };
}

/** Each draw has one system, which the groups share. */
function bySystems(
  { problem, engine, signal }: Filtering,
  batches: readonly GroupData[][],
): Likelihood['at'] {
  const groups = batches.flat();
  const observations = batches.map((batch) => observationsOf(batch.map(({ data }) => data)));
  async function evaluate(draw: Draw): Promise<Evaluated> {
    const [system] = solveDraws(problem, [draw]);
    if (isRejection(system)) return { outcome: system };
    const outcomes: Outcome[] = [];
    for (const [at, batch] of batches.entries()) {
      const task = likelihoodTask({ ...problem, data: batch[0].data }, [system]);
      const output = await engine.filter({
        ...task,
        samples: batch.length,
        observations: observations[at],
        signal,
      });
      const first = outcomes.length;
      for (const value of output.logLikelihoods) outcomes.push(value);
      for (const failure of output.failures) {
        const reason = describeFailure(
          failure,
          problem.model.observables,
          batch[failure.sample].data.periods,
        );
        outcomes[first + failure.sample] = { cause: failure.cause, reason };
      }
    }
    return pool(
      groups,
      outcomes.map((outcome) => ({ outcome })),
    );
  }
  return (draws) => Promise.all(draws.map(evaluate));
}

/** `single` gives the likelihood of one group. */
export function pooled(single: Likelihood, filtering: Filtering, groups: readonly GroupData[]): Likelihood {
  const { model, data } = filtering.problem;
  const mayShare = groups.length >= FEWEST_SHARING && !usesRegressors(model);
  const [withPadding, withoutPadding] = [MOST_STRETCH, 1].map((stretch) =>
    lazy(() => {
      const batches = inBatches(groups, stretch);
      return {
        batches,
        sharing: lazy(() => bySystems(filtering, batches)),
        pairs: byPairs(single, batches.flat()),
      };
    }),
  );
  const hasGradient = async (): Promise<boolean> =>
    !(await Promise.all(withPadding().batches.map(([first]) => single.hasGradient(first.data)))).includes(
      false,
    );

  async function at(draws: readonly Draw[], gradient: boolean = false): Promise<Evaluated[]> {
    const shares = mayShare && !(gradient && (await hasGradient()));
    const evaluate = (
      { sharing, pairs }: ReturnType<typeof withPadding>,
      own: readonly Draw[],
    ): Promise<Evaluated[]> => (shares ? sharing() : pairs)(own, gradient);
    const atOnce = shares ? DRAWS_AT_ONCE : Math.ceil(PERIODS_AT_ONCE / data.length);
    const parts: Evaluated[][] = [];
    for (let from = 0; from < draws.length; from += atOnce)
      parts.push(await evaluate(withPadding(), draws.slice(from, from + atOnce)));
    const found = parts.flat();
    // With no data to hold them, a state's moments can overflow in the padding alone.
    for (const [index, { outcome }] of found.entries())
      if (typeof outcome !== 'number' && outcome.cause === 'overflow')
        [found[index]] = await evaluate(withoutPadding(), [draws[index]]);
    return found;
  }
  return { at, hasGradient, close: () => single.close() };
}
