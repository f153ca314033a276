import { existsSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { ComputationError, InputError } from '../../runtime/errors.js';
import { readTextFile, systemReason, writeFileAtomically } from '../../runtime/files/files.js';
import { parseStored, seal, unseal } from '../../runtime/config/stored.js';
import { validateValue } from '../../runtime/config/validation.js';
import type { Cell, ExperimentResults, Manifest } from '../results.js';
import { formatResultsCsv, parseResultsCsv } from './results-csv.js';

export const RESULTS_FILE = 'results.csv';
export const MANIFEST_FILE = 'manifest.json';
export const SHARD_FILE = 'shard.json';
/** The tables and figures as numbers, from which reports are drawn. */
const REPORT_FILE = 'report.json';

type ReportData = Omit<ExperimentResults, 'manifest' | 'cells'>;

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

/** All are written out before any takes its name, so that a full disk leaves the earlier results whole. */
export async function writeResults(results: ExperimentResults, folder: string): Promise<void> {
  const { manifest, cells, ...report } = results;
  const files = [
    [REPORT_FILE, seal(report)],
    [RESULTS_FILE, formatResultsCsv(cells)],
    [MANIFEST_FILE, `${JSON.stringify(manifest, undefined, 2)}\n`],
  ];
  const draftOf = (name: string): string => join(folder, `.${name}.new`);
  try {
    for (const [name, content] of files) await writeFileAtomically(draftOf(name), content);
    for (const [name] of files) {
      await rename(draftOf(name), join(folder, name)).catch((error: unknown) => {
        throw new ComputationError(`cannot write ${join(folder, name)}: ${systemReason(error)}.`);
      });
    }
  } finally {
    await Promise.allSettled(files.map(([name]) => rm(draftOf(name), { force: true })));
  }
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

export function readCells(folder: string): Cell[] {
  const file = join(folder, RESULTS_FILE);
  return parseResultsCsv(readTextFile(file), file);
}

/** The results that `run`, `merge` or `check --update` left in a folder. */
export function readResults(folder: string): ExperimentResults {
  const file = join(folder, REPORT_FILE);
  return {
    manifest: readManifest(folder),
    cells: readCells(folder),
    ...unseal<ReportData>(readTextFile(file), file),
  };
}
