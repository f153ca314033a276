// From a draw's values straight to the filter's inputs: the solution, the start and the packing, traced at one draw.
import type { PreparedData } from '../../analysis/prepare.js';
import type { EngineInfo, FilterTask } from '../../kernels/engine.js';
import { outlineTask, SYSTEM_MEMORIES } from '../../kernels/fused/host/plan.js';
import { UntraceableError } from '../../numerics/arithmetic.js';
import { pick } from '../../numerics/linear-algebra.js';
import { Replay } from '../../numerics/tracing/replay.js';
import { Tracer } from '../../numerics/tracing/tracer.js';
import { InputError } from '../../runtime/errors.js';
import type { SwitchingSystem } from '../../system/system.js';
import { likelihoodTask, observationsOf, type Filtering } from './filter-systems.js';
import { FOR_LIKELIHOOD, type Draw, type LikelihoodProblem } from './solve-draws.js';

export interface Trace {
  readonly replay: Replay;
  /** A draw is filtered with each in turn, until one gives its likelihood. */
  readonly outlines: readonly object[];
  /** At the draw that was traced. */
  readonly system: SwitchingSystem;
}

/** Only the fused engines take packed systems, and in float32 each draw's data are centred first. */
export const takesTraces = ({ precision }: EngineInfo): boolean => precision === 'float64';

/** Nothing for a model that cannot be traced. The trace serves all data that are as long and have gaps in the same series. */
export function traceDraw(
  problem: LikelihoodProblem,
  { values, data }: Draw,
  system: SwitchingSystem,
): Trace | undefined {
  const arithmetic = new Tracer();
  try {
    const parameters = new Map(
      problem.modelNames.map((name, index) => [name, arithmetic.input(values[index])]),
    );
    const regressors = data.regressors?.map((row) => row.map((value) => arithmetic.input(value)));
    const traced = problem.model.solve({
      ...FOR_LIKELIHOOD,
      regressors,
      traced: { arithmetic, parameters },
    }).system;
    const { outline, shortcut, pack } = outlineTask(
      likelihoodTask({ ...problem, data }, [traced]),
      true,
      'float64',
      arithmetic,
    );
    const [packed] = pack();
    const outputs = SYSTEM_MEMORIES.flatMap((name) => Array.from(packed[name]));
    return {
      replay: arithmetic.replay(outputs),
      outlines: shortcut ? [shortcut, outline] : [outline],
      system,
    };
  } catch (error) {
    if (error instanceof UntraceableError || error instanceof InputError) return undefined;
    throw error;
  }
}

const flatRegressors = new WeakMap<PreparedData, Float64Array>();

const NO_REGRESSORS = new Float64Array();

function regressorsOf(data: PreparedData): Float64Array {
  if (!data.regressors) return NO_REGRESSORS;
  if (!flatRegressors.has(data)) flatRegressors.set(data, Float64Array.from(data.regressors.flat()));
  return flatRegressors.get(data)!;
}

/** Draws that follow one another on the same data share one copy of them. */
function dataSetsOf(data: readonly PreparedData[]): Pick<FilterTask, 'observations' | 'dataSets'> {
  const distinct: PreparedData[] = [];
  const dataSets = new Int32Array(data.length);
  for (let draw = 0; draw < data.length; draw++) {
    if (draw === 0 || data[draw] !== data[draw - 1]) distinct.push(data[draw]);
    dataSets[draw] = distinct.length - 1;
  }
  return { observations: observationsOf(distinct), dataSets: distinct.length > 1 ? dataSets : undefined };
}

function pickRows(rows: Float64Array, width: number, wanted: readonly number[]): Float64Array {
  const picked = new Float64Array(wanted.length * width);
  wanted.forEach((row, at) => picked.set(rows.subarray(row * width, (row + 1) * width), at * width));
  return picked;
}

/** [draw]: its log-likelihood, or NaN where the trace declines it or the filter fails. */
export async function replayDraws(
  { problem, engine, signal }: Filtering,
  { replay, outlines, system }: Trace,
  draws: readonly Draw[],
): Promise<number[]> {
  const found = draws.map(() => NaN);
  let { accepted, rows } = replay.run(draws.map(({ values, data }) => [values, regressorsOf(data)]));
  const { filter, skip } = problem;
  for (const outline of outlines) {
    if (accepted.length === 0) break;
    const data = accepted.map((draw) => draws[draw].data);
    const task = likelihoodTask({ filter, skip, data: data[0] }, [system]);
    const batch = { samples: accepted.length, ...dataSetsOf(data), packed: { outline, rows } };
    const { logLikelihoods, failures } = await engine.filter({ ...task, ...batch, signal });
    accepted.forEach((draw, sample) => (found[draw] = logLikelihoods[sample]));
    const failed = failures.map(({ sample }) => sample);
    [accepted, rows] = [pick(accepted, failed), pickRows(rows, replay.width, failed)];
  }
  return found;
}
