// What a small job costs as a whole command, on a warm cache, against starting Node.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { alternate, secondsOf, type Trial } from '../dist/analysis/benchmark/timing.js';
import { printTable, ratio } from './setting.js';

const BIN = fileURLToPath(new URL('../dist/cli/bin.js', import.meta.url));
const MODELS = ['examples/tracker', 'examples/lam-gnp', 'fgr2015'];
const BASE = 'node -e 0';

/** Extra certificates would slow Node's own start, and so flatter the ratios. */
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
const node = (...words: string[]): Buffer => execFileSync(process.execPath, words, { env, stdio: 'pipe' });
const timed =
  (...words: string[]): Trial =>
  () =>
    secondsOf(async () => node(...words));

export async function benchStartUp(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'regimelab-'));
  const trials = new Map([[BASE, timed('-e', '0')]]);
  for (const [index, model] of MODELS.entries()) {
    const data = join(folder, `${index}.csv`);
    writeFileSync(data, node(BIN, 'simulate', model, '--length', '60'));
    trials.set(`filter ${model}`, timed(BIN, 'filter', model, data));
  }
  await alternate(trials, 2);
  const seconds = await alternate(trials, 15);
  rmSync(folder, { recursive: true });
  const rows = [...seconds].map(([name, taken]) => [name, 1000 * taken, ratio(seconds, name, BASE)]);
  printTable('A command on 60 rows', ['command', 'ms', `÷ ${BASE}`], rows);
}
