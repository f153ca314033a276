// The options that a request may give. A client has no type checker, so a misspelt option is refused here.
import type * as library from '../../index.js';

type Name<Options> = Exclude<keyof Options, keyof library.Monitoring>;
type Missing<Options, Names extends readonly unknown[]> = Exclude<Name<Options>, Names[number]>;

/** `allOf<Options>()(names)` compiles only if the list names every option of the type. */
const allOf =
  <Options>() =>
  <const Names extends readonly Name<Options>[]>(
    names: Names &
      ([Missing<Options, Names>] extends [never] ? unknown : { missing: Missing<Options, Names> }),
  ): Names =>
    names;

const ENGINE = allOf<library.EngineOptions>()(['engine', 'threads', 'precision']);
const POSTERIOR = allOf<library.PosteriorOptions>()([...ENGINE, 'seed', 'data']);
// prettier-ignore
const REPLAY = allOf<library.ReplayOptions>()([
  ...ENGINE, 'filter', 'smoother', 'seed', 'start', 'from', 'to', 'regimes', 'states', 'covariances', 'fitted', 'quantiles',
]);

export const OPTION_NAMES: Readonly<Record<string, readonly string[]>> = {
  importModFile: allOf<library.ImportOptions>()(['out', 'program', 'dynare', 'timeLimit']),
  with: ['parameters', 'pin'] satisfies Name<library.ModelChanges>[],
  solve: ['parameters', 'regressors', 'keep', 'purpose'] satisfies Name<library.SolveOptions>[],
  impulseResponses: allOf<library.ImpulseOptions>()(['regressors', 'generalised', 'horizon']),
  ergodicMoments: allOf<library.MomentOptions>()(['regressors']),
  simulate: allOf<library.SimulateOptions>()(['length', 'seed', 'sample', 'burnIn', 'regressors']),
  // prettier-ignore
  loadData: allOf<library.DataOptions>()([
    'columns', 'sheet', 'encoding', 'delimiter', 'decimal', 'dates', 'periodColumn', 'group', 'gaps', 'emptyRows', 'missing',
  ]),
  filterData: allOf<library.PanelOptions>()([...REPLAY, 'group', 'skip', 'forecast', 'conditions', 'shocks']),
  replayShocks: REPLAY,
  responseBands: allOf<library.ResponseBandOptions>()([
    ...ENGINE,
    'regressors',
    'generalised',
    'horizon',
    'maxDraws',
  ]),
  momentBands: allOf<library.MomentBandOptions>()(['regressors', 'maxDraws']),
  filterBands: allOf<library.FilterBandOptions>()([
    ...REPLAY,
    'skip',
    'forecast',
    'conditions',
    'shocks',
    'replay',
    'maxDraws',
  ]),
  openFilter: allOf<library.OpenFilterOptions>()(['filter', 'covariances', 'resume']),
  runExperiment: allOf<library.ExperimentOptions>()([...ENGINE, 'samples', 'seed', 'set']),
  // prettier-ignore
  replaySamples: allOf<library.SamplesOptions>()([
    ...ENGINE, 'samples', 'seed', 'set', 'calibration', 'filterModel', 'filter', 'length', 'from', 'to',
  ]),
  writeResults: allOf<library.WriteOptions>()(['overwrite']),
  estimate: allOf<library.EstimateOptions>()([...POSTERIOR, 'posterior', 'particles', 'out']),
  openPosterior: POSTERIOR,
  evaluate: ['gradient'],
  openEngine: ENGINE,
};
