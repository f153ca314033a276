// What drove the data: the smoothed shocks, the decomposition that they give, and their replay under other regimes.
import { ComputationError, InputError } from '../../runtime/errors.js';
import type { Monitoring } from '../../runtime/progress.js';
import { pick, toRows, type Matrix } from '../../numerics/linear-algebra.js';
import type { Engine } from '../../kernels/engine.js';
import { areLogs, levelsOf, observedInLogs } from '../../system/logs.js';
import { decompose } from '../decompositions/historical.js';
import { replay, type Paths } from '../decompositions/replay.js';
import { inOwnUnits, smoothSample, type SmoothedSample } from '../decompositions/shocks.js';
import { plus } from '../expectations.js';
import { observableLags } from '../feedback.js';
import { replacements } from '../regime-paths/conditioning.js';
import type { ImposedPath } from '../regime-paths/path.js';
import type { Decomposition } from '../result.js';
import { runPass } from './passes.js';
import type { FilterPlan } from './plan.js';

/** A history as it was, and as it would have been under other regimes. All is in levels. */
export interface Replay {
  readonly periods: readonly string[];
  readonly states: readonly string[];
  readonly observables: readonly string[];
  readonly regimes: readonly string[];
  /** Its observables are the data, with smoothed values where those are missing. */
  readonly smoothed: Paths;
  readonly replayed: Paths;
}

function smoothPlan(plan: FilterPlan, engine: Engine, { signal }: Monitoring): Promise<SmoothedSample> {
  const { data, task } = plan.filtering;
  const estimates = task.estimates.filter((name) => name.startsWith('smoothed'));
  return smoothSample(task.systems[0], toRows(data.observations, data.length), async (system, states) => {
    const carrying = { ...task, systems: [system], states, estimates, variances: false };
    const [{ means, probabilities }] = (await runPass(plan, { data, task: carrying }, engine, signal))
      .estimates;
    return { states: toRows(means, data.length), probabilities: toRows(probabilities, data.length) };
  });
}

/** `shocks` is [period][shock]. */
export async function explainData(
  plan: FilterPlan,
  engine: Engine,
  monitoring: Monitoring,
): Promise<{ shocks: Matrix; decomposition: Decomposition }> {
  const { system, shockFactors } = plan.solution;
  const sample = await smoothPlan(plan, engine, monitoring);
  return {
    shocks: inOwnUnits(sample, shockFactors).map((byRegime) => plus(...byRegime)),
    decomposition: {
      ...decompose(system, sample, plan.filtering.task.states, shockFactors),
      logVariables: plan.model.logVariables,
    },
  };
}

/** Smooths the shocks as the plan says, and runs the model on them along `path`. */
export async function runReplay(
  plan: FilterPlan,
  path: ImposedPath,
  engine: Engine,
  monitoring: Monitoring,
): Promise<Replay> {
  if (observableLags(plan.model).length > 0) {
    const reason =
      'a model with lags of its observables cannot be replayed: the lags would stay those of the data.';
    throw new InputError(reason, { file: plan.model.file });
  }
  const { system } = plan.solution;
  const { data, task } = plan.filtering;
  const sample = await smoothPlan(plan, engine, monitoring);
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
