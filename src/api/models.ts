import { findModel } from '../runtime/bundled.js';
import { InputError } from '../runtime/errors.js';
import {
  impulseResponses as responsesOfSystem,
  type ImpulseResponse,
} from '../analysis/impulse-responses/impulse-responses.js';
import { loadModel as readModel } from '../models/load.js';
import type { Model } from '../models/model.js';

/** Reads a YAML, JSON or Dynare file, or else the bundled model of that name, such as `fgr2015`. */
export function loadModel(nameOrPath: string): Model {
  if (typeof nameOrPath !== 'string') {
    throw new InputError(
      `loadModel takes a path or a bundled name, not a value of type ${typeof nameOrPath}. For an object, use buildModel.`,
    );
  }
  return readModel(findModel(nameOrPath));
}

/** Configs take a model by its name, so a name is an easy thing to pass here too. */
export function checkModel(model: Model): void {
  if (typeof (model as Partial<Model> | undefined)?.solve === 'function') return;
  throw new InputError('model: expected what loadModel or buildModel returns.');
}

export interface ImpulseOptions {
  /** The last period after the impact. Default 40. */
  readonly horizon?: number;
}

/** The responses of the model's states and observables to each shock, in each regime for as long as it lasts. */
export function impulseResponses(model: Model, options: ImpulseOptions = {}): ImpulseResponse[] {
  checkModel(model);
  // Regressors move only intercepts and transitions, on which no response depends.
  const regressors = model.regressors.length > 0 ? [model.regressors.map(() => 0)] : undefined;
  const { system, levelScales } = model.solve({ purpose: 'simulation', regressors });
  return responsesOfSystem(system, options, levelScales).map((response) => ({
    ...response,
    states: response.states.map((row) => row.slice(0, model.states.length)),
  }));
}
