// A pass's sums as the host reads them.
import { SWITCH_SCORES } from '../../engine.js';
import { arraysOf, emptyPassOutput, type GrowingPassOutput } from '../../outputs.js';
import type { PassPlan } from './pass-plan.js';
import { outcomeLayout, scoreLayout, switchLayout } from './shape.js';
import { domainFault } from '../../../system/formulas.js';
import { lossByFault } from '../../../system/simulation/precision.js';
import { failureOf } from '../host/formulas.js';

/** One sample's entry of the memory `sums`. */
type Read = (entry: number) => number;

/** Fills in one sample's scores that only some passes ask for. */
function readExtras(
  { joint, nis, switches }: GrowingPassOutput,
  plan: PassPlan,
  sample: number,
  samples: number,
  read: Read,
): void {
  const { windows } = plan.request;
  for (const [means, start] of [
    [joint, plan.starts.nees],
    [nis, plan.starts.nis],
  ] as const) {
    const width = (means?.length ?? 0) / samples;
    for (let at = 0; at < width; at++) {
      const { from, to } = windows[Math.floor((at * windows.length) / width)];
      means![sample * width + at] = read(start + at) / (to - from);
    }
  }
  const width = (switches?.length ?? 0) / samples;
  for (let at = 0; at < width; at++) {
    const [item, score] = [Math.floor(at / SWITCH_SCORES.length), SWITCH_SCORES[at % SWITCH_SCORES.length]];
    switches![sample * width + at] = read(
      plan.starts.switches + item * switchLayout.size + switchLayout.offsets[score],
    );
  }
}

/** The output for the first `samples` lanes of some packs. */
export function readSums(
  sums: Float64Array,
  plan: PassPlan,
  samples: number,
  lanes: number,
): GrowingPassOutput {
  const { periods, regimes } = plan.counts;
  const output = emptyPassOutput(samples, plan.request);
  const { squaredErrors, errors, hits } = output;
  for (let sample = 0; sample < samples; sample++) {
    const start = Math.floor(sample / lanes) * plan.sizes.sums * lanes + (sample % lanes);
    const read: Read = (entry) => sums[start + entry * lanes];
    const outcome = (name: keyof typeof outcomeLayout.offsets): number => read(outcomeLayout.offsets[name]);

    let failed = outcome('failed') > 0;
    for (let score = 0, at = sample * periods.length; score < periods.length; score++, at++) {
      const entry = outcomeLayout.size + score * scoreLayout.size;
      squaredErrors[at] = read(entry + scoreLayout.offsets.squaredErrors) / regimes[score] / periods[score];
      errors[at] = read(entry + scoreLayout.offsets.errors) / periods[score];
      hits[at] = read(entry + scoreLayout.offsets.hits) / periods[score];
      failed ||= !Number.isFinite(errors[at] + hits[at]);
    }
    if (plan.sizes.sums > plan.starts.nees) readExtras(output, plan, sample, samples, read);
    output.logLikelihoods[sample] = outcome('logLikelihood');
    for (const array of failed ? arraysOf(output) : [])
      array.fill(NaN, (sample * array.length) / samples, ((sample + 1) * array.length) / samples);

    if (outcome('singular') > 0) {
      output.failures.push(failureOf(plan.filter.shape, outcome('singular'), sample, outcome('failedIn')));
    } else if (failed) output.failures.push({ cause: 'overflow', sample });
    const fault = outcome('imprecise') - plan.truth.observables;
    if (fault > 0) {
      output.losses.set(sample, lossByFault(domainFault(plan.truth.formulas, fault, outcome('impreciseIn'))));
    } else if (outcome('imprecise') > 0) {
      const [period, value] = [outcome('impreciseIn'), outcome('impreciseValue')];
      output.losses.set(sample, { period, observable: outcome('imprecise') - 1, value });
    }
  }
  return output;
}
