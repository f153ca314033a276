import { join } from 'node:path';
import { CancelledError, InputError } from '../../runtime/errors.js';
import { withFolderLock } from '../../runtime/files/lock.js';
import { counted } from '../../runtime/names.js';
import { describeRange } from '../../experiments/batch.js';
import { Memo } from '../../experiments/computing/memo.js';
import { loadConfig, type ConfigOverrides } from '../../experiments/config/read.js';
import type { ExperimentPlan } from '../../experiments/planning/plan.js';
import type { ExperimentResults } from '../../experiments/results.js';
import { jobOfPlans, runPlan } from '../../experiments/run.js';
import {
  parseShard,
  refuseOtherShard,
  runShard,
  shardFolder,
  shardRange,
  type Shard,
} from '../../experiments/shards.js';
import {
  checkRunFolder,
  claimFolder,
  savedEngine,
  type FolderPolicy,
} from '../../experiments/storage/claim.js';
import type { Engine, EngineName, EngineOptions } from '../../kernels/engine.js';
import { withEngine, withProgress } from '../monitor.js';
import type { Terminal } from '../terminal.js';
import { describePlan } from '../experiments/dry-run.js';
import { planAll } from '../experiments/plans.js';
import { publishResults, refuseTotalFailure } from '../experiments/publish.js';

export interface RunArguments
  extends ConfigOverrides, EngineOptions, Omit<FolderPolicy, 'scratch' | 'anyEngine'> {
  readonly configs: readonly string[];
  readonly out?: string;
  readonly shard?: string;
  readonly dryRun?: boolean;
  readonly brief?: boolean;
  readonly fingerprint?: string;
}

interface Job {
  readonly plan: ExperimentPlan;
  readonly folder: string;
  readonly shard?: Shard;
  readonly policy: FolderPolicy;
  readonly brief?: boolean;
}

interface Group {
  readonly jobs: Job[];
  readonly begunOn?: EngineName;
}

async function planJobs(options: RunArguments, terminal: Terminal): Promise<Job[]> {
  const { configs, out, brief, overwrite, fresh, engine = 'auto' } = options;
  const shard = options.shard === undefined ? undefined : parseShard(options.shard);
  const plans = await planAll(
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
    return {
      plan,
      folder,
      shard,
      brief,
      policy: { overwrite, fresh, scratch: out === undefined, anyEngine: engine === 'auto' },
    };
  });
}

/** The folder must be locked. A shard has no results of its own. */
async function runJob(
  { plan, folder, shard, policy, brief }: Job,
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
  await publishResults(results, folder, terminal, brief);
  return results;
}

/** Jobs that follow one another share an engine, unless `auto` must resume them on different ones. */
async function groupByEngine(
  jobs: readonly Job[],
  { precision = 'float64' }: RunArguments,
): Promise<Group[]> {
  const groups: Group[] = [];
  for (const job of jobs) {
    const { folder, plan, policy } = job;
    const saved = policy.anyEngine && !policy.fresh ? await savedEngine(folder, plan, precision) : undefined;
    const last = groups.at(-1);
    if (last && (saved === undefined || saved === last.begunOn)) last.jobs.push(job);
    else groups.push({ jobs: [job], begunOn: saved });
  }
  return groups;
}

async function runGroup(
  { jobs, begunOn }: Group,
  options: EngineOptions,
  terminal: Terminal,
  finished: ExperimentResults[],
): Promise<void> {
  const job = { ...jobOfPlans(jobs.map(({ plan }) => plan)), begunOn };
  // An engine that takes over from a failed one goes on with the job that was in hand.
  let done = 0;
  await withEngine({ ...options, job }, terminal, async (engine) => {
    const memo = jobs.length > 1 ? new Memo() : undefined;
    for (const own of jobs.slice(done)) {
      if (finished.length > 0) terminal.stdout.write('\n');
      const results = await withFolderLock(
        own.folder,
        () => runJob(own, engine, memo, terminal),
        terminal.signal,
      );
      if (results) finished.push(results);
      done++;
    }
  });
}

export async function handleRun(options: RunArguments, terminal: Terminal): Promise<void> {
  const jobs = await planJobs(options, terminal);
  if (options.dryRun) {
    terminal.stdout.write(jobs.map((job) => describePlan(job.plan, job, options.threads)).join('\n'));
    return;
  }

  for (const { folder, plan, shard } of jobs) checkRunFolder(folder, plan, { isShard: shard !== undefined });
  const finished: ExperimentResults[] = [];
  try {
    for (const group of await groupByEngine(jobs, options))
      await runGroup(group, options, terminal, finished);
  } catch (error) {
    if (!(error instanceof CancelledError)) throw error;
    const again = options.fresh ? 'The same command without --fresh' : 'The same command';
    throw new CancelledError(`Interrupted. ${again} resumes from the batches that were finished.`);
  }
  finished.forEach(refuseTotalFailure);
}
