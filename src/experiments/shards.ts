import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../runtime/errors.js';
import { readTextFile } from '../runtime/files/files.js';
import { writeOutputs } from '../runtime/files/outputs.js';
import { counted, quote } from '../runtime/names.js';
import { seal, unseal } from '../runtime/config/stored.js';
import type { Engine } from '../kernels/engine.js';
import type { Precision } from '../kernels/precision.js';
import { usableBatches, type Batching } from './batching.js';
import { clipBatch, describeRange, type BatchScores } from './batch.js';
import { computePaths } from './computing/paths.js';
import { computeBatches, type ComputeOptions } from './computing/pipeline.js';
import type { Design, Range } from './design.js';
import { MAX_SHARDS } from './limits.js';
import { createManifest, portableWarnings } from './manifest.js';
import type { ExperimentPlan } from './planning/plan.js';
import { BatchStore, coverRange } from './storage/batches.js';
import { OVERWRITE_HINT } from './storage/claim.js';
import { SHARD_FILE } from './storage/results-folder.js';
import type { RunDetails } from './statistics/summarise.js';

/** Share `index` of `count`, from 1. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

/** The record that is written when a shard's last batch is saved. */
export interface ShardRecord extends RunDetails {
  readonly shard: Shard;
  /** The first shard alone carries the design and the figures of paths. */
  readonly design?: Design;
  /** Where the design pools scores, which of the saved batches serve. */
  readonly batching?: Batching;
}

export function parseShard(text: string): Shard {
  const [index, count] = (/^(\d+)\/(\d+)$/.exec(text.trim()) ?? []).slice(1).map(Number);
  if (index >= 1 && index <= count && count <= MAX_SHARDS) return { index, count };
  throw new InputError(
    `--shard takes I/N, with I from 1 to N and N at most ${MAX_SHARDS}, not ${quote(text)}.`,
  );
}

export function shardRange({ index, count }: Shard, samples: number): Range {
  if (count > samples) {
    throw new InputError(`${counted(samples, 'sample')} cannot be split into ${counted(count, 'shard')}.`);
  }
  return { from: Math.floor(((index - 1) * samples) / count), to: Math.floor((index * samples) / count) };
}

/** A shard's own folder inside a run's folder. */
export function shardFolder(folder: string, { index, count }: Shard): string {
  return join(folder, `shard-${index}-of-${count}`);
}

export function readShardRecord(folder: string): ShardRecord {
  const file = join(folder, SHARD_FILE);
  if (existsSync(file)) return unseal<ShardRecord>(readTextFile(file), file);
  if (!existsSync(folder)) throw new InputError(`there is no folder ${folder}.`);
  throw new InputError(
    `${folder} is not a finished shard: it has no ${SHARD_FILE}. Run it with --shard I/N.`,
  );
}

/** Refuses a folder that holds another share, as when every task of an array is given the same one. */
export function refuseOtherShard(folder: string, shard: Shard | undefined): void {
  if (!existsSync(join(folder, SHARD_FILE))) return;
  let held: Shard;
  try {
    held = readShardRecord(folder).shard;
  } catch {
    return; // A damaged record names no other shard.
  }
  if (held.index === shard?.index && held.count === shard.count) return;
  throw new InputError(`${folder} holds the samples of shard ${held.index}/${held.count}. ${OVERWRITE_HINT}`);
}

/** A finished shard's batches in sample order, each checked against its checksum. */
export async function* readShardBatches(
  folder: string,
  { shard, manifest, batching = { samples: manifest.samples } }: ShardRecord,
): AsyncGenerator<BatchScores> {
  const store = new BatchStore(folder, manifest.fingerprint, manifest.engine, manifest.precision);
  const range = shardRange(shard, manifest.samples);
  for (const piece of coverRange(range, usableBatches(await store.list(), range, batching))) {
    if (!piece.saved) {
      throw new InputError(`${folder} has lost ${describeRange(piece)}. Run the shard again.`);
    }
    yield clipBatch(await store.read(piece.saved), piece);
  }
}

/** Whether the folder holds a whole, undamaged shard; if `expected` is given, that shard of that plan. */
export async function isShardFinished(
  folder: string,
  expected?: {
    plan: Pick<ExperimentPlan, 'fingerprint' | 'samples'> & { precision?: Precision };
    shard: Shard;
  },
): Promise<boolean> {
  try {
    const record = readShardRecord(folder);
    const summary = (shard: Shard, run: { fingerprint: string; samples: number }): string =>
      [shard.index, shard.count, run.fingerprint, run.samples].join();
    if (expected && summary(expected.shard, expected.plan) !== summary(record.shard, record.manifest)) {
      return false;
    }
    if ((expected?.plan.precision ?? record.manifest.precision) !== record.manifest.precision) return false;
    const { from, to } = shardRange(record.shard, record.manifest.samples);
    let sound = 0;
    for await (const batch of readShardBatches(folder, record)) sound += batch.to - batch.from;
    return sound === to - from;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

export async function runShard(
  plan: ExperimentPlan,
  engine: Engine,
  shard: Shard,
  folder: string,
  options: ComputeOptions & { readonly store: BatchStore },
): Promise<ShardRecord> {
  const start = performance.now();
  const range = shardRange(shard, plan.samples);
  // The batches are only saved here. Merging tallies them, and so only it can stop at a target.
  const reusedSamples = await computeBatches(plan, engine, range, () => false, options);
  const { pools, target } = plan.design;
  const first = shard.index === 1;
  const paths = first ? await computePaths(plan, engine, options.signal) : [];
  const record: ShardRecord = {
    shard,
    manifest: createManifest(plan, engine.info, {
      seconds: (performance.now() - start) / 1000,
      reusedSamples,
    }),
    warnings: portableWarnings(plan),
    paths,
    ...(pools && { batching: { pools, target, samples: plan.samples } }),
    ...(first && { design: plan.design }),
  };
  await writeOutputs(folder, [[SHARD_FILE, seal(record)]]);
  return record;
}
