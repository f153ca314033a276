import { join } from 'node:path';
import { CancelledError } from '../../runtime/errors.js';
import { withFolderLock } from '../../runtime/files/lock.js';
import { reportFiles } from '../../runtime/files/ownership.js';
import { counted } from '../../runtime/names.js';
import { defaultThreads } from '../../runtime/threads.js';
import { jobOfEstimation, runEstimation } from '../../estimation/estimate.js';
import { checkFolder } from '../../estimation/export.js';
import { DRAWS_FILE } from '../../estimation/result.js';
import { MODEL_FILE } from '../../estimation/model-file.js';
import {
  planEstimation,
  type EstimationPlan,
  type PlanOptions,
  type SamplingOptions,
} from '../../estimation/plan.js';
import type { Engine, EngineOptions } from '../../kernels/engine.js';
import { estimationDocument } from '../../reports/builders/estimation-report.js';
import { finished } from '../../reports/builders/finishing.js';
import { POSTERIOR_FIGURES } from '../../reports/builders/posterior-report.js';
import { writeDocument } from '../../reports/write.js';
import { note } from '../model-file.js';
import { warn, withEngine, withProgress } from '../monitor.js';
import { printDocument } from '../print.js';
import type { Terminal } from '../terminal.js';

export interface EstimateArguments
  extends Pick<PlanOptions, 'seed' | 'data'>, SamplingOptions, EngineOptions {
  readonly config: string;
  readonly out?: string;
}

async function estimateInto(
  plan: EstimationPlan,
  { folder, engine, threads }: { folder: string; engine: Engine; threads: number },
  terminal: Terminal,
): Promise<void> {
  const onResume = (draws: number, of: 'searches' | 'sampler'): void => {
    const what = plan.sampler ? ` the ${of}` : '';
    terminal.stderr.write(`Resuming${what} after ${counted(draws, 'draw')} saved in ${folder}.\n`);
  };
  const result = await withProgress(terminal, (monitoring) =>
    runEstimation(plan, engine, { ...monitoring, folder, threads, onResume }),
  );
  printDocument(estimationDocument(result, { figures: false }), terminal);
  await writeDocument(finished(estimationDocument(result), result.estimatedModel), folder);
  const other = join(folder, result.posterior ? DRAWS_FILE : MODEL_FILE);
  terminal.stderr.write(`Wrote ${join(folder, 'report.html')} and ${other}.\n`);
}

export async function handleEstimate(options: EstimateArguments, terminal: Terminal): Promise<void> {
  const { config, seed, data, posterior, particles, threads = defaultThreads() } = options;
  const { signal } = terminal;
  const onWarning = (message: string): void => warn(terminal, message);
  const plan = await planEstimation(config, { seed, data, posterior, particles, signal, onWarning });
  const folder = options.out ?? join('runs', plan.config.name);
  checkFolder(folder, plan, reportFiles([{ id: 'regimes' }, ...(posterior ? POSTERIOR_FIGURES : [])]));
  for (const message of plan.notes) note(terminal, message);

  try {
    await withEngine({ ...options, job: jobOfEstimation(plan) }, terminal, (engine) =>
      withFolderLock(folder, () => estimateInto(plan, { folder, engine, threads }, terminal), signal),
    );
  } catch (error) {
    if (!(error instanceof CancelledError)) throw error;
    throw new CancelledError(
      `Interrupted. The same command resumes where ${posterior ? 'it' : 'the searches'} stopped.`,
    );
  }
}
