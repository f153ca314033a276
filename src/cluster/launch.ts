import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { findConfig } from '../runtime/bundled.js';
import { InputError } from '../runtime/errors.js';
import { checkOutputs } from '../runtime/files/ownership.js';
import { packagePath } from '../runtime/package.js';
import type { Monitoring } from '../runtime/progress.js';
import { type ConfigOverrides, loadConfig } from '../experiments/config/read.js';
import { MAX_SHARDS } from '../experiments/limits.js';
import { openPlan } from '../experiments/planning/plan.js';
import { shardFolder, shardRange } from '../experiments/shards.js';
import { checkRunFolder, holdsResults, OVERWRITE_HINT } from '../experiments/storage/claim.js';
import { checkResultsFolder } from '../experiments/storage/results-folder.js';
import type { EngineOptions } from '../kernels/engine.js';
import { defaultPrecision } from '../kernels/precision.js';
import { checkResources, type Resources } from './resources.js';
import type { Launch } from './scripts.js';
import {
  difference,
  MERGE_SCRIPT,
  readSubmission,
  SHARDS_SCRIPT,
  shardsFolder,
  slurmFolder,
  SUBMISSION_FILE,
  type ShardedRun,
  type Submission,
} from './submission.js';

export interface SubmitOptions extends ConfigOverrides, Resources, Omit<Monitoring, 'onProgress'> {
  /** Default: as many as the folder was submitted with before. */
  readonly shards?: number;
  /** The folder for the results. Default: `runs/NAME`. */
  readonly out?: string;
  /** Default `auto`, which takes a GPU only where Slurm gave the task one. */
  readonly engine?: EngineOptions['engine'];
  readonly precision?: EngineOptions['precision'];
  /** Replace another run that the folder holds. */
  readonly overwrite?: boolean;
  /** The words that start regimelab on a node. Default: this Node and this package, by their full paths. */
  readonly command?: readonly string[];
}

/** The folder for the results, which is found without solving the model. */
export function resultsFolder(config: string, { out }: SubmitOptions): string {
  if (out === '') throw new InputError('--out takes the name of a folder.');
  return out ?? join('runs', loadConfig(config).name);
}

/** Checks the config, the requests and the folder, so that no job waits in the queue only to be refused. */
export async function planLaunch(config: string, options: SubmitOptions): Promise<Launch> {
  checkResources(options);
  const plan = await openPlan(loadConfig(config, options), options.signal);
  for (const warning of plan.warnings) options.onWarning?.(warning);

  const folder = resultsFolder(config, options);
  checkResultsFolder(folder, plan.design);
  checkOutputs(slurmFolder(folder), { names: [SUBMISSION_FILE, SHARDS_SCRIPT, MERGE_SCRIPT] });
  const earlier = readSubmission(folder);
  const shards = options.shards ?? earlier?.shards;
  if (shards === undefined || !Number.isInteger(shards) || shards < 1 || shards > MAX_SHARDS) {
    throw new InputError(`say into how many shards to split the run, with --shards N (1 to ${MAX_SHARDS}).`);
  }
  shardRange({ index: 1, count: shards }, plan.samples);
  for (let index = 1; index <= shards; index++) {
    checkRunFolder(shardFolder(shardsFolder(folder), { index, count: shards }), plan, { isShard: true });
  }

  const { precision = defaultPrecision(options.engine) } = options;
  const run = { fingerprint: plan.fingerprint, samples: plan.samples, shards, precision };
  return {
    submission: { ...run, replaces: mayReplace(folder, run, earlier, options) },
    folder: resolve(folder),
    workingFolder: process.cwd(),
    command: options.command ?? [process.execPath, packagePath('dist', 'cli', 'bin.js')],
    experiment: [
      resolve(findConfig(config)),
      ...(options.seed === undefined ? [] : [`--seed=${options.seed}`]),
      ...(options.set ?? []).map((setting) => `--set=${setting}`),
      ...(options.precision === undefined ? [] : [`--precision=${options.precision}`]),
    ],
    engine: options.engine,
    resources: options,
  };
}

/** Whether the merge may replace the folder's results. Refuses a folder in which other work would be lost. */
function mayReplace(
  folder: string,
  run: ShardedRun,
  earlier: Submission | undefined,
  { out, overwrite }: SubmitOptions,
): boolean {
  if (overwrite) return true;
  if (earlier) {
    const change = difference(earlier, run);
    if (change) throw new InputError(`${folder} holds shards of a run with ${change}. ${OVERWRITE_HINT}`);
    if (earlier.replaces) return true;
  }
  // As with `run`, the default folder is for the latest run: a trial's results give way, and its batches stay.
  if (out === undefined && existsSync(join(folder, 'batches'))) return true;
  if (!earlier && holdsResults(folder)) {
    throw new InputError(`${folder} holds other results. ${OVERWRITE_HINT}`);
  }
  return false;
}
