// Lagged observables that are not data: in a simulation, in a forecast and in the long run.
import type { Matrix, Vector } from '../numerics/linear-algebra.js';
import { periodwise, simplified, isConstant, type Varying } from '../numerics/varying.js';
import { lagName, type Lag } from '../models/expressions/lags.js';
import type { Model, Solution } from '../models/model.js';
import { InputError } from '../runtime/errors.js';
import { counted, listNames } from '../runtime/names.js';
import { varyingEquations } from '../system/schedule.js';
import type { Earlier } from '../system/simulation/feedback.js';
import { meanSquareRadius } from '../system/stationary/stability.js';
import { restingPoints } from '../system/steady-state.js';
import type { SwitchingSystem } from '../system/system.js';
import { withClosedLoop, type LagEffect } from './joint-system.js';
import { refuseFormulas } from '../system/formulas.js';

/** The value that a lag is tried at. It is so large that its coefficient loses no digit to the intercept. */
const PROBE = 2 ** 100;

type Lagging = Pick<Model, 'observables' | 'regressors'> & Partial<Pick<Model, 'lags'>>;

/** The lags of observables, which come first among a model's lags. */
export function observableLags({ lags = [], observables }: Lagging): Lag[] {
  return lags.filter(({ series }) => observables.includes(series));
}

/** What completes a row of the regressors and their lags with the lags of the observables. */
export function rowCompleter(model: Lagging): (given: Vector, earlier: Earlier) => Vector {
  const lags = observableLags(model).map(({ series, periods }) => [
    model.observables.indexOf(series),
    periods,
  ]);
  const at = model.regressors.length;
  return (given, earlier) =>
    given.toSpliced(at, 0, ...lags.map(([observable, periods]) => earlier(observable, periods)));
}

/** Why the observables' lags cannot be carried as states. */
export function nonlinearLags(model: Model): string {
  const names = listNames(observableLags(model).map(lagName));
  return `the model uses ${names} otherwise than times a coefficient in c_y or c_alpha`;
}

/**
 * Where feedback is linear: what one unit of each lagged observable adds to the intercepts, in the periods where
 * it is unknown. `system` is the model's at `rows`, which hold 0 for those values. A lag that is always known has none.
 */
export function lagEffects(
  model: Model,
  system: SwitchingSystem,
  rows: Matrix,
  isUnknown: (period: number, lag: Lag) => boolean,
): LagEffect[] {
  const without = varyingEquations(system, rows.length);
  const slopes = (high: readonly Varying[], low: readonly Varying[]): Varying[] =>
    high
      .map((value, row) => periodwise((own, base) => (own - base) / PROBE, value, low[row]))
      .map((slope) => (isConstant(slope) ? slope : simplified(slope)));
  return observableLags(model).flatMap((lag, index) => {
    if (!rows.some((_, period) => isUnknown(period, lag))) return [];
    const at = model.regressors.length + index;
    const regressors = rows.map((row, period) => (isUnknown(period, lag) ? row.with(at, PROBE) : row));
    const probed = varyingEquations(model.solve({ regressors, purpose: 'simulation' }).system, rows.length);
    return {
      observable: model.observables.indexOf(lag.series),
      periods: lag.periods,
      regimes: probed.map(({ c_y, c_alpha }, regime) => ({
        c_y: slopes(c_y, without[regime].c_y),
        c_alpha: slopes(c_alpha, without[regime].c_alpha),
      })),
    };
  });
}

function heldValues(model: Model, given: Vector | undefined): Vector {
  const { regressors, file, dependence } = model;
  if (model.formulas?.dynamics)
    refuseFormulas(
      model,
      'it has no matrices to show, and no impulse responses or ergodic moments in closed form. Simulate it instead.',
    );
  if (dependence?.feedback === 'nonlinear') {
    const lacks =
      'so it has no constant law of motion, impulse responses or ergodic moments. Simulate it instead.';
    throw new InputError(`${nonlinearLags(model)}, ${lacks}`, { file });
  }
  if (!given && dependence?.matrices) {
    throw new InputError(
      `the matrices vary with ${listNames(regressors)}, so the model has no one law of motion, impulse responses ` +
        'or ergodic moments. Give regressors, whose values are then held for ever.',
      { file },
    );
  }
  if (given && regressors.length > 0 && given.length !== regressors.length) {
    throw new InputError(`regressors: expected ${counted(regressors.length, 'value')}, got ${given.length}.`);
  }
  return given ?? regressors.map(() => 0);
}

/** The model with its regressors held for ever, by default at 0, and with its lagged observables as states. */
export function solveHeld(model: Model, regressors?: Vector): Solution {
  const held = heldValues(model, regressors);
  const lags = (model.lags ?? []).map(({ series }) => held[model.regressors.indexOf(series)] ?? 0);
  const rows = [[...held, ...lags]];
  const open = model.solve({ purpose: 'simulation', regressors: rows });
  if (observableLags(model).length === 0) return open;
  const closed = withClosedLoop(
    open.system,
    lagEffects(model, open.system, rows, () => true),
  );
  const system = { ...closed, origin: { ...closed.initial, burnIn: false }, schedule: undefined };
  const spectralRadius = meanSquareRadius(
    system.matrices.map(({ T }) => T),
    system.transition,
  );
  return { system, steadyState: restingPoints(system.matrices), spectralRadius, warnings: open.warnings };
}
