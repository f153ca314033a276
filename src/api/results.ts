import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../runtime/errors.js';
import { withFolderLock } from '../runtime/files/lock.js';
import type { ExperimentResults } from '../experiments/results.js';
import { holdsResults } from '../experiments/storage/claim.js';
import { writeResults as writeNumbers } from '../experiments/storage/results-folder.js';

export interface WriteOptions {
  /** Replace the results or report that the folder holds. Without it, such a folder is refused. */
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
    import('../reports/builders/experiment-report.js'),
    import('../reports/write.js'),
  ]);

  await withFolderLock(folder, async () => {
    if (!overwrite && (holdsResults(folder) || existsSync(join(folder, 'report.md')))) {
      throw new InputError(
        `${folder} already holds results. Choose another folder, or replace them with { overwrite: true }.`,
      );
    }
    await writeNumbers(results, folder);
    await writeDocument(experimentDocument(results), folder);
  });
}
