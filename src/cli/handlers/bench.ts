import { basename } from 'node:path';
import { recordDevice } from '../../analysis/benchmark/device-record.js';
import { findRivals, measureFilter, measureSpeedTable } from '../../analysis/benchmark/measure.js';
import { YARDSTICK_SIZE } from '../../analysis/benchmark/rivals.js';
import { simulateWorkload } from '../../analysis/benchmark/workload.js';
import { findModel } from '../../runtime/bundled.js';
import type { EngineOptions, Smoother } from '../../kernels/engine.js';
import { parseFilter } from '../../kernels/filters/filters.js';
import { sweepOver } from '../../kernels/selection/job.js';
import { loadModel } from '../../models/load.js';
import { measurementDocument, speedTableDocument } from '../../reports/builders/benchmark-report.js';
import type { Document } from '../../reports/document/document.js';
import { warn, withEngine } from '../monitor.js';
import { printDocument } from '../print.js';
import type { Terminal } from '../terminal.js';

const DEFAULT_MODEL = 'fgr2015';
/** GPB(5) takes a few hundred times as long as IMM(1). */
const TABLE_SAMPLES = 64;

export interface BenchArguments extends EngineOptions {
  readonly filter?: string;
  readonly likelihoodOnly?: boolean;
  readonly smoother?: Smoother;
  readonly samples?: number;
  readonly length?: number;
  readonly model?: string;
  readonly rounds?: number;
  readonly compare?: boolean;
  readonly table?: boolean;
  readonly json?: boolean;
}

export async function handleBench(options: BenchArguments, terminal: Terminal): Promise<void> {
  const { smoother = 'posterior', length = YARDSTICK_SIZE.length, rounds = 5 } = options;
  const samples = options.samples ?? (options.table ? TABLE_SAMPLES : YARDSTICK_SIZE.samples);
  const filter = parseFilter(options.filter ?? 'imm(1)');
  const model = loadModel(findModel(options.model ?? DEFAULT_MODEL));
  const job = {
    model,
    rounds,
    workload: { ...simulateWorkload(model, samples, length), signal: terminal.signal },
  };
  const print = (data: unknown, document: Document): void => {
    if (options.json) terminal.stdout.write(`${JSON.stringify(data)}\n`);
    else printDocument(document, terminal);
  };

  const {
    systems: [system],
    ...sizes
  } = job.workload;
  const estimates = options.likelihoodOnly ? [] : [`smoothed-${smoother}` as const];
  const trial = { ...sweepOver(system, { ...sizes, filter, estimates }), signal: terminal.signal };

  // Whatever the size, `auto` is asked for the fastest engine.
  await withEngine({ ...options, job: { trial, isSmall: false } }, terminal, async (engine) => {
    if (options.table) {
      const rows = await measureSpeedTable(engine, job, smoother);
      return print({ samples, length, rows, engine: engine.info }, speedTableDocument(rows, samples, length));
    }
    const rivals = options.compare ? findRivals(job, filter, engine.info.threads, !options.model) : undefined;
    if (rivals?.size === 0)
      warn(terminal, 'Nothing to compare with: install statsmodels, or set REGIMELAB_REFERENCE_DIR.');
    const measurement = await measureFilter(engine, job, {
      filter,
      smoother: options.likelihoodOnly ? undefined : smoother,
      rivals,
    });
    const record = options.json && (await recordDevice(engine, trial, { rounds, threads: options.threads }));
    print(
      { ...measurement, model: basename(options.model ?? DEFAULT_MODEL), rounds, ...record },
      measurementDocument(measurement),
    );
  });
}
