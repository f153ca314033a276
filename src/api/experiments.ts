import { InputError } from '../runtime/errors.js';
import { withFolderLock } from '../runtime/files/lock.js';
import { withCommas } from '../runtime/sizes.js';
import type { Engine } from '../kernels/engine.js';
import { usingEngine } from '../kernels/selection/using-engine.js';
import { loadConfig } from '../experiments/config/read.js';
import type { ExperimentConfig } from '../experiments/config/schema.js';
import { openPlan } from '../experiments/planning/plan.js';
import type { ExperimentResults, PassKey } from '../experiments/results.js';
import type { ExperimentOptions } from '../experiments/run.js';
import { holdsResults } from '../experiments/storage/claim.js';
import { checkResultsFolder, writeResults as writeNumbers } from '../experiments/storage/results-folder.js';

export { runExperiment, type ExperimentOptions } from '../experiments/run.js';
export { readResults } from '../experiments/storage/results-folder.js';

/** The most numbers that `replaySamples` returns. */
const MOST_CELLS = 50_000_000;

export interface SamplesOptions extends ExperimentOptions, Partial<PassKey> {
  /** The first and the last sample, from 1. Default: all of the config's. */
  readonly from?: number;
  readonly to?: number;
}

/** What `regimelab sample CONFIG all` writes, by column. A blank is null. */
export async function replaySamples(
  config: string | ExperimentConfig,
  options: SamplesOptions = {},
): Promise<Record<string, (number | string | null)[]>> {
  const { choosePass, forReplay, replayedSamples, withSampleNumber } =
    await import('../experiments/sample.js');
  const plan = await openPlan(forReplay(loadConfig(config, options), options.filter), options.signal);
  const { from = 1, to = plan.samples, onWarning } = options;
  if (!(Number.isInteger(from) && Number.isInteger(to) && from >= 1 && from <= to))
    throw new InputError(`from, to: expected whole numbers from 1, in rising order, got ${from} and ${to}.`);
  for (const warning of plan.warnings) onWarning?.(warning);
  const pass = choosePass(plan, options);

  async function collect(engine: Engine): ReturnType<typeof replaySamples> {
    const all = new Map<string, (number | string | null)[]>();
    for await (const sample of replayedSamples(plan, pass, { from: from - 1, to }, engine, options)) {
      const columns = withSampleNumber(sample);
      if ((to - from + 1) * pass.key.length * columns.length > MOST_CELLS)
        throw new InputError(
          `these samples are more than the limit of ${withCommas(MOST_CELLS)} values. Take them in parts, with "from" and "to".`,
        );
      if (sample.failure) onWarning?.(`sample ${sample.number} has no estimates. ${sample.failure}`);
      for (const [name, cells] of new Map(columns)) {
        const own = all.get(name) ?? all.set(name, []).get(name)!;
        for (const cell of cells) own.push(cell ?? null);
      }
    }
    return Object.fromEntries(all);
  }
  return usingEngine(options, collect, { oneSeries: true });
}

export interface WriteOptions {
  /** Replace the results that regimelab wrote to the folder. Without it, such a folder is refused. */
  readonly overwrite?: boolean;
}

/** Writes what `regimelab run` writes, reports included, but no samples. */
export async function writeResults(
  results: ExperimentResults,
  folder: string,
  { overwrite }: WriteOptions = {},
): Promise<void> {
  if (!Array.isArray((results as Partial<ExperimentResults> | undefined)?.cells)) {
    throw new InputError('results: expected what runExperiment or readResults returns.');
  }
  if (typeof folder !== 'string' || folder === '') throw new InputError('folder: expected a path.');
  const [{ experimentDocument }, { writeDocument }] = await Promise.all([
    import('../reports/builders/experiments/report.js'),
    import('../reports/write.js'),
  ]);

  checkResultsFolder(folder, results);
  await withFolderLock(folder, async () => {
    if (!overwrite && holdsResults(folder)) {
      throw new InputError(
        `${folder} already holds results. Choose another folder, or replace them with { overwrite: true }.`,
      );
    }
    await writeNumbers(results, folder);
    await writeDocument(experimentDocument(results), folder);
  });
}
