import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../runtime/errors.js';
import { removeOutputs } from '../../runtime/files/outputs.js';
import { checkOutputs } from '../../runtime/files/ownership.js';
import { sum } from '../../numerics/linear-algebra.js';
import { ENGINE_NAMES, type EngineInfo, type EngineName } from '../../kernels/engine.js';
import type { Precision } from '../../kernels/precision.js';
import type { ExperimentPlan } from '../planning/plan.js';
import { BatchStore } from './batches.js';
import {
  checkResultsFolder,
  ESTIMATORS_FILE,
  MANIFEST_FILE,
  RESULTS_FILE,
  SHARD_FILE,
} from './results-folder.js';

export interface FolderPolicy {
  /** Replace our results that the folder holds, and drop the saved batches of other runs. */
  readonly overwrite?: boolean;
  /** Compute every sample again, even if it is saved. */
  readonly fresh?: boolean;
  /** The folder is for the latest run, whatever that is. Earlier runs' batches stay, for when they return. */
  readonly scratch?: boolean;
  /** `auto` chose the engine, so what another saved of this experiment is no obstacle. It is never continued. */
  readonly anyEngine?: boolean;
}

export const OVERWRITE_HINT = 'Choose another folder with --out, or replace them with --overwrite.';

export function holdsResults(folder: string): boolean {
  return [RESULTS_FILE, ESTIMATORS_FILE, MANIFEST_FILE, SHARD_FILE].some((name) =>
    existsSync(join(folder, name)),
  );
}

/** Refuses a folder in which a run, or a shard of one, would replace what is not ours. */
export function checkRunFolder(
  folder: string,
  { design }: ExperimentPlan,
  { isShard }: { isShard: boolean },
): void {
  if (!isShard) checkResultsFolder(folder, design);
  checkOutputs(folder, { names: ['batches/', SHARD_FILE] });
}

/** Refuses a folder whose results could not be had again from the batches beside them, or that is another run's. */
function refuseOtherWork(
  folder: string,
  own: BatchStore,
  stores: readonly BatchStore[],
  scratch: boolean = false,
): void {
  if (stores.length === 0) {
    const usedAsScratch = scratch && existsSync(join(folder, 'batches'));
    if (!holdsResults(folder) || usedAsScratch) return;
    throw new InputError(`${folder} holds a baseline, or other finished results. ${OVERWRITE_HINT}`);
  }
  if (scratch || stores.some((store) => store.key === own.key)) return;

  const sameExperiment = stores.find((store) => store.fingerprint === own.fingerprint);
  const origin = sameExperiment
    ? `the ${sameExperiment.engine} engine in ${sameExperiment.precision}`
    : 'another config, model, seed or version';
  throw new InputError(
    `${folder} holds samples from ${origin}, which cannot be continued. ${OVERWRITE_HINT}`,
  );
}

const storesOf = (stores: readonly BatchStore[], fingerprint: string, precision: Precision): BatchStore[] =>
  stores.filter((store) => store.fingerprint === fingerprint && store.precision === precision);

/** The engine that has saved the most samples of this experiment in the folder, if any has. */
export async function savedEngine(
  folder: string,
  { fingerprint }: ExperimentPlan,
  precision: Precision,
): Promise<EngineName | undefined> {
  const counts = storesOf(await BatchStore.allIn(folder), fingerprint, precision).map(async (store) => ({
    engine: store.engine,
    samples: sum((await store.list()).map(({ from, to }) => to - from)),
  }));
  const [most] = (await Promise.all(counts)).sort((first, second) => second.samples - first.samples);
  return ENGINE_NAMES.find((name) => name === most?.engine);
}

/** The store for this run's batches, unless the run would destroy other work. The folder must be locked. */
export async function claimFolder(
  folder: string,
  { fingerprint }: ExperimentPlan,
  engine: EngineInfo,
  { overwrite, fresh, scratch, anyEngine }: FolderPolicy,
): Promise<BatchStore> {
  const store = new BatchStore(folder, fingerprint, engine.name, engine.precision);
  const stores = await BatchStore.allIn(folder);
  const earlier = anyEngine ? storesOf(stores, fingerprint, engine.precision) : [];
  if (overwrite) {
    for (const other of stores.filter(({ key }) => key !== store.key)) await other.clear();
  } else if (earlier.length === 0) {
    refuseOtherWork(folder, store, stores, scratch);
  }
  if (fresh) for (const other of earlier) await other.clear();
  await (fresh ? store.clear() : store.tidy());
  // Until this run ends, the folder must not pass for a finished shard.
  await removeOutputs(folder, [SHARD_FILE]);
  return store;
}
