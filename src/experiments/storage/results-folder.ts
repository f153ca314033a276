// A run's folder holds its results and its saved batches. This file writes and reads the results, `batches.ts` keeps
// the batches, and `claim.ts` decides whether a run may take over a folder.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { InputError } from '../../runtime/errors.js';
import { readTextFile } from '../../runtime/files/files.js';
import { removeOutputs, writeOutputs } from '../../runtime/files/outputs.js';
import { checkOutputs, reportFiles } from '../../runtime/files/ownership.js';
import { parseStored, seal, unseal } from '../../runtime/config/stored.js';
import { validateValue } from '../../runtime/config/validation.js';
import type { ExperimentResults, Manifest } from '../results.js';
import { formatByPeriodCsv, parseByPeriodCsv } from './by-period-csv.js';
import { formatEstimatorsCsv, formatResultsCsv, parseEstimatorsCsv, parseResultsCsv } from './results-csv.js';

export const RESULTS_FILE = 'results.csv';
/** A study of an estimator has this in its place. */
export const ESTIMATORS_FILE = 'estimators.csv';
const BY_PERIOD_FILE = 'by-period.csv';
export const MANIFEST_FILE = 'manifest.json';
export const SHARD_FILE = 'shard.json';
/** The tables and figures as numbers, from which reports are drawn. */
const REPORT_FILE = 'report.json';

type Scores = Pick<ExperimentResults, 'manifest' | 'cells' | 'estimators'>;
type ReportData = Omit<ExperimentResults, keyof Scores | 'byPeriod'>;

const seed = z.union([z.number(), z.string()]);
/** What `check` and the reports rely on. */
const manifestSchema = z.looseObject({
  name: z.string(),
  title: z.string(),
  seed,
  samples: z.int().min(1),
  burnIn: z.int(),
  overrides: z.object({ seed: seed.optional(), samples: z.int().optional() }),
  fingerprint: z.string(),
  config: z.looseObject({}),
  model: z.object({ files: z.array(z.object({ path: z.string(), text: z.string() })) }),
  versions: z.looseObject({ regimelab: z.string() }),
  engine: z.string(),
  device: z.string(),
  precision: z.enum(['float32', 'float64']),
  threads: z.number(),
  timings: z.looseObject({ finished: z.string(), seconds: z.number(), reusedSamples: z.number() }),
});

/** What a design, or the results that come of it, say of the files to write. */
interface Contents {
  readonly figures: readonly { readonly id: string }[];
  readonly study?: object;
  readonly byPeriod?: object;
}

export const cellsFile = ({ study }: Pick<Contents, 'study'>): string =>
  study ? ESTIMATORS_FILE : RESULTS_FILE;

/** Refuses a folder in which such results, and their reports, would replace what is not ours. */
export function checkResultsFolder(folder: string, contents?: Contents): void {
  const own = contents ? [...reportFiles(contents.figures), cellsFile(contents)] : reportFiles([]);
  checkOutputs(folder, {
    names: [...own, ...(contents?.byPeriod ? [BY_PERIOD_FILE] : []), MANIFEST_FILE, REPORT_FILE],
  });
}

export async function writeResults(results: ExperimentResults, folder: string): Promise<void> {
  const { manifest, cells, estimators, byPeriod, ...report } = results;
  await removeOutputs(folder, [
    estimators ? RESULTS_FILE : ESTIMATORS_FILE,
    ...(byPeriod ? [] : [BY_PERIOD_FILE]),
  ]);
  await writeOutputs(folder, [
    [REPORT_FILE, seal(report)],
    [cellsFile(results), estimators ? formatEstimatorsCsv(estimators) : formatResultsCsv(cells)],
    ...(byPeriod ? [[BY_PERIOD_FILE, formatByPeriodCsv(byPeriod)] as const] : []),
    [MANIFEST_FILE, `${JSON.stringify(manifest, undefined, 2)}\n`],
  ]);
}

function whyNoResults(folder: string): string {
  if (!existsSync(folder)) return `there is no folder ${folder}.`;
  if (existsSync(join(folder, SHARD_FILE))) return `${folder} holds one shard. Merge the shards first.`;
  if (existsSync(join(folder, 'batches'))) {
    return `the run in ${folder} is unfinished. Run it again to resume.`;
  }
  return `${folder} holds no results: it has no ${MANIFEST_FILE}.`;
}

export function readManifest(folder: string): Manifest {
  const file = join(folder, MANIFEST_FILE);
  if (!existsSync(file)) throw new InputError(whyNoResults(folder));
  const stored = parseStored(readTextFile(file), file);
  validateValue(stored, manifestSchema, () => ({ file }));
  return stored as unknown as Manifest;
}

/** The manifest and the cells, which are all that a baseline needs. */
export function readScores(folder: string): Scores {
  const manifest = readManifest(folder);
  const isStudy = manifest.config.estimate !== undefined;
  const file = join(folder, isStudy ? ESTIMATORS_FILE : RESULTS_FILE);
  const content = readTextFile(file);
  return isStudy
    ? { manifest, cells: [], estimators: parseEstimatorsCsv(content, file) }
    : { manifest, cells: parseResultsCsv(content, file) };
}

/** The results that `run`, `merge` or `check --update` left in a folder. */
export function readResults(folder: string): ExperimentResults {
  const [file, periods] = [join(folder, REPORT_FILE), join(folder, BY_PERIOD_FILE)];
  const scores = readScores(folder);
  const hasPeriods = scores.manifest.config.by_period === true && existsSync(periods);
  return {
    ...scores,
    ...(hasPeriods && { byPeriod: parseByPeriodCsv(readTextFile(periods), periods) }),
    ...unseal<ReportData>(readTextFile(file), file),
  };
}
