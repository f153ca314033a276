// Planning turns a config into all that is known before a sample is drawn: the true and the believed models, the
// passes of each filter, and the design of the cells, tables and figures. Bad input is refused here, before any work
// is done.
import { fingerprint } from '../../runtime/fingerprint.js';
import { packageVersion } from '../../runtime/package.js';
import { FORMAT_VERSION } from '../../runtime/config/stored.js';
import { describeKeyPath } from '../../runtime/config/validation.js';
import type { Pooling } from '../../kernels/engine.js';
import type { Config } from '../config/read.js';
import type { Design } from '../design.js';
import type { PassEstimator } from '../studies/estimators.js';
import { MeasureList, planCells } from './cells.js';
import { planConsistency, planInnovations } from './exhibits/consistency.js';
import { DiffusePeriods } from './diffuse.js';
import { planFigures } from './exhibits/figures.js';
import { Grid, type Mismatch } from './exhibits/grid.js';
import { readPublication } from './exhibits/published.js';
import { PooledList } from './pooling.js';
import { loadTrueRegimes } from './true-process.js';
import { loadRegressors } from './regressors.js';
import { sweepTables } from './exhibits/sensitivity.js';
import { planSweep, type Sweep } from './sweep.js';
import { planTables } from './exhibits/tables.js';

/** A config that has been checked through, with its models solved: nothing in it can be refused later. */
export interface ExperimentPlan extends Sweep {
  readonly config: Config;
  readonly samples: number;
  readonly design: Design;
  /** [pass], in a study of an estimator. */
  readonly estimators?: readonly PassEstimator[];
  /** Whether the engine is asked for variances, which coverage and the NEES need. */
  readonly variances: boolean;
  /** [pass]: what it sums over samples. */
  readonly poolings: readonly (Pooling | undefined)[];
  /** A fingerprint of all that decides what is kept of a sample. The sample count, titles and tables are not in it. */
  readonly fingerprint: string;
}

const SWEEP_KEYS = [
  'model',
  'calibrations',
  'filter_models',
  'filters',
  'lengths',
  'scored',
  'smoothers',
  'variables',
  'statistics',
  'vectors',
  'outside_filters',
];

function fingerprintOf({ passes }: Sweep, kept: unknown): string {
  return fingerprint([
    FORMAT_VERSION,
    packageVersion(),
    passes.map((pass) => [pass.key, pass.identity]),
    kept,
  ]);
}

async function openStudy(config: Config, sweep: Sweep): Promise<ExperimentPlan> {
  // The estimation's modules are loaded only for a study.
  const { planStudy, studyIdentity } = await import('../studies/plan.js');
  const study = planStudy(config, sweep);
  const passes = sweep.passes.map((pass) => pass.key);
  return {
    ...sweep,
    warnings: [...sweep.warnings, ...study.warnings],
    config,
    samples: config.settings.samples,
    design: { passes, measures: [], cells: [], tables: [], figures: [], study: study.design },
    estimators: study.estimators,
    variances: false,
    poolings: [],
    fingerprint: fingerprintOf(sweep, studyIdentity(study)),
  };
}

/** Loads the data that the config names, and plans it. */
export async function openPlan(config: Config, signal?: AbortSignal): Promise<ExperimentPlan> {
  const sweep = planSweep(config, await loadRegressors(config, signal), await loadTrueRegimes(config));
  if (config.settings.estimate !== undefined) return openStudy(config, sweep);
  const whole = config.settings.outside_filters
    ? await (await import('./outside.js')).withOutsideFilters(config, sweep, signal)
    : sweep;
  return planExperiment(config, whole, await DiffusePeriods.find(whole));
}

/** Without a `sweep`, the config must name no data. Without `diffuse`, no filter may have a diffuse start. */
export function planExperiment(
  config: Config,
  sweep: Sweep = planSweep(config),
  diffuse: DiffusePeriods = new DiffusePeriods(sweep),
): ExperimentPlan {
  const warnings = new Set(sweep.warnings);

  // Tables that were written for a wider sweep lose what it no longer has. Otherwise it is a slip.
  function onMismatch({ keyPath, reason }: Mismatch): void {
    const declared = config.rankOf(keyPath);
    if (SWEEP_KEYS.every((key) => config.rankOf([key]) <= declared)) config.refuse(keyPath, reason);
    warnings.add(`${describeKeyPath(keyPath)}: left out, as the sweep has changed: ${reason}`);
  }

  for (const warning of diffuse.warnings(config.settings.scored)) warnings.add(warning);
  const list = new MeasureList(config, diffuse);
  const cells = planCells(config, sweep, list);
  const grid = new Grid(config, cells, sweep, onMismatch);
  const tables = [...planTables(grid, readPublication(config)), ...sweepTables(grid, sweep.passes)];
  if (config.settings.published && !tables.some((table) => table.published)) {
    warnings.add('published: no figure in the file belongs to an entry of the tables.');
  }
  const [consistency, innovations] = [planConsistency(grid, sweep, list), planInnovations(grid, sweep)];
  const pooled = new PooledList(config, sweep, diffuse);
  const byPeriod = config.settings.by_period && pooled.everyPeriod();
  const figures = planFigures(grid, sweep, pooled);
  const poolings = pooled.poolings();
  const [pools, target] = [poolings.some(Boolean), config.settings.target_mcse];
  const { measures } = list;
  return {
    ...sweep,
    warnings: [...warnings],
    config,
    samples: config.settings.samples,
    design: {
      passes: sweep.passes.map((pass) => pass.key),
      measures,
      cells,
      tables,
      figures,
      ...(consistency && { consistency }),
      ...(innovations && { innovations }),
      ...(byPeriod && { byPeriod }),
      ...(pools && { pools }),
      ...(target !== undefined && { target }),
    },
    poolings,
    variances: consistency !== undefined || cells.some((cell) => cell.measures.coverage !== undefined),
    fingerprint: fingerprintOf(sweep, pools ? [measures, poolings] : measures),
  };
}
