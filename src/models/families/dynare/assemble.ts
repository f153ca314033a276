// From what the readers of a file's blocks have gathered to a `ModFile`, whatever the file's language.
import { InputError, type Place } from '../../../runtime/errors.js';
import { counted, listNames } from '../../../runtime/names.js';
import { Graph, ZERO } from '../../../numerics/graph/index.js';
import { describeLimit, LIMITS } from '../dsge/limits.js';
import type { ModFile, SteadyStateModel } from '../dsge/mod-file.js';
import type { ModelReader } from './model-block.js';
import type { Symbols } from './syntax/symbols.js';
import type { Workspace } from './workspace.js';

interface Gathered {
  readonly path: string;
  readonly workspace: Workspace;
  readonly model: ModelReader;
  readonly modelPlace: Place;
  readonly steadyStateModel?: SteadyStateModel;
}

export function graphFor(modelPlace: Place): Graph {
  return new Graph((size) => {
    if (size <= LIMITS.operations) return;
    const reason = `the model and its derivatives take more than ${describeLimit('operations')} operations`;
    throw new InputError(`${reason}, which is the limit.`, modelPlace);
  });
}

/** Checks the equations against the variables, and adds those of the expectations. */
export function closeEquations(model: ModelReader, symbols: Symbols, place: Place): void {
  const { equations, staticEquations, occurrences } = model;
  const variables = symbols.ofKind.variable;
  const used = new Set(
    [...occurrences.values()].filter(({ kind }) => kind === 'variable').map(({ index }) => index),
  );
  const unused = variables.filter(({ index }) => !used.has(index));
  const unusedNames = listNames(unused.map(({ name }) => name));
  if (equations.length !== variables.length || equations.length === 0) {
    const counts = `${counted(equations.length, 'equation')} for ${counted(variables.length, 'variable')}`;
    throw new InputError(
      `the model has ${counts}.${unusedNames && ` No equation uses ${unusedNames}.`}`,
      place,
    );
  }
  if (unused.length > 0) throw new InputError(`no equation uses ${unusedNames}.`, unused[0].place);
  if (staticEquations.length !== equations.length) {
    throw new InputError('there must be as many equations tagged [static] as [dynamic].', place);
  }
  model.closeExpectations();
}

export function assembleModFile(gathered: Gathered): Omit<ModFile, 'logVariables' | 'notes' | 'moments'> {
  const { path, workspace, model, modelPlace, steadyStateModel } = gathered;
  const { symbols, graph } = workspace;
  const calibration = workspace.calibration();
  const [variable, shock] = [symbols.ofKind.variable, symbols.ofKind.shock].map((all) =>
    all.map((declared) => workspace.initialValueOf(declared)),
  );
  return {
    file: path,
    variables: [...symbols.names('variable'), ...model.expectations.map(({ name }) => name)],
    labels: symbols.labels,
    declaredCount: variable.length,
    shocks: symbols.names('shock'),
    observables: [...symbols.observables].map(({ name }) => name),
    parameters: [...new Set([...symbols.names('parameter'), ...calibration.map(({ name }) => name)])],
    graph,
    calibration,
    occurrences: model.occurrences,
    datedParameters: model.datedParameters,
    modelPlace,
    equations: model.equations,
    staticEquations: model.staticEquations,
    initialValues: {
      variable: [...variable, ...model.expectations.map((formula) => ({ ...formula, node: ZERO }))],
      shock,
    },
    steadyStateModel: steadyStateModel && {
      ...steadyStateModel,
      values: model.withExpectations(steadyStateModel.values, shock, steadyStateModel.calibrated),
    },
  };
}
