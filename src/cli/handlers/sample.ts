import { pipeline } from 'node:stream/promises';
import { formatCsv } from '../../runtime/files/csv.js';
import { ComputationError } from '../../runtime/errors.js';
import { openOutput } from '../../runtime/files/outputs.js';
import { counted } from '../../runtime/names.js';
import { loadConfig, type ConfigOverrides } from '../../experiments/config/read.js';
import type { PassKey } from '../../experiments/results.js';
import {
  choosePass,
  formatColumns,
  forReplay,
  replayedSamples,
  withSampleNumber,
  type ReplayedSample,
} from '../../experiments/sample.js';
import { forOneSeries } from '../../kernels/selection/choose.js';
import type { EngineOptions } from '../../kernels/engine.js';
import { warn, withEngine, withProgress } from '../monitor.js';
import type { Terminal } from '../terminal.js';
import { planAll } from '../experiments/plans.js';

/** The characters that are written at once. */
const PIECE = 2 ** 18;

export interface SampleArguments extends ConfigOverrides, EngineOptions, Partial<PassKey> {
  readonly config: string;
  /** The sample's number, from 1. */
  readonly number: number | 'all';
  readonly out?: string;
}

/** Waits for a slow reader, and stops for one that has seen enough. */
async function print({ stdout }: Terminal, pieces: AsyncIterable<string>): Promise<void> {
  await pipeline(pieces, stdout, { end: false }).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
}

export async function handleSample(options: SampleArguments, terminal: Terminal): Promise<void> {
  const { number, out } = options;
  const [plan] = await planAll([forReplay(loadConfig(options.config, options), options.filter)], terminal);
  const pass = choosePass(plan, options);
  const inputs = [
    options.config,
    plan.inputs.table?.file,
    ...plan.files,
    ...plan.models.flatMap(({ recipe }) => recipe.files.map(({ path }) => path)),
  ];
  const write =
    out === undefined ? (pieces: AsyncIterable<string>) => print(terminal, pieces) : openOutput(out, inputs);
  const range = number === 'all' ? { from: 0, to: plan.samples } : { from: number - 1, to: number };
  const failed: Omit<ReplayedSample, 'columns'>[] = [];

  async function* piecesOf(samples: AsyncIterable<ReplayedSample>): AsyncGenerator<string> {
    let text = '';
    for await (const sample of samples) {
      const columns = number === 'all' ? withSampleNumber(sample) : sample.columns;
      if (sample.number === range.from + 1) text = formatCsv([columns.map(([name]) => name)]);
      if (sample.failure) failed.push({ number: sample.number, failure: sample.failure });
      text += formatColumns(columns);
      if (text.length < PIECE) continue;
      yield text;
      text = '';
    }
    yield text;
  }

  await withEngine(forOneSeries(options), terminal, (engine) =>
    withProgress(terminal, ({ signal, onProgress }) => {
      const monitoring = {
        signal,
        onProgress: number === 'all' && out !== undefined ? onProgress : undefined,
      };
      return write(piecesOf(replayedSamples(plan, pass, range, engine, monitoring)));
    }),
  );
  const [first] = failed;
  if (!first) return;
  if (number !== 'all') throw new ComputationError(`sample ${number} has no estimates. ${first.failure}`);
  warn(
    terminal,
    `the estimates of ${counted(failed.length, 'sample')} are blank. Sample ${first.number}: ${first.failure}`,
  );
}
