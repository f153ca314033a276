// A lagged observable is data to the filter. But to a decomposition or a replay it is the effect of earlier shocks.
import { indices, type Matrix, type Vector } from '../../numerics/linear-algebra.js';
import type { Model } from '../../models/model.js';
import type { SwitchingSystem } from '../../system/system.js';
import { lagEffects, observableLags } from '../feedback.js';
import { rememberedLags, withClosedLoop } from '../joint-system.js';
import type { SmoothedSample } from './shocks.js';

/** A sample, and the system whose equations it follows. */
export interface ModelledSample {
  readonly system: SwitchingSystem;
  readonly sample: SmoothedSample;
}

/**
 * With the observables and their lags as states, where feedback is linear. `system` is the model's at `regressors`,
 * and the `sample` was smoothed with its measurement errors as shocks.
 */
export function withLagsAsStates(
  model: Model,
  regressors: Matrix,
  { system, sample }: ModelledSample,
): ModelledSample {
  const lags = observableLags(model);
  const first = model.regressors.length;
  const rows = regressors.map((row) => row.toSpliced(first, lags.length, ...lags.map(() => 0)));
  const open = model.solve({ regressors: rows, purpose: 'simulation' }).system;
  const effects = lagEffects(model, open, rows, () => true);
  const closed = withClosedLoop(open, effects);

  /** A value from before the first period is in some row's lags, unless no period uses it. */
  function observed(observable: number, period: number): number {
    if (period >= 0) return sample.observables[period][observable];
    const at = effects.findIndex(
      (lag) => lag.observable === observable && period + lag.periods in regressors,
    );
    return at < 0 ? 0 : regressors[period + effects[at].periods][first + at];
  }
  const remembered = rememberedLags(open, effects);
  const completed = (states: Vector, period: number): Vector => [
    ...states.slice(0, open.states.length),
    ...indices(open.observables.length).map((observable) => observed(observable, period)),
    ...remembered.map(({ observable, periods }) => observed(observable, period - periods)),
  ];
  return {
    system: {
      ...closed,
      initial: { ...closed.initial, means: system.initial.means.map((mean) => completed(mean, -1)) },
      schedule: first > 0 ? closed.schedule : undefined,
    },
    sample: {
      ...sample,
      start: sample.start && completed(sample.start, -1),
      states: sample.states.map(completed),
    },
  };
}
