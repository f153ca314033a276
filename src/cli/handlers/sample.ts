import { formatCsv } from '../../runtime/files/csv.js';
import { ComputationError } from '../../runtime/errors.js';
import { openOutput } from '../../runtime/files/outputs.js';
import { replaySample } from '../../experiments/computing/replay.js';
import { replayFit } from '../../experiments/computing/replay-fit.js';
import { loadConfig, type ConfigOverrides } from '../../experiments/config/read.js';
import type { PassKey } from '../../experiments/results.js';
import { choosePass, sampleRows } from '../../experiments/sample.js';
import { forOneSeries } from '../../kernels/selection/choose.js';
import type { EngineOptions } from '../../kernels/engine.js';
import { withEngine } from '../monitor.js';
import type { Terminal } from '../terminal.js';
import { planAll } from '../experiments/plans.js';

export interface SampleArguments extends ConfigOverrides, EngineOptions, Partial<PassKey> {
  readonly config: string;
  /** The sample's number, from 1. */
  readonly number: number;
  readonly out?: string;
}

export async function handleSample(options: SampleArguments, terminal: Terminal): Promise<void> {
  const [plan] = await planAll([loadConfig(options.config, options)], terminal);
  const pass = choosePass(plan, options);
  const inputs = [
    options.config,
    plan.inputs.table?.file,
    ...plan.models.flatMap(({ recipe }) => recipe.files.map(({ path }) => path)),
  ];
  const write = options.out === undefined ? undefined : openOutput(options.out, inputs);
  const replay = await withEngine(forOneSeries(options), terminal, (engine) =>
    (plan.estimators ? replayFit : replaySample)(plan, pass, options.number - 1, engine, terminal.signal),
  );
  const csv = formatCsv(sampleRows(pass, replay));
  if (write) await write(csv);
  else terminal.stdout.write(csv);
  if (replay.failure)
    throw new ComputationError(`sample ${options.number} has no estimates. ${replay.failure}`);
}
