// A sweep on the calling thread: one pack is drawn, and stays in the cache for all its passes.
import type { PassOutput } from '../../engine.js';
import type { Packs } from '../../fused/host/lanes.js';
import { splitLaunches } from '../../fused/host/plan.js';
import type { DrawPlan } from '../../fused/sampling/draw-plan.js';
import { writeKeys } from '../../fused/sampling/keys.js';
import { SAMPLE_MEMORIES, SCORE_MEMORIES } from '../../fused/sampling/lane.js';
import { parametersOf, uniformsOf, type PassPlan } from '../../fused/sampling/pass-plan.js';
import type { SweepPlan } from '../../fused/sampling/plan.js';
import type { SamplingEntry } from '../../fused/sampling/program.js';
import { readSums } from '../../fused/sampling/sums.js';
import { emptyPassOutput, placePass } from '../../outputs.js';
import { copyInto, extend, filterBytes, type Arrangement } from './arrangement.js';
import { filterLaunches, launchAll, type Kernel, type Runtime, type Stoppable } from './runtime.js';

/** A launch draws so few periods that the lanes, which take turns, find them in the cache. */
const SAMPLING_PERIODS = 128;
const REAL_BYTES = Float64Array.BYTES_PER_ELEMENT;

export interface SweepBatch<Compiled extends Kernel = Kernel> extends SweepPlan, Stoppable {
  readonly sampler: Compiled;
  /** [pass] */
  readonly filters: readonly Compiled[];
  readonly first: number;
  readonly samples: number;
}

/** The samples stay where they are, and the draws and each pass use in turn what follows them. */
function arrange({ sampler, filters, draws, passes }: SweepBatch): Arrangement[] {
  const { lanes } = draws.shape;
  const samples = extend(
    { starts: {}, end: Math.max(...[sampler, ...filters].map(({ ownBytes }) => ownBytes)) },
    Object.fromEntries(SAMPLE_MEMORIES.map((name) => [name, draws.sizes[name] * lanes * REAL_BYTES])),
  );
  const withInputs = ({ table, values }: DrawPlan | PassPlan, pass: PassPlan): Arrangement =>
    extend(samples, {
      samplingTable: table.byteLength,
      values: values.byteLength,
      ...Object.fromEntries(SCORE_MEMORIES.map((name) => [name, pass.sizes[name] * lanes * REAL_BYTES])),
      ...filterBytes(pass.filter, lanes),
    });
  // Drawing touches no pass's memory, but the program is given a place for all.
  return [withInputs(draws, passes[0]), ...passes.map((pass) => withInputs(pass, pass))];
}

/** Each output's `seconds` are this thread's. */
export function runSweep<Compiled extends Kernel>(
  runtime: Runtime<Compiled>,
  batch: SweepBatch<Compiled>,
): PassOutput[] {
  const { sampler, filters, draws, passes, first, samples } = batch;
  const { lanes } = draws.shape;
  const [drawing, ...arrangements] = arrange(batch);
  const memory = runtime.reserve(Math.max(drawing.end, ...arrangements.map(({ end }) => end)));
  const reals = (start: number, size: number): Float64Array =>
    new Float64Array(memory.buffer, memory.byteOffset + start, size * lanes);

  function load({ starts }: Arrangement, { table, values }: DrawPlan | PassPlan): void {
    copyInto(memory, starts.samplingTable, table);
    copyInto(memory, starts.values, values);
  }
  function sample({ starts }: Arrangement, entry: SamplingEntry, periods: number): void {
    const entries = runtime.bind(sampler, { ...starts, table: starts.samplingTable });
    launchAll(entries, splitLaunches(entry, 0, periods, SAMPLING_PERIODS), batch);
  }
  function runPass(index: number, pack: Packs, count: number): PassOutput {
    const [pass, arrangement, start] = [passes[index], arrangements[index], performance.now()];
    const { starts } = arrangement;
    const { table, settings } = pass.filter;
    load(arrangement, pass);
    copyInto(memory, starts.table, table);
    copyInto(memory, starts.parameters, parametersOf(pass, lanes));
    copyInto(memory, starts.uniforms, uniformsOf(pass, draws.seed, pack));
    sample(arrangement, 'feed', settings.length);
    launchAll(runtime.bind(filters[index], starts), filterLaunches(pass.filter), batch);
    sample(arrangement, 'score', settings.length);
    const output = readSums(reals(starts.sums, pass.sizes.sums), pass, count, lanes);
    if (pass.pooled) {
      sample(arrangement, 'pool', pass.pooled.stretches);
      // This is a view, which is added to the batch's sums before the next pass overwrites it.
      output.pooled.push({
        from: 0,
        size: lanes,
        values: reals(starts.pooled, pass.sizes.pooled).subarray(0, pass.pooled.size),
      });
    }
    return { ...output, seconds: (performance.now() - start) / 1000 };
  }

  const outputs = passes.map(({ request }) => emptyPassOutput(samples, request));
  for (let from = 0; from < samples; from += lanes) {
    const pack = { first: first + from, count: 1, lanes };
    writeKeys(reals(drawing.starts.keys, draws.sizes.keys), draws, pack, samples - from);
    load(drawing, draws);
    sample(drawing, 'draw', draws.steps);
    outputs.forEach((output, index) =>
      placePass(output, runPass(index, pack, Math.min(lanes, samples - from)), from),
    );
  }
  return outputs;
}
