// An outside filter's estimates, in the form in which an engine gives ours. From there on both are scored alike.
import type {
  EngineInfo,
  FilterOutput,
  FilterTask,
  PassOutput,
  SampleFailure,
  SweepTask,
} from '../../kernels/engine.js';
import { emptySweepOutput, placePass } from '../../kernels/outputs.js';
import { scoreEstimates } from '../../kernels/scoring.js';
import { draw, hostBytes, scoreOnHost, sweptAtOnce } from '../../kernels/sweeps/host.js';
import { Inputs } from '../../kernels/sweeps/inputs.js';
import { inBatches } from '../../kernels/tasks.js';
import { MEGABYTE } from '../../runtime/sizes.js';
import type { Pass } from '../planning/sweep.js';

const BATCH_BYTES = 4 * MEGABYTE;

/** The estimates of the samples that the task holds. A sample with a blank among them has failed. */
export function outsideOutput(
  { outside, alignment }: Pass,
  { samples, length, draws }: FilterTask,
): FilterOutput {
  const { width, periods } = outside!;
  const rows = outside!.read(draws!.first!, samples);
  const [states, { chains }] = [alignment.states.length, alignment];
  const joint = chains[0]?.regimeOf.length ?? 0;
  const means = new Float64Array(samples * length * states);
  const probabilities = new Float64Array(samples * length * joint).fill(1);
  const logLikelihoods = new Float64Array(samples);
  const failures: SampleFailure[] = [];
  for (let sample = 0; sample < samples; sample++) {
    for (let period = 0; period < length; period++) {
      const [row, start] = [sample * length + period, (sample * periods + period) * width];
      for (let column = 0; column < width; column++) logLikelihoods[sample] += 0 * rows[start + column];
      for (let state = 0; state < states; state++) means[row * states + state] = rows[start + state];
      for (let chain = 0; chain < chains.length; chain++) {
        const [first, { regimeOf }] = [start + outside!.chainStarts[chain], chains[chain]];
        for (let regime = 0; regime < joint; regime++)
          probabilities[row * joint + regime] *= rows[first + regimeOf[regime]];
      }
    }
    if (Number.isNaN(logLikelihoods[sample])) failures.push({ cause: 'overflow', sample });
  }
  return {
    logLikelihoods,
    failures,
    contributions: new Float64Array(),
    estimates: [{ means, probabilities }],
  };
}

/** A sweep whose passes are all outside ones. The host draws the samples, and holds only a few at a time. */
export async function sweepOutside(
  task: SweepTask,
  passes: readonly Pass[],
  info: EngineInfo,
): Promise<PassOutput[]> {
  const outputs = emptySweepOutput(task);
  await inBatches(
    task.samples,
    { size: sweptAtOnce(task, Math.ceil(BATCH_BYTES / hostBytes(task))) },
    async (from, to) => {
      const inputs = new Inputs(task.source, await draw(task, from, to), task.first + from);
      for (const [index, request] of task.passes.entries()) {
        const data = inputs.task(request);
        const estimates = outsideOutput(passes[index], data);
        placePass(
          outputs[index],
          await scoreOnHost(inputs, request, info, (truth) => scoreEstimates(data, estimates, truth)),
          from,
        );
        task.onScored?.(index, to - from);
      }
    },
  );
  return outputs;
}
