// The library. Every name here is kept for ever (docs/compatibility.md), so add one only for good reason.

export {
  buildModel,
  ergodicMoments,
  importModFile,
  impulseResponses,
  loadModel,
  type ImpulseOptions,
  type MomentOptions,
} from './api/models.js';
export type { ErgodicMoments } from './analysis/decompositions/moments.js';
export type { ImpulseResponse } from './analysis/impulse-responses/impulse-responses.js';
export type { Model, ModelChanges, Solution, SolveOptions } from './models/model.js';
export type { ImportOptions, ImportResult } from './models/families/dynare/import/import.js';
export type { ModelDefinition } from './models/file/schema.js';
export type { Matrix, Vector } from './numerics/linear-algebra.js';
export type { Chain, SwitchingSystem } from './system/system.js';

export { simulate, type SimulateOptions, type Simulation } from './api/simulate.js';

export { loadData, type DataOptions } from './api/data.js';
export type { Data } from './data/arrays.js';
export type { DataTable } from './data/table.js';

export { chainProbabilities, filterData, openFilter } from './api/filtering.js';
export type { FilterOptions, OpenFilterOptions, PanelOptions } from './api/filtering.js';
export type { Decomposition, Estimate, FilterResult, Forecast, PanelResult } from './analysis/result.js';
export type { FilterUpdate, OpenFilter } from './analysis/online/open-filter.js';
export type { SavedFilter } from './analysis/online/saved-filter.js';
export type { RegimePath } from './analysis/regime-paths/path.js';
export { replayShocks, type ReplayOptions } from './api/replay.js';
export type { Replay } from './analysis/filtering/drivers.js';

export { readResults, replaySamples, runExperiment, writeResults } from './api/experiments.js';
export type { ExperimentOptions, SamplesOptions, WriteOptions } from './api/experiments.js';
export type { ExperimentConfig } from './experiments/config/schema.js';
export type { Cell, EstimatorCell, ExperimentResults, Statistic } from './experiments/results.js';

export { compareEstimations, estimate, openPosterior } from './api/estimation.js';
export type { EstimateOptions, PosteriorOptions } from './estimation/estimate.js';
export type { EstimationConfig } from './estimation/config/schema.js';
export type { ComparedEstimation } from './estimation/diagnostics/comparison.js';
export type { SampledPosterior } from './estimation/posterior-result.js';
export type { Evaluation, Posterior } from './estimation/posterior/posterior.js';
export type { Estimation } from './estimation/summary.js';

export { filterBands, momentBands, responseBands } from './api/bands.js';
export type { FilterBandOptions, MomentBandOptions, ResponseBandOptions } from './api/bands.js';
export type { Bands } from './estimation/bands/bands.js';
export type { Draws } from './estimation/bands/draws.js';
export type { BandedResult } from './estimation/bands/filtering.js';

export { openEngine } from './api/engines.js';
export type { Engine, EngineInfo, EngineOptions } from './kernels/engine.js';

export {
  CancelledError,
  ComputationError,
  EngineUnavailableError,
  InputError,
  RegimelabError,
  SolutionError,
  type Place,
} from './runtime/errors.js';
export type { Monitoring, Progress } from './runtime/progress.js';
