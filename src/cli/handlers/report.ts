import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { withFolderLock } from '../../runtime/files/lock.js';
import { checkOutputs, reportFiles } from '../../runtime/files/ownership.js';
import { compareEstimations, holdsEstimation } from '../../estimation/compare.js';
import { MANIFEST_FILE, readResults } from '../../experiments/storage/results-folder.js';
import { experimentDocument } from '../../reports/builders/experiments/report.js';
import { evidenceDocument } from '../../reports/builders/evidence-report.js';
import { writeDocument } from '../../reports/write.js';
import { printDocument } from '../print.js';
import type { Terminal } from '../terminal.js';

export interface ReportArguments {
  readonly folder: string;
  readonly others?: readonly string[];
}

export async function handleReport(
  { folder, others = [] }: ReportArguments,
  terminal: Terminal,
): Promise<void> {
  if (others.length > 0 || (holdsEstimation(folder) && !existsSync(join(folder, MANIFEST_FILE)))) {
    printDocument(evidenceDocument(compareEstimations([folder, ...others])), terminal);
    return;
  }
  const results = readResults(folder);
  checkOutputs(folder, { names: reportFiles(results.figures) });
  const document = experimentDocument(results);
  printDocument(document, terminal);
  await withFolderLock(folder, () => writeDocument(document, folder), terminal.signal);
  terminal.stderr.write(`Wrote ${join(folder, 'report.html')} and, beside it, report.md and tables.tex.\n`);
}
