import { ONE } from '../../../numerics/graph/index.js';
import { InputError } from '../../../runtime/errors.js';
import { listNames } from '../../../runtime/names.js';
import type { Flags } from '../../file/schema.js';
import type { ModFile, Moment } from '../dsge/mod-file.js';
import { assembleModFile, closeEquations, graphFor } from '../dynare/assemble.js';
import { expandMacros } from '../dynare/macros/expand.js';
import { ModelReader } from '../dynare/model-block.js';
import { readSteadyStateModel } from '../dynare/steady-state-block.js';
import { Notes } from '../dynare/syntax/notes.js';
import type { ReadFile } from '../dynare/syntax/source.js';
import { Workspace } from '../dynare/workspace.js';
import { type Keyword, readBlocks, type RiseStatement } from './blocks.js';
import { readDeclarations } from './declarations.js';
import { RISE_MACROS } from './macros.js';
import { assignParameters, readEstimation } from './parameterization.js';

/** Shocks are standard normal. The parameters `stderr_A` and `corr_A_B` describe the errors in measuring A and B. */
function readMoments(workspace: Workspace, notes: Notes): Moment[] {
  const { symbols, graph } = workspace;
  const sizeOf = (name: string): string => `stderr_${name}`;
  const measured = symbols
    .names('variable')
    .filter((name) => symbols.get(sizeOf(name))?.kind === 'parameter');
  const moment = (kind: Moment['kind'], parameter: string, first: string, second: string = first): Moment => {
    return { kind, first, second, node: workspace.inputOf(parameter), place: symbols.get(parameter)!.place };
  };
  const correlations = measured.flatMap((first) =>
    measured.flatMap((second) => {
      const name = `corr_${first}_${second}`;
      if (first === second || symbols.get(name)?.kind !== 'parameter') return [];
      const [left, right] = [first, second].map((one) => workspace.inputOf(sizeOf(one)));
      return {
        ...moment('correlation', name, first, second),
        scale: graph.unary('abs', graph.binary('*', left, right)),
      };
    }),
  );
  const unobserved = measured.filter((name) => !symbols.observables.has(symbols.get(name)!));
  if (unobserved.length > 0)
    notes.remark(
      `${listNames(unobserved.map(sizeOf))} would size measurement errors, but @observables lacks ${listNames(unobserved)}.`,
    );
  return [
    ...symbols.ofKind.shock.map(({ name, place }): Moment => ({
      kind: 'deviation',
      first: name,
      second: name,
      node: ONE,
      place,
    })),
    ...measured.map((name) => moment('deviation', sizeOf(name), name)),
    ...correlations,
  ];
}

/** Reads a file in RISE's language. `flags` are what a driver script would pass to its macros. */
export function readRiseFile(path: string, readFile: ReadFile, flags?: Flags): ModFile {
  const asNumbers = [...(flags ?? [])].map(
    ([name, value]) => [name, typeof value === 'boolean' ? Number(value) : value] as const,
  );
  const blocks = readBlocks(expandMacros(path, readFile, new Map(asNumbers), RISE_MACROS), path);
  const blocksOf = (wanted: Keyword): typeof blocks => blocks.filter(({ keyword }) => keyword === wanted);
  const statementsOf = (keyword: Keyword): RiseStatement[] =>
    blocksOf(keyword).flatMap((block) => block.statements());
  const modelPlace = blocksOf('model').at(0)?.opening.placeAt();
  if (!modelPlace) throw new InputError('there is no @model block.', { file: path });

  // What is beyond this reader is named before any fault that follows from it.
  const equations = statementsOf('model');
  const declared = readDeclarations(blocks);
  const notes = new Notes();
  const workspace = new Workspace(graphFor(modelPlace), declared.symbols, notes, []);
  const entries = assignParameters(statementsOf('parameterization'), declared, workspace);
  const model = new ModelReader(workspace, notes);
  model.read({ body: equations });
  closeEquations(model, declared.symbols, modelPlace);

  const options = blocksOf('steady_state_model').flatMap((block) => block.options);
  const steadyState = readSteadyStateModel({ body: statementsOf('steady_state_model') }, workspace, {
    locals: model,
  });
  const moments = readMoments(workspace, notes);
  const estimation = readEstimation(entries, statementsOf('parameter_restrictions'), declared, workspace);
  const steadyStateModel = { ...steadyState, isGuess: !options.includes('imposed') };
  return {
    ...assembleModFile({ path, workspace, model, modelPlace, steadyStateModel }),
    logVariables: declared.logVariables,
    regressors: declared.regressors,
    chains: declared.chains,
    expansion: options.includes('unique') ? 'ergodic' : undefined,
    notes: notes.list(path),
    moments,
    estimation: estimation && { ...estimation, notes: notes.list(path) },
  };
}
