// The methods of `regimelab serve`. Each passes its arguments to the library's function of the same name.
// Those that the library checks itself are only cast here.
import * as library from '../../index.js';
import type { DataTable, Model } from '../../index.js';
import { tabulate } from '../../numerics/linear-algebra.js';
import type { Handles } from './handles.js';

/** A request's arguments, with its references to handles resolved. */
export interface Arguments {
  /** The arguments that the library takes as they come. */
  readonly plain: Readonly<Record<string, never>>;
  readonly options: never;
  readonly handles: Handles;
  model(): Model;
  data(): Promise<library.Data>;
  /** The options, with the server's own engine where they choose none, so that its kernels are compiled once. */
  onOwnEngine(): Promise<never>;
}

export interface Method {
  /** The names of the required arguments. A method that has options also takes `options`. */
  readonly needs: readonly string[];
  readonly takes?: readonly string[];
  run(given: Arguments): unknown;
}

function describeModel(model: Model, handles: Handles): object {
  const { kind, file, states, observables, regressors, lags, chains, parameters, notes } = model;
  const handle = handles.add('model', model);
  return { handle, kind, file, states, observables, regressors, lags, chains, parameters, notes };
}

/** A column is read only when it is asked for, as the others may hold text. */
const columnsOf = (table: DataTable, names: readonly string[]): object =>
  Object.fromEntries(names.map((name) => [name, table.column(name)]));

/** A client may send the draws' bytes in base 64, since writing thousands of numbers as text is slow. */
function readDraws(given: string | number[][], width: number): number[][] {
  if (typeof given !== 'string') return given;
  const bytes = Buffer.from(given, 'base64');
  const count = bytes.length / (8 * width);
  if (Number.isInteger(count) && bytes.toString('base64') === given) {
    const draws = tabulate(count, (draw) =>
      tabulate(width, (at) => bytes.readDoubleLE(8 * (draw * width + at))),
    );
    if (draws.every((values) => values.every(Number.isFinite))) return draws;
  }
  throw new library.InputError(
    `draws: expected finite numbers in base 64, with ${width} little-endian doubles for each draw.`,
  );
}

const method = (needs: readonly string[], run: Method['run'], takes?: readonly string[]): Method => ({
  needs,
  takes,
  run,
});

export const METHODS: Readonly<Record<string, Method>> = {
  loadModel: method(['nameOrPath'], ({ plain, handles }) =>
    describeModel(library.loadModel(plain.nameOrPath), handles),
  ),
  buildModel: method(['definition'], ({ plain, handles }) =>
    describeModel(library.buildModel(plain.definition), handles),
  ),
  importModFile: method(['path'], ({ plain, options }) => library.importModFile(plain.path, options)),
  with: method(['model', 'changes'], ({ model, plain, handles }) =>
    describeModel(model().with(plain.changes), handles),
  ),
  solve: method(['model'], ({ model, options }) => {
    const { system, steadyState, spectralRadius, expansion, atErgodicMean, stableSolutions, warnings } =
      model().solve(options);
    return { system, steadyState, spectralRadius, expansion, atErgodicMean, stableSolutions, warnings };
  }),
  impulseResponses: method(['model'], ({ model, options }) => library.impulseResponses(model(), options)),
  ergodicMoments: method(['model'], ({ model, options }) => library.ergodicMoments(model(), options)),
  simulate: method(['model'], ({ model, options }) => {
    const sample = library.simulate(model(), options);
    return { ...sample, columns: columnsOf(sample, sample.names) };
  }),

  loadData: method(['path'], async ({ plain, options, handles }) => {
    const table = await library.loadData(plain.path, options);
    const { periods, frequency, names, notes } = table;
    return { handle: handles.add('table', table), periods, frequency, names, notes };
  }),
  column: method(['handle', 'name'], ({ plain, handles }) =>
    handles.get('table', plain.handle).column(String(plain.name)),
  ),
  filterData: method(['model', 'data'], async ({ model, data, onOwnEngine }) =>
    library.filterData(model(), await data(), await onOwnEngine()),
  ),
  chainProbabilities: method(
    ['result', 'chain'],
    ({ plain }) => library.chainProbabilities(plain.result, plain.chain, plain.estimate),
    ['estimate'],
  ),
  replayShocks: method(['model', 'data', 'regimes'], async ({ model, data, plain, onOwnEngine }) =>
    library.replayShocks(model(), await data(), plain.regimes, await onOwnEngine()),
  ),
  openFilter: method(['model'], async ({ model, options, handles }) => ({
    handle: handles.add('filter', await library.openFilter(model(), options)),
  })),
  update: method(['handle', 'values'], ({ plain, handles }) =>
    handles.get('filter', plain.handle).update(plain.values),
  ),
  save: method(['handle'], ({ plain, handles }) => handles.get('filter', plain.handle).save()),

  runExperiment: method(['config'], ({ plain, options }) => library.runExperiment(plain.config, options)),
  replaySamples: method(['config'], ({ plain, options }) => library.replaySamples(plain.config, options)),
  writeResults: method(['results', 'folder'], ({ plain, options }) =>
    library.writeResults(plain.results, plain.folder, options),
  ),
  readResults: method(['folder'], ({ plain }) => library.readResults(plain.folder)),

  estimate: method(['config'], async ({ plain, options, handles }) => {
    const estimation = await library.estimate(plain.config, options);
    return { ...estimation, estimatedModel: describeModel(estimation.estimatedModel, handles) };
  }),
  compareEstimations: method(['estimations'], ({ plain }) => library.compareEstimations(plain.estimations)),
  openPosterior: method(['config'], async ({ plain, options, handles }) => {
    const posterior = await library.openPosterior(plain.config, options);
    return { handle: handles.add('posterior', posterior), names: posterior.names, engine: posterior.engine };
  }),
  evaluate: method(['handle', 'draws'], ({ plain, options, handles }) => {
    const posterior = handles.get('posterior', plain.handle);
    return posterior.evaluate(readDraws(plain.draws, posterior.names.length), options);
  }),

  responseBands: method(['model', 'draws'], async ({ model, plain, onOwnEngine }) =>
    library.responseBands(model(), plain.draws, await onOwnEngine()),
  ),
  momentBands: method(['model', 'draws'], ({ model, plain, options }) =>
    library.momentBands(model(), plain.draws, options),
  ),
  filterBands: method(['model', 'data', 'draws'], async ({ model, data, plain, onOwnEngine }) =>
    library.filterBands(model(), await data(), plain.draws, await onOwnEngine()),
  ),

  openEngine: method([], async ({ options, handles }) => {
    const engine = await library.openEngine(options);
    return { handle: handles.add('engine', engine), info: engine.info };
  }),
  close: method(['handle'], ({ plain, handles }) => handles.close(plain.handle)),
};
