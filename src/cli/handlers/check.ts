import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { findConfig, isBundled } from '../../runtime/bundled.js';
import { ComputationError, InputError } from '../../runtime/errors.js';
import { withFolderLock } from '../../runtime/files/lock.js';
import { counted } from '../../runtime/names.js';
import { isInstalled, packagePath } from '../../runtime/package.js';
import { keyFields } from '../../experiments/cell-key.js';
import { compareWithBaseline, type CheckOutcome, type Scores } from '../../experiments/check.js';
import { Memo } from '../../experiments/computing/memo.js';
import { loadConfig, type Config, type ConfigOverrides } from '../../experiments/config/read.js';
import type { ExperimentResults } from '../../experiments/results.js';
import { jobOfPlans, runPlan } from '../../experiments/run.js';
import { checkResultsFolder, MANIFEST_FILE, readScores } from '../../experiments/storage/results-folder.js';
import type { EngineOptions } from '../../kernels/engine.js';
import { withEngine, withProgress } from '../monitor.js';
import type { Terminal } from '../terminal.js';
import { planAll } from '../experiments/plans.js';
import { refuseTotalFailure, saveResults, totalFailure } from '../experiments/publish.js';

const DRIFTS_LISTED = 500;

export interface CheckArguments extends ConfigOverrides, EngineOptions {
  readonly configs: readonly string[];
  readonly baseline?: string;
  readonly update?: boolean;
}

interface Subject {
  readonly config: Config;
  readonly folder: string;
  /** The baseline is absent when this run is to write it. */
  readonly baseline?: Scores;
}

const hasManifest = (folder: string): boolean => existsSync(join(folder, MANIFEST_FILE));

function baselineFolder(source: string, name: string, { baseline, configs, update }: CheckArguments): string {
  if (baseline === undefined) {
    const [shipped, own] = [packagePath('results', name), join('results', name)];
    // An installed copy's baselines are never updated, so the user's own take their place.
    if (isInstalled() && (update || hasManifest(own))) return own;
    return isBundled(findConfig(source)) && hasManifest(shipped) ? shipped : own;
  }
  const inner = join(baseline, name);
  return configs.length > 1 || (!hasManifest(baseline) && hasManifest(inner)) ? inner : baseline;
}

function findSubject(source: string, options: CheckArguments): Subject {
  const config = loadConfig(source, options);
  const folder = baselineFolder(source, config.name, options);
  if (options.update) return { config, folder };
  if (!hasManifest(folder)) {
    throw new InputError(
      `there is no baseline in ${folder}. Name one with --baseline, or write one with --update.`,
    );
  }
  const baseline = readScores(folder);
  // A baseline that was made with --samples or --seed is checked with them, unless others are given.
  const repeated = Object.entries(baseline.manifest.overrides).map(
    ([key, value]) => `${key}=${JSON.stringify(value)}`,
  );
  return {
    config: loadConfig(source, { ...options, set: [...repeated, ...(options.set ?? [])] }),
    folder,
    baseline,
  };
}

function describeOutcome({ config, folder }: Subject, { method, cells, drifts }: CheckOutcome): string {
  const verdict =
    drifts.length === 0
      ? `passed. All ${counted(cells, 'cell')} agree with`
      : `FAILED. ${drifts.length} of ${counted(cells, 'cell')} drifted from`;
  const lines = drifts
    .slice(0, DRIFTS_LISTED)
    .map(({ key, reason }) => `  ${keyFields(key).join(',')}: ${reason}`);
  const more = drifts.length > DRIFTS_LISTED ? [`  and ${drifts.length - DRIFTS_LISTED} more`] : [];
  return [`${config.name}: ${verdict} ${folder} (${method}).`, ...lines, ...more, ''].join('\n');
}

export async function handleCheck(options: CheckArguments, terminal: Terminal): Promise<void> {
  const subjects = options.configs.map((source) => findSubject(source, options));
  const plans = await planAll(
    subjects.map(({ config }) => config),
    terminal,
  );
  for (const [index, { folder, baseline }] of subjects.entries()) {
    if (!baseline) checkResultsFolder(folder, plans[index].design);
  }
  const empty: ExperimentResults[] = [];
  let [checked, drifted] = [0, 0];

  await withEngine({ ...options, job: jobOfPlans(plans) }, terminal, async (engine) => {
    const memo = plans.length > 1 ? new Memo() : undefined;
    for (; checked < plans.length; checked++) {
      const [plan, subject] = [plans[checked], subjects[checked]];
      const { folder, baseline } = subject;
      const results = await withProgress(terminal, (monitoring) =>
        runPlan(plan, engine, { ...monitoring, memo }),
      );
      if (totalFailure(results)) {
        // Failing as the baseline did is no agreement, and nothing to store.
        terminal.stdout.write(`${plan.config.name}: FAILED. A filter failed on every sample.\n`);
        empty.push(results);
      } else if (baseline) {
        const outcome = compareWithBaseline(results, baseline, plan.design);
        terminal.stdout.write(describeOutcome(subject, outcome));
        drifted += outcome.drifts.length;
      } else {
        await withFolderLock(folder, () => saveResults(results, folder, terminal), terminal.signal);
        terminal.stdout.write(
          `${plan.config.name}: stored ${counted((results.estimators ?? results.cells).length, 'cell')} in ${folder}.\n`,
        );
      }
    }
  });
  empty.forEach(refuseTotalFailure);
  if (drifted > 0) {
    throw new ComputationError(
      `${counted(drifted, 'cell')} drifted. If that is meant, store them with --update.`,
    );
  }
}
