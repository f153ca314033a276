// What the parts have in common. They measure dist/, which is what users run.
import { yardstick } from '../dist/analysis/benchmark/rivals.js';
import type { Trial } from '../dist/analysis/benchmark/timing.js';
import { EngineUnavailableError } from '../dist/runtime/errors.js';
import { defaultThreads } from '../dist/runtime/threads.js';
import { openEngine } from '../dist/kernels/selection/choose.js';
import type { Engine, EngineName } from '../dist/kernels/engine.js';
import type { Precision } from '../dist/kernels/precision.js';
import { formatSignificant } from '../dist/reports/document/numbers.js';
import { renderTerminal } from '../dist/reports/formats/terminal.js';

export const THREADS = defaultThreads();

/** Each fused engine has the yardstick with its own vector width. */
export const YARDSTICK_OF = {
  wasm: 'yardstick 128',
  native: 'yardstick widest',
  opencl: 'yardstick widest',
} as const;
export type FusedEngine = keyof typeof YARDSTICK_OF;

export function skip(what: string, reason: string): void {
  console.log(`Skipped: ${what}. ${reason}\n`);
}

export function yardsticks(): [string, Trial][] {
  const found = (['128', 'widest'] as const).flatMap((width): [string, Trial][] => {
    const trial = yardstick(width, THREADS);
    return trial ? [[`yardstick ${width}`, trial]] : [];
  });
  if (found.length === 0) skip('the yardstick', 'It needs REGIMELAB_REFERENCE_DIR.');
  return found;
}

export async function openOrSkip(engine: EngineName, precision?: Precision): Promise<Engine | undefined> {
  try {
    return await openEngine({ engine, precision, threads: THREADS });
  } catch (error) {
    if (!(error instanceof EngineUnavailableError)) throw error;
    skip(engine, error.message);
    return undefined;
  }
}

export async function availableFusedEngines(): Promise<FusedEngine[]> {
  const available: FusedEngine[] = [];
  for (const name of Object.keys(YARDSTICK_OF) as FusedEngine[]) {
    const engine = await openOrSkip(name);
    await engine?.close();
    if (engine) available.push(name);
  }
  return available;
}

export function printTable(title: string, labels: string[], rows: (string | number | undefined)[][]): void {
  const cell = (value: string | number = NaN) => ({
    text: typeof value === 'string' ? value : formatSignificant(value, 3),
  });
  const columns = labels.map((label) => ({ label }));
  const table = {
    kind: 'table' as const,
    title: '',
    columns,
    rows: rows.map((row) => row.map((value) => cell(value))),
  };
  console.log(renderTerminal({ title, blocks: [table] }));
}

/** NaN, which prints as a dash, where either was not measured. */
export function ratio(seconds: ReadonlyMap<string, number>, name: string, base: string): number {
  return (seconds.get(name) ?? NaN) / (seconds.get(base) ?? NaN);
}
