// What drove the data: the smoothed shocks, the decomposition that they give, and their replay under other regimes.
import { ComputationError, InputError } from '../../runtime/errors.js';
import type { Monitoring } from '../../runtime/progress.js';
import { pick, toRows, type Matrix } from '../../numerics/linear-algebra.js';
import type { Data } from '../../data/arrays.js';
import type { Model } from '../../models/model.js';
import { refuseFormulas } from '../../system/formulas.js';
import type { Engine } from '../../kernels/engine.js';
import { areLogs, levelsOf, observedInLogs } from '../../system/logs.js';
import { decompose } from '../decompositions/historical.js';
import { withLagsAsStates, type ModelledSample } from '../decompositions/lags.js';
import { replay } from '../decompositions/replay.js';
import { inOwnUnits, smoothSample, type SmoothedSample } from '../decompositions/shocks.js';
import { plus } from '../expectations.js';
import { nonlinearLags } from '../feedback.js';
import { withNoiseAsShocks } from '../joint-system.js';
import { replacements } from '../regime-paths/conditioning.js';
import { resolvePath, type ImposedPath, type LoadedPath } from '../regime-paths/path.js';
import type { Decomposition, Paths } from '../result.js';
import { runPass } from './passes.js';
import { planFiltering, type FilterPlan } from './plan.js';
import type { FilterSettings } from './settings.js';

/** A history as it was, and as it would have been under other regimes. All is in levels. */
export interface Replay {
  readonly periods: readonly string[];
  readonly states: readonly string[];
  readonly observables: readonly string[];
  readonly regimes: readonly string[];
  /** The smoothed paths. Their observables are the data, with smoothed values where the data are missing. */
  readonly smoothed: Paths;
  readonly replayed: Paths;
}

/** A start about period 1 stands for all that period's shocks, even where it was moved to period 0 for the filter. */
function fromPeriodOne({ shocks, ...rest }: SmoothedSample): SmoothedSample {
  const none = shocks[0].map((row) => row.map(() => 0));
  return { ...rest, start: undefined, shocks: shocks.with(0, none) };
}

async function smoothPlan(plan: FilterPlan, engine: Engine, { signal }: Monitoring): Promise<ModelledSample> {
  const { data, task } = plan.filtering;
  const estimates = task.estimates.filter((name) => name.startsWith('smoothed'));
  const feedsBack = plan.model.dependence?.feedback === 'linear';
  const filtered = feedsBack ? withNoiseAsShocks(task.systems[0]) : task.systems[0];
  const sample = await smoothSample(
    filtered,
    toRows(data.observations, data.length),
    async (system, states) => {
      const carrying = { ...task, systems: [system], states, estimates, variances: false };
      const [{ means, probabilities }] = (await runPass(plan, { data, task: carrying }, engine, signal))
        .estimates;
      return { states: toRows(means, data.length), probabilities: toRows(probabilities, data.length) };
    },
  );
  const { system } = plan.solution;
  const modelled = { system, sample: system.initial.period === 1 ? fromPeriodOne(sample) : sample };
  return feedsBack ? withLagsAsStates(plan.model, data.regressors!, modelled) : modelled;
}

/** `shocks` is [period][shock]. */
export async function explainData(
  plan: FilterPlan,
  engine: Engine,
  monitoring: Monitoring,
): Promise<{ names: readonly string[]; shocks: Matrix; decomposition: Decomposition }> {
  const { shockFactors } = plan.solution;
  const { system, sample } = await smoothPlan(plan, engine, monitoring);
  return {
    names: system.shocks,
    shocks: inOwnUnits(sample, shockFactors).map((byRegime) => plus(...byRegime)),
    decomposition: {
      ...decompose(system, sample, plan.filtering.task.states, shockFactors),
      logVariables: plan.model.logVariables,
    },
  };
}

/** Plans to smooth the shocks, given the regimes that are `known`, and matches the `other` regimes with the periods. */
export function planReplay(
  model: Model,
  data: Data,
  other: LoadedPath,
  options: FilterSettings & Monitoring,
  known?: LoadedPath,
): { plan: FilterPlan; path: ImposedPath } {
  refuseFormulas(model, 'its shocks cannot be replayed.');
  const settings = { ...options, forecast: 0, conditions: undefined, quantiles: undefined, shocks: true };
  const plan = planFiltering(model, data, settings, known);
  return { plan, path: resolvePath(other, model.chains, plan.frame, { onWarning: options.onWarning }) };
}

/** Smooths the shocks as the plan says, and runs the model on them along `path`. */
export async function runReplay(
  plan: FilterPlan,
  path: ImposedPath,
  engine: Engine,
  monitoring: Monitoring,
): Promise<Replay> {
  if (plan.model.dependence?.feedback === 'nonlinear') {
    const reason = `${nonlinearLags(plan.model)}, so it cannot be replayed.`;
    throw new InputError(reason, { file: plan.model.file });
  }
  const { data, task } = plan.filtering;
  const { system, sample } = await smoothPlan(plan, engine, monitoring);
  const reported = ({ states, observables, probabilities }: Paths): Paths => ({
    states: levelsOf(
      states.map((row) => pick(row, task.states)),
      areLogs(system, task.states),
    ),
    observables: levelsOf(observables, observedInLogs(system)),
    probabilities,
  });
  const replayed = reported(replay(system, sample, replacements(system.chains, path)));
  const overflow = replayed.states.findIndex(
    (row, period) => ![...row, ...replayed.observables[period]].every(Number.isFinite),
  );
  if (overflow >= 0) {
    throw new ComputationError(
      `The replay overflows in period ${data.periods[overflow]}: the model explodes along this path.`,
    );
  }
  const { observables, regimes } = system;
  return {
    periods: data.periods,
    states: plan.settings.states,
    observables,
    regimes,
    smoothed: reported(sample),
    replayed,
  };
}
