// This folder reads a Dynare .mod file. `macros/` expands it and `syntax/` splits it into statements. The files here
// then read each block into a `Workspace`, and `assemble.ts` makes the `ModFile`.
import { InputError } from '../../../runtime/errors.js';
import { listNames } from '../../../runtime/names.js';
import type { Flags } from '../../file/schema.js';
import { assembleModFile, closeEquations, graphFor } from './assemble.js';
import { describeRefusal, IMPORT_CURE } from './syntax/keywords.js';
import { expandMacros } from './macros/expand.js';
import type { ModFile } from '../dsge/mod-file.js';
import { ModelReader } from './model-block.js';
import { Notes } from './syntax/notes.js';
import { isLoglinear, readEstimation, readTrends } from './estimation.js';
import type { Block } from './syntax/items.js';
import { MatlabFiles } from './syntax/matlab-files.js';
import { outline as outlineOf } from './syntax/outline.js';
import { ShocksReader } from './shocks-block.js';
import { type ReadFile, Source, tryToRead } from './syntax/source.js';
import { readSteadyStateModel } from './steady-state-block.js';
import { Symbols } from './syntax/symbols.js';
import { Workspace } from './workspace.js';

export type { ModFile } from '../dsge/mod-file.js';

/** Reads a file in Dynare's language. `readFile` supplies it and its includes, and throws an `InputError` if it cannot. */
export function readModFile(path: string, readFile: ReadFile, flags?: Flags): ModFile {
  const [symbols, notes] = [new Symbols(), new Notes()];
  const source = new Source(expandMacros(path, readFile, flags));
  const outline = outlineOf(source, new MatlabFiles(path, readFile), symbols, notes);
  const { items } = outline;
  const blocks = items.filter((item) => item.kind === 'block');
  const modelPlace = blocks.find(({ keyword }) => keyword === 'model')?.opening.placeAt();
  if (!modelPlace) throw new InputError('there is no model block ("model; … end;").', { file: path });

  const workspace = new Workspace(graphFor(modelPlace), symbols, notes, items);
  const [model, shocks] = [new ModelReader(workspace, notes), new ShocksReader(workspace, notes)];
  for (const item of items) {
    if ('target' in item) workspace.assign(item);
    else if (item.kind === 'load') workspace.load(item.arrays, item.statement);
    else if (item.kind === 'unknown') workspace.forget(item.names, item.statement);
    else if (item.kind === 'all-unknown') workspace.forgetMatlabVariables(item.statement);
    else if (item.kind === 'steady') workspace.passSteady();
    else if (item.keyword === 'model') model.read(item);
    else if (item.keyword === 'shocks') shocks.read(item);
    else if (item.keyword === 'initval') workspace.readInitialValues(item);
  }
  closeEquations(model, symbols, modelPlace);

  const steadyStateBlock = findSteadyStateBlock(blocks);
  if (!steadyStateBlock) refuseSteadyStateFile(path, readFile);
  const steadyStateModel = steadyStateBlock && readSteadyStateModel(steadyStateBlock, workspace, { notes });
  const estimation = readEstimation(blocks, { file: path, outline, workspace, shocks, notes });
  const trends = readTrends(blocks, workspace);
  const moments = shocks.moments();
  remarkOnSilentShocks(symbols.names('shock'), moments, notes);

  const modFile: ModFile = {
    ...assembleModFile({ path, workspace, model, modelPlace, steadyStateModel }),
    logVariables: isLoglinear(outline) ? symbols.names('variable') : [],
    reportsLogs: isLoglinear(outline),
    notes: notes.list(path),
    moments,
    trends,
    firstPeriod: outline.firstPeriod,
    estimation: estimation && { ...estimation, notes: notes.list(path, { estimating: true }) },
  };
  workspace.steadyReadings.check(modFile);
  return modFile;
}

function findSteadyStateBlock(blocks: readonly Block[]): Block | undefined {
  const [first, second] = blocks.filter(({ keyword }) => keyword === 'steady_state_model');
  if (second) throw second.opening.error('there can be only one steady_state_model block.');
  return first;
}

export const steadyStateFileOf = (path: string): string => `${path.replace(/\.\w+$/, '')}_steadystate.m`;

/** Dynare runs NAME_steadystate.m unasked, and such files often set parameters too. */
function refuseSteadyStateFile(path: string, readFile: ReadFile): void {
  const file = steadyStateFileOf(path);
  if (typeof tryToRead(readFile, file) !== 'string') return;
  const cure = `${IMPORT_CURE} Or put its formulas in a steady_state_model block.`;
  throw new InputError(describeRefusal(`the MATLAB steady-state file ${file}`, cure), { file: path });
}

function remarkOnSilentShocks(shocks: readonly string[], moments: ModFile['moments'], notes: Notes): void {
  const sized = new Set(moments.filter(({ first, second }) => first === second).map(({ first }) => first));
  const silent = shocks.filter((name) => !sized.has(name));
  if (silent.length > 0)
    notes.remark(`no shocks block gives a size to ${listNames(silent)}, which will stay at zero.`);
}
