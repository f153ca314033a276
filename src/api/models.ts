import { findModel } from '../runtime/bundled.js';
import { InputError } from '../runtime/errors.js';
import {
  impulseResponses as responsesOfSystem,
  type ImpulseResponse,
} from '../analysis/impulse-responses/impulse-responses.js';
import { generalisedResponses } from '../analysis/impulse-responses/generalised.js';
import { momentsOfSystem, type ErgodicMoments } from '../analysis/decompositions/moments.js';
import { solveHeld } from '../analysis/feedback.js';
import type { ImportOptions, ImportResult } from '../models/families/dynare/import/import.js';
import { loadModel as readModel } from '../models/load.js';
import type { Model } from '../models/model.js';

export { buildModel } from '../models/load.js';

/** Reads a YAML, JSON or Dynare file, or else the bundled model of that name, such as `fgr2015`. */
export function loadModel(nameOrPath: string): Model {
  if (typeof nameOrPath !== 'string') {
    throw new InputError(
      `loadModel takes a path or a bundled name, not a value of type ${typeof nameOrPath}. For an object, use buildModel.`,
    );
  }
  return readModel(findModel(nameOrPath));
}

/** Runs a .mod file's MATLAB code in your Octave or MATLAB with Dynare, and makes a plain file with the same solution. */
export async function importModFile(file: string, options?: ImportOptions): Promise<ImportResult> {
  const importer = await import('../models/families/dynare/import/import.js');
  return importer.importModFile(file, options);
}

/** Configs take a model by its name, so a name is an easy thing to pass here too. */
export function checkModel(model: Model): void {
  if (typeof (model as Partial<Model> | undefined)?.solve === 'function') return;
  throw new InputError('model: expected what loadModel or buildModel returns.');
}

export interface MomentOptions {
  /** The regressors' values, which are held for ever, in the order of `Model.regressors`. Default: 0, unless matrices vary with them. */
  readonly regressors?: readonly number[];
}

/** The exact long-run moments and the variance decomposition, or null where nothing is stationary. */
export function ergodicMoments(model: Model, options: MomentOptions = {}): ErgodicMoments | null {
  checkModel(model);
  return momentsOfSystem(solveHeld(model, options.regressors).system, model.states.length);
}

export interface ImpulseOptions extends MomentOptions {
  /** Leave the regime free to switch after the impact, and add the responses to a switch. */
  readonly generalised?: boolean;
  /** The last period after the impact. Default 40. */
  readonly horizon?: number;
}

/** The responses of the model's states and observables to each shock, from each regime. By default that lasts. */
export function impulseResponses(model: Model, options: ImpulseOptions = {}): ImpulseResponse[] {
  checkModel(model);
  const { system, levelScales } = solveHeld(model, options.regressors);
  const respond = options.generalised ? generalisedResponses : responsesOfSystem;
  return respond(system, options, levelScales).map((response) => ({
    ...response,
    states: response.states.map((row) => row.slice(0, model.states.length)),
  }));
}
