// A nowcast is the smoothed value of an observable that is missing. The engine smooths a copy of it as a state.
import { columnOf, indices, type Matrix } from '../../numerics/linear-algebra.js';
import { oncePerObject } from '../../runtime/lazy.js';
import type { EngineInfo, EstimateArrays } from '../../kernels/engine.js';
import { areLogs } from '../../system/logs.js';
import { hasVaryingMatrices, patternsOf } from '../../system/schedule.js';
import type { SwitchingSystem } from '../../system/system.js';
import { withClosedLoop, withObservablesAsStates } from '../joint-system.js';
import { withStartedCopies } from '../missing-lags.js';
import { toEstimate, type Nowcasts, type RunTask } from '../result.js';
import type { DataPass } from './plan.js';

/** The smoothed copies of the observables. They are NaN where a blank regressor leaves them unknown. */
export interface NowcastArrays extends EstimateArrays {
  readonly isLog: readonly boolean[];
}

/** The observables that share a measurement error with another one. */
const sharingErrors = oncePerObject((system: SwitchingSystem): number[] => {
  const patterns = patternsOf(system);
  const isShared = (g: Matrix, error: number): boolean =>
    columnOf(g, error).filter((value) => value !== 0).length > 1;
  return indices(system.observables.length).filter((at) =>
    patterns.some(({ g }) => g[at].some((value, error) => value !== 0 && isShared(g, error))),
  );
});

/** An observed error tells of a missing one that is correlated with it, but only if the copies hold the data. */
const withCopies = oncePerObject((system: SwitchingSystem): SwitchingSystem =>
  sharingErrors(system).length > 0 ? withClosedLoop(system, []) : withObservablesAsStates(system),
);

/** Smooths the observables, unless none is missing or nothing is smoothed. */
export async function findNowcasts(
  { data, task }: DataPass,
  run: RunTask,
  engine: EngineInfo,
  warn?: (message: string) => void,
): Promise<NowcastArrays | undefined> {
  const [system] = task.systems;
  const estimates = task.estimates.filter((name) => name.startsWith('smoothed'));
  if (estimates.length === 0 || !data.observations.some(Number.isNaN)) return undefined;
  // The copies of a nonlinear system's observables are predicted, but not smoothed.
  if (system.formulas?.measurements) {
    warn?.(
      'There are no nowcasts: a model with "dynamics" or "measurements" gives none. The fitted values predict what is missing.',
    );
    return undefined;
  }
  const joint = withStartedCopies(system, data.length, withCopies);
  if (engine.name === 'tensor' && hasVaryingMatrices(joint)) {
    warn?.('There are no nowcasts: the tensor engine gives none from a diffuse start in period 1. Use wasm.');
    return undefined;
  }
  const states = system.observables.map((_, at) => system.states.length + at);
  const [smoothed] = (await run({ ...task, systems: [joint], estimates, states })).estimates;
  for (const { period, observable, inMean } of data.unpredictable ?? []) {
    const cell = period * states.length + observable;
    smoothed.variances![cell] = NaN;
    if (inMean || sharingErrors(system).includes(observable)) smoothed.means[cell] = NaN;
  }
  return { ...smoothed, isLog: areLogs(joint, states) };
}

/** `observations` is [period][observable], in levels. */
export function toNowcasts(observations: Matrix, arrays?: NowcastArrays): Nowcasts {
  const { states, variances } = arrays ? toEstimate(arrays, observations.length, arrays.isLog) : {};
  const whereMissing = (smoothed: Matrix | undefined, known: (value: number) => number): Matrix =>
    observations.map((row, period) =>
      row.map((value, at) => (Number.isNaN(value) ? (smoothed?.[period][at] ?? NaN) : known(value))),
    );
  return { observables: whereMissing(states, Number), observableVariances: whereMissing(variances, () => 0) };
}
