import { InputError, type Place } from '../../../runtime/errors.js';
import { counted, listNames } from '../../../runtime/names.js';
import { Graph } from '../../expressions/graph.js';
import { describeRefusal } from './syntax/keywords.js';
import { describeLimit, LIMITS } from '../dsge/limits.js';
import { expandMacros } from './macros/expand.js';
import type { ModFile } from '../dsge/mod-file.js';
import { ModelReader } from './model-block.js';
import { Notes } from './syntax/notes.js';
import { type Block, outline } from './syntax/outline.js';
import { ShocksReader } from './shocks-block.js';
import { type ReadFile, Source, tryToRead } from './syntax/source.js';
import { readSteadyStateModel } from './steady-state-block.js';
import { Symbols } from './syntax/symbols.js';
import { Workspace } from './workspace.js';

export type { ModFile } from '../dsge/mod-file.js';

/** Reads a file in Dynare's language. `readFile` supplies it and its includes, and throws an `InputError` if it cannot. */
export function readModFile(path: string, readFile: ReadFile): ModFile {
  const [symbols, notes] = [new Symbols(), new Notes()];
  const items = outline(new Source(expandMacros(path, readFile)), symbols, notes);
  const blocks = items.filter((item) => item.kind === 'block');
  const modelPlace = blocks.find(({ keyword }) => keyword === 'model')?.opening.placeAt();
  if (!modelPlace) throw new InputError('there is no model block ("model; … end;").', { file: path });

  const graph = new Graph((size) => checkSize(size, modelPlace));
  const workspace = new Workspace(graph, symbols, notes, items);
  const [model, shocks] = [new ModelReader(workspace, notes), new ShocksReader(workspace, notes)];
  for (const item of items) {
    if (item.kind === 'assignment') workspace.assign(item, item.statement);
    else if (item.kind === 'unknown') workspace.forget(item.names, item.statement);
    else if (item.kind === 'all-unknown') workspace.forgetMatlabVariables(item.statement);
    else if (item.kind === 'steady') workspace.passSteady();
    else if (item.keyword === 'model') model.read(item);
    else if (item.keyword === 'shocks') shocks.read(item);
    else if (item.keyword === 'initval') workspace.readInitialValues(item);
  }
  checkEquations(model, symbols, modelPlace);

  const steadyStateBlock = findSteadyStateBlock(blocks);
  if (!steadyStateBlock) refuseSteadyStateFile(path, readFile);
  const steadyStateModel = steadyStateBlock && readSteadyStateModel(steadyStateBlock, workspace, notes);
  const moments = shocks.moments();
  remarkOnSilentShocks(symbols.names('shock'), moments, notes);
  remarkOnEstimatedErrors(blocks, symbols, moments, notes);

  const modFile: ModFile = {
    file: path,
    variables: symbols.names('variable'),
    shocks: symbols.names('shock'),
    observables: [...symbols.observables].map(({ name }) => name),
    parameters: symbols.names('parameter'),
    notes: notes.list(path),
    graph,
    calibration: workspace.calibration(),
    occurrences: model.occurrences,
    datedParameters: model.datedParameters,
    modelPlace,
    equations: model.equations,
    staticEquations: model.staticEquations,
    initialValues: {
      variable: symbols.ofKind.variable.map((variable) => workspace.initialValueOf(variable)),
      shock: symbols.ofKind.shock.map((shock) => workspace.initialValueOf(shock)),
    },
    steadyStateModel,
    moments,
  };
  workspace.steadyReadings.check(modFile);
  return modFile;
}

function checkSize(size: number, place: Place): void {
  if (size <= LIMITS.operations) return;
  const reason = `the model and its derivatives take more than ${describeLimit('operations')} operations`;
  throw new InputError(`${reason}, which is the limit.`, place);
}

function checkEquations(
  { equations, staticEquations, occurrences }: ModelReader,
  symbols: Symbols,
  place: Place,
): void {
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
}

function findSteadyStateBlock(blocks: readonly Block[]): Block | undefined {
  const [first, second] = blocks.filter(({ keyword }) => keyword === 'steady_state_model');
  if (second) throw second.opening.error('there can be only one steady_state_model block.');
  return first;
}

/** Dynare runs NAME_steadystate.m unasked, and such files often set parameters too. */
function refuseSteadyStateFile(path: string, readFile: ReadFile): void {
  const file = `${path.replace(/\.\w+$/, '')}_steadystate.m`;
  if (typeof tryToRead(readFile, file) !== 'string') return;
  const cure =
    'Put its formulas in a steady_state_model block, or move it away and give starting values in initval.';
  throw new InputError(describeRefusal(`the MATLAB steady-state file ${file}`, cure), { file: path });
}

function remarkOnSilentShocks(shocks: readonly string[], moments: ModFile['moments'], notes: Notes): void {
  const sized = sizedNames(moments);
  const silent = shocks.filter((name) => !sized.has(name));
  if (silent.length > 0)
    notes.remark(`no shocks block gives a size to ${listNames(silent)}, which will stay at zero.`);
}

/** Dynare gives an observable a measurement error if its size is estimated. */
function remarkOnEstimatedErrors(
  blocks: readonly Block[],
  symbols: Symbols,
  moments: ModFile['moments'],
  notes: Notes,
): void {
  const estimated = new Set(
    blocks
      .flatMap(({ keyword, body }) => (keyword === 'estimated_params' ? body : []))
      .map(({ text }) => /^stderr\s+([\p{L}\p{N}_]+)/iu.exec(text)?.[1]),
  );
  const sized = sizedNames(moments);
  const missing = symbols.names('variable').filter((name) => estimated.has(name) && !sized.has(name));
  if (missing.length === 0) return;
  const reason = `estimated_params declares a measurement error for ${listNames(missing)}, which is left out`;
  notes.remark(`${reason}: to have it, give its size in a shocks block.`);
}

function sizedNames(moments: ModFile['moments']): Set<string> {
  return new Set(moments.filter(({ first, second }) => first === second).map(({ first }) => first));
}
