import { join } from 'node:path';
import { ComputationError } from '../../runtime/errors.js';
import { describePass } from '../../experiments/cell-key.js';
import type { ExperimentResults } from '../../experiments/results.js';
import { cellsFile, writeResults } from '../../experiments/storage/results-folder.js';
import { briefDocument, experimentDocument } from '../../reports/builders/experiments/report.js';
import { writeDocument } from '../../reports/write.js';
import { warn } from '../monitor.js';
import { printDocument } from '../print.js';
import type { Terminal } from '../terminal.js';

/** Writes the results and their reports into a locked folder. */
export async function saveResults(
  results: ExperimentResults,
  folder: string,
  terminal: Terminal,
  brief?: boolean,
): Promise<void> {
  await writeResults(results, folder);
  await writeDocument(experimentDocument(results), folder);
  const all = `Wrote ${join(folder, cellsFile(results))} and, beside it, report.html, report.md and tables.tex.`;
  terminal.stderr.write(`${brief ? `All tables and figures: ${join(folder, 'report.html')}` : all}\n`);
}

/** Prints the tables first, so that they are seen even if the disk is full. */
export async function publishResults(
  results: ExperimentResults,
  folder: string,
  terminal: Terminal,
  brief?: boolean,
): Promise<void> {
  printDocument((brief ? briefDocument : experimentDocument)(results), terminal);
  for (const failure of results.failures) {
    warn(
      terminal,
      `${describePass(failure)}: ${failure.count} of ${results.manifest.samples} samples failed.`,
    );
  }
  await saveResults(results, folder, terminal, brief);
}

/** Some failed samples are a finding. A filter that fails on every one has computed nothing. */
export function totalFailure({
  failures,
  manifest,
}: ExperimentResults): ExperimentResults['failures'][number] | undefined {
  return failures.find(({ count }) => count === manifest.samples);
}

export function refuseTotalFailure(results: ExperimentResults): void {
  const total = totalFailure(results);
  if (!total) return;
  throw new ComputationError(
    `every sample failed for ${describePass(total)}. ${total.examples[0]?.reason ?? ''}`,
  );
}
