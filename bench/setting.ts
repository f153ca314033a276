// What the parts have in common. They measure dist/, which is what users run.
import { yardstick } from '../dist/analysis/benchmark/rivals.js';
import { alternate, type Trial } from '../dist/analysis/benchmark/timing.js';
import { EngineUnavailableError } from '../dist/runtime/errors.js';
import { defaultThreads } from '../dist/runtime/threads.js';
import { openEngine } from '../dist/kernels/selection/choose.js';
import type { Engine, EngineName } from '../dist/kernels/engine.js';
import type { Precision } from '../dist/kernels/precision.js';
import { formatSignificant } from '../dist/reports/document/numbers.js';
import { renderTerminal } from '../dist/reports/formats/terminal.js';

export const THREADS = defaultThreads();

const FUSED_ENGINES = ['wasm', 'native', 'opencl'] as const;
type FusedEngine = (typeof FUSED_ENGINES)[number];

/** The base of the ratios. */
export const YARDSTICK = 'yardstick widest';
/** A run is so short that one slow spell would spoil every ratio. */
const YARDSTICK_RUNS = 3;

export function skip(what: string, reason: string): void {
  console.log(`Skipped: ${what}. ${reason}\n`);
}

export function yardsticks(...widths: ('128' | 'widest')[]): [string, Trial][] {
  const found = widths.flatMap((width): [string, Trial][] => {
    const trial = yardstick(width, THREADS);
    if (!trial) return [];
    const several = async (): Promise<number> =>
      (await alternate(new Map([[width, trial]]), YARDSTICK_RUNS)).get(width)!;
    return [[`yardstick ${width}`, several]];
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
  for (const name of FUSED_ENGINES) {
    const engine = await openOrSkip(name);
    await engine?.close();
    if (engine) available.push(name);
  }
  return available;
}

/** The processor's engine that `auto` would take. */
export async function usualEngine(): Promise<FusedEngine> {
  const engine = await openOrSkip('native');
  await engine?.close();
  return engine ? 'native' : 'wasm';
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
