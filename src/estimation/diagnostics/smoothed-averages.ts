// Smoothed regime probabilities and states with the parameters' uncertainty in them: averages over draws.
import { SolutionError, throwIfCancelled } from '../../runtime/errors.js';
import { sum, tabulate, zeroVector, type Vector } from '../../numerics/linear-algebra.js';
import { dated, timeAxis, type Dated } from '../../data/timeline.js';
import { prepareData, type PreparedData } from '../../analysis/prepare.js';
import { allowedBy, keepingTo } from '../../analysis/regime-paths/conditioning.js';
import { chainProbabilities, toEstimate, type Estimate } from '../../analysis/result.js';
import type { Engine, Smoother } from '../../kernels/engine.js';
import { areLogs } from '../../system/logs.js';
import { countRegimes, type SwitchingSystem } from '../../system/system.js';
import type { WindowPlan } from '../config/regimes.js';
import type { AveragedPath, SmoothedAverages } from '../posterior-result.js';
import { valuesByName, type Problem } from '../posterior/posterior.js';
import { acrossRuns } from './weighted-draws.js';

/** The most draws in one batch, and the most numbers that may come back from it. */
const [MOST_DRAWS, MOST_VALUES] = [50, 2_000_000];

interface Means {
  readonly smoother: Smoother;
  readonly engine: Engine;
  readonly signal?: AbortSignal;
  /** This is called after each batch, with its number of draws. */
  readonly onSmoothed: (draws: number) => void;
}

/** One period's running moments over a run's draws. The states come first, then each chain's regimes. */
interface Sums {
  readonly means: number[];
  readonly squares: number[];
  /** The sums of the states' smoothed variances. */
  readonly variances: number[];
}

interface Moments extends Dated<Sums> {
  count: number;
}

function solveWhole(
  problem: Problem,
  values: Vector,
  { regressors, allowed }: PreparedData,
): SwitchingSystem[] {
  try {
    const { system } = problem.model.solve({
      parameters: valuesByName(problem, values),
      regressors,
      impatient: true,
    });
    return [keepingTo(system, allowed)];
  } catch (error) {
    if (error instanceof SolutionError) return [];
    throw error;
  }
}

/** Leaves out the draws that fail, as they may on periods or states that the likelihood did not need. */
async function smoothBatch(
  problem: Problem,
  draws: readonly Vector[],
  { data, window }: { data: PreparedData; window: WindowPlan },
  { smoother, engine, signal }: Means,
): Promise<Estimate[]> {
  const systems = draws.flatMap((values) => solveWhole(problem, values, data));
  if (systems.length === 0) return [];
  const { length, observations } = data;
  const states = problem.model.states.map((name) => systems[0].states.indexOf(name));
  const { estimates, failures } = await engine.filter({
    ...{ systems, samples: systems.length, filter: window.filters[0], length, observations },
    ...{ estimates: [`smoothed-${smoother}`], states, variances: true, signal },
  });
  const [{ means, variances, probabilities }] = estimates;
  return systems.flatMap((system, at) => {
    if (failures.some(({ sample }) => sample === at)) return [];
    const part = (all: Float64Array): Float64Array =>
      all.subarray((at * all.length) / systems.length, ((at + 1) * all.length) / systems.length);
    const own = {
      means: part(means),
      variances: variances && part(variances),
      probabilities: part(probabilities),
    };
    return [toEstimate(own, length, areLogs(system, states))];
  });
}

/** Welford's update. */
function addDraw(moments: Moments, { model }: Problem, estimate: Estimate): void {
  const byChain = model.chains.map((_, chain) => chainProbabilities(model.chains, estimate, chain));
  moments.count++;
  for (const [period, states] of estimate.states.entries()) {
    const { means, squares, variances } = moments.values[period];
    const row = states.concat(...byChain.map((probabilities) => probabilities[period]));
    for (let column = 0; column < row.length; column++) {
      const gap = row[column] - means[column];
      means[column] += gap / moments.count;
      squares[column] += gap * (row[column] - means[column]);
      if (column < states.length) variances[column] += estimate.variances[period][column];
    }
  }
}

function averagePath(runs: readonly Moments[], column: number): AveragedPath & { sd: Vector } {
  const periods = runs[0].values.map((_, period) => {
    const means = runs.map((run) => run.values[period].means[column]);
    const spreads = runs.map(({ values, count }) => values[period].squares[column] / count);
    const { value, standardError } = acrossRuns(
      means,
      spreads.map((spread, run) => spread / runs[run].count),
    );
    // The law of total variance: within a draw, between draws, and between runs.
    const totals = runs.map(
      ({ values, count }, run) =>
        values[period].variances[column] / count + spreads[run] + (means[run] - value) ** 2,
    );
    return { value, standardError, sd: Math.sqrt(Math.max(sum(totals), 0) / runs.length) };
  });
  return {
    mean: periods.map(({ value }) => value),
    mcse: periods.map(({ standardError }) => standardError),
    sd: periods.map(({ sd }) => sd),
  };
}

/** `draws` is [run][draw][parameter], equally weighted. The window's first filter smooths them. */
export async function averageSmoothed(
  problem: Problem,
  window: WindowPlan,
  draws: readonly (readonly Vector[])[],
  means: Means,
): Promise<SmoothedAverages> {
  const { states, chains } = problem.model;
  const prepared = prepareData(problem.model, window.rows);
  const data = {
    ...prepared,
    allowed: window.known && allowedBy(chains, window.known.slice(-prepared.length)),
  };
  const regimes = chains.flatMap(({ name, regimes }) => regimes.map((regime) => ({ chain: name, regime })));
  const zeros = (): number[] => zeroVector(states.length + regimes.length);
  const noSums = (): Sums => ({ means: zeros(), squares: zeros(), variances: zeros() });
  const size = Math.min(
    MOST_DRAWS,
    Math.ceil(MOST_VALUES / (data.length * (2 * states.length + countRegimes(chains)))),
  );

  const all: Moments[] = [];
  for (const run of draws) {
    const moments = { ...dated(data, tabulate(data.length, noSums)), count: 0 };
    for (let first = 0; first < run.length; first += size) {
      throwIfCancelled(means.signal);
      const batch = run.slice(first, first + size);
      for (const one of await smoothBatch(problem, batch, { data, window }, means))
        addDraw(moments, problem, one);
      means.onSmoothed(batch.length);
    }
    all.push(moments);
  }
  const runs = all.filter(({ count }) => count > 0);
  const stretch = { periods: all[0].periods, axis: timeAxis(all[0]) };
  if (runs.length < 2) return { ...stretch, draws: 0, regimes: [], states: [] };
  return {
    ...stretch,
    draws: sum(runs.map(({ count }) => count)),
    regimes: regimes.map((names, at) => {
      const { mean, mcse } = averagePath(runs, states.length + at);
      return { ...names, mean, mcse };
    }),
    states: states.map((name, at) => ({ name, ...averagePath(runs, at) })),
  };
}
