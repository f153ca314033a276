import { InputError } from '../runtime/errors.js';
import { withFolderLock } from '../runtime/files/lock.js';
import type { ExperimentResults } from '../experiments/results.js';
import { holdsResults } from '../experiments/storage/claim.js';
import { checkResultsFolder, writeResults as writeNumbers } from '../experiments/storage/results-folder.js';

export { runExperiment, type ExperimentOptions } from '../experiments/run.js';
export { readResults } from '../experiments/storage/results-folder.js';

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
