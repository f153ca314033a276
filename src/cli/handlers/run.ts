import { join } from 'node:path';
import { CancelledError, InputError } from '../../runtime/errors.js';
import { withFolderLock } from '../../runtime/files/lock.js';
import { counted } from '../../runtime/names.js';
import { describeRange } from '../../experiments/batch.js';
import { Memo } from '../../experiments/computing/memo.js';
import { loadConfig, type ConfigOverrides } from '../../experiments/config/read.js';
import type { Plan } from '../../experiments/planning/plan.js';
import type { ExperimentResults } from '../../experiments/results.js';
import { runPlan } from '../../experiments/run.js';
import {
  parseShard,
  refuseOtherShard,
  runShard,
  shardFolder,
  shardRange,
  type Shard,
} from '../../experiments/shards.js';
import { checkRunFolder, claimFolder, type FolderPolicy } from '../../experiments/storage/claim.js';
import type { Engine, EngineOptions } from '../../kernels/engine.js';
import { withEngine, withProgress } from '../monitor.js';
import type { Terminal } from '../terminal.js';
import { describePlan } from '../experiments/dry-run.js';
import { planAll } from '../experiments/plans.js';
import { publishResults, refuseTotalFailure } from '../experiments/publish.js';

export interface RunArguments extends ConfigOverrides, EngineOptions, Omit<FolderPolicy, 'scratch'> {
  readonly configs: readonly string[];
  readonly out?: string;
  readonly shard?: string;
  readonly dryRun?: boolean;
  readonly fingerprint?: string;
}

interface Job {
  readonly plan: Plan;
  readonly folder: string;
  readonly shard?: Shard;
  readonly policy: FolderPolicy;
}

function planJobs(options: RunArguments, terminal: Terminal): Job[] {
  const { configs, out, overwrite, fresh } = options;
  const shard = options.shard === undefined ? undefined : parseShard(options.shard);
  const plans = planAll(
    configs.map((config) => loadConfig(config, options)),
    terminal,
  );
  return plans.map((plan) => {
    if (options.fingerprint !== undefined && options.fingerprint !== plan.fingerprint) {
      throw new InputError(
        `the config or its model has changed since it was submitted: its fingerprint is ${plan.fingerprint}, not ${options.fingerprint}.`,
      );
    }
    if (shard) shardRange(shard, plan.samples);
    const named = join(out ?? 'runs', plan.config.name);
    const standard = shard ? shardFolder(named, shard) : named;
    const folder = out === undefined ? standard : plans.length > 1 ? named : out;
    return { plan, folder, shard, policy: { overwrite, fresh, scratch: out === undefined } };
  });
}

/** The folder must be locked. A shard has no results of its own. */
async function runJob(
  { plan, folder, shard, policy }: Job,
  engine: Engine,
  memo: Memo | undefined,
  terminal: Terminal,
): Promise<ExperimentResults | undefined> {
  if (!policy.overwrite) refuseOtherShard(folder, shard);
  const store = await claimFolder(folder, plan, engine.info, policy);
  const noteReuse = (count: number): void => {
    if (count === 0) return;
    terminal.stderr.write(
      `Reused ${counted(count, 'sample')} saved in ${folder}; --fresh computes them again.\n`,
    );
  };

  if (shard) {
    const { manifest } = await withProgress(terminal, (monitoring) =>
      runShard(plan, engine, shard, folder, { ...monitoring, store, memo }),
    );
    noteReuse(manifest.timings.reusedSamples);
    const share = describeRange(shardRange(shard, plan.samples));
    terminal.stdout.write(
      `Shard ${shard.index}/${shard.count} of ${manifest.name} is finished: ${share}, in ${folder}\n`,
    );
    return undefined;
  }
  const results = await withProgress(terminal, (monitoring) =>
    runPlan(plan, engine, { ...monitoring, store, memo }),
  );
  noteReuse(results.manifest.timings.reusedSamples);
  await publishResults(results, folder, terminal);
  return results;
}

export async function handleRun(options: RunArguments, terminal: Terminal): Promise<void> {
  const jobs = planJobs(options, terminal);
  if (options.dryRun) {
    terminal.stdout.write(jobs.map((job) => describePlan(job.plan, job, options.threads)).join('\n'));
    return;
  }

  for (const { folder, plan, shard } of jobs) checkRunFolder(folder, plan, { isShard: shard !== undefined });
  const memo = jobs.length > 1 ? new Memo() : undefined;
  const finished: ExperimentResults[] = [];
  try {
    await withEngine(options, terminal, async (engine) => {
      for (const job of jobs) {
        if (finished.length > 0) terminal.stdout.write('\n');
        const results = await withFolderLock(
          job.folder,
          () => runJob(job, engine, memo, terminal),
          terminal.signal,
        );
        if (results) finished.push(results);
      }
    });
  } catch (error) {
    if (!(error instanceof CancelledError)) throw error;
    const again = options.fresh ? 'The same command without --fresh' : 'The same command';
    throw new CancelledError(`Interrupted. ${again} resumes from the batches that were finished.`);
  }
  finished.forEach(refuseTotalFailure);
}
