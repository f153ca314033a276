// A pass, laid out as the sampling program reads it, and its sums as the host reads them.
import { indices } from '../../../numerics/linear-algebra.js';
import { precisionLimits } from '../../../system/simulation/precision.js';
import type { SampleSource } from '../../../system/simulation/source.js';
import { chainRegimes } from '../../../system/system.js';
import { listLayout } from '../../codegen/records.js';
import type { OwnDraws, SweepPass } from '../../engine.js';
import { familyOf } from '../../filters/filters.js';
import { emptyPassOutput, type GrowingPassOutput } from '../../outputs.js';
import type { RealArray } from '../../precision.js';
import { stateLogs } from '../../sweeps/logs.js';
import type { Packs } from '../host/lanes.js';
import { writeUniforms } from '../host/particles.js';
import { planTask, type Device, type Plan } from '../host/plan.js';
import { layoutsFor } from '../layouts.js';
import { observableLayout, outcomeLayout, scoreLayout } from './shape.js';
import { PASS } from './tables.js';

/** Plain data, so that it can cross to a worker thread. */
export interface PassPlan {
  readonly filter: Plan;
  readonly table: Int32Array;
  readonly values: Float64Array;
  /** [window][estimate][variable]: the periods in each sum, and the regimes in its squared errors. */
  readonly counts: { readonly periods: Int32Array; readonly regimes: Int32Array };
  /** Reals for each lane. */
  readonly sums: number;
}

/** Where each list would begin if they were joined, and at the end their whole length. */
function startsOf(lists: readonly ArrayLike<unknown>[]): number[] {
  let end = 0;
  return [0, ...lists.map(({ length }) => (end += length))];
}

export function planPass(pass: SweepPass, source: SampleSource, device: Device): PassPlan {
  const truth = source.system;
  const logs = stateLogs(source, pass);
  const { system, length, estimates, variances, windows } = pass;
  const states = pass.states.map(({ believed }) => believed);
  const observations = new Float64Array(0);
  const filter = planTask(
    {
      systems: [system],
      filter: pass.filter,
      samples: 1,
      length,
      observations,
      estimates,
      states,
      variances,
    },
    device,
  );

  const limits = precisionLimits(truth, device.precision);
  const { priors, transitions, intercepts, centres } = filter.values[0];
  const observables = listLayout(pass.observables.length, observableLayout);
  const parts = [
    new Float64Array(observables.size),
    centres?.o ?? states.map(() => 0),
    priors,
    transitions,
    intercepts,
  ];
  const starts = startsOf(parts);
  const values = new Float64Array(starts[parts.length]);
  parts.forEach((part, index) => values.set(part, starts[index]));
  observables.write(
    values,
    0,
    pass.observables.map((position, own) => ({ ...limits[position], centre: centres?.y[own] ?? 0 })),
  );

  const { result, estimate } = layoutsFor(filter.shape);
  const placesOf = (field: keyof typeof estimate.offsets): number[] =>
    estimates.map((_, index) => result.offsets.estimates + index * estimate.size + estimate.offsets[field]);
  const members = pass.chains.map(({ index, regimeOf }) =>
    truth.chains[index].regimes.map((_, own) =>
      indices(regimeOf.length).filter((joint) => regimeOf[joint] === own),
    ),
  );
  const table = PASS.write({
    length,
    observables: pass.observables.length,
    regimes: filter.shape.regimes,
    knowsRegimes: Number(familyOf(pass.filter).knowsRegimes ?? false),
    varyingTransition: filter.settings.varyingTransition,
    starts: filter.settings.starts,
    interceptSize: filter.sizes.intercepts / length,
    centresAt: starts[1],
    priorsAt: starts[2],
    transitionsAt: starts[3],
    interceptsAt: starts[4],
    resultSize: result.size,
    logDensityAt: result.offsets.logDensity,
    singularAt: result.offsets.singular,
    windows: windows.length,
    estimates: estimates.length,
    states: states.length,
    chains: pass.chains.length,
    variances: Number(variances),
    observed: pass.observables,
    believedRegime: pass.regimeOf ?? [],
    windowFrom: windows.map(({ from }) => from),
    windowTo: windows.map(({ to }) => to),
    meanAt: placesOf('mean'),
    varianceAt: placesOf(variances ? 'variance' : 'mean'),
    probabilitiesAt: placesOf('probabilities'),
    recorded: pass.states.map(({ recorded }) => recorded),
    drawnInLogs: logs.drawn.map(Number),
    believedInLogs: logs.believed.map(Number),
    trueRegime: pass.chains.flatMap(({ index }) => chainRegimes(truth.chains, index)),
    firstRegime: startsOf(members),
    firstMember: startsOf(members.flat()),
    members: members.flat(2),
  });

  const sizes = estimates.flatMap(() => [...states.map(() => 1), ...members.map((own) => own.length)]);
  const counts = {
    periods: Int32Array.from(windows.flatMap(({ from, to }) => sizes.map(() => to - from))),
    regimes: Int32Array.from(windows.flatMap(() => sizes)),
  };
  return {
    filter,
    table,
    values,
    counts,
    sums: outcomeLayout.size + counts.periods.length * scoreLayout.size,
  };
}

/** The filter's `parameters` memory for one pack, which the sampling program does not fill. */
export function parametersOf({ filter: { shape, values } }: PassPlan, lanes: number): RealArray {
  const { parameters } = values[0];
  const copies = shape.parametersPerLane ? lanes : 1;
  const packed = new (shape.precision === 'float32' ? Float32Array : Float64Array)(
    parameters.length * copies,
  );
  for (let at = 0; at < packed.length; at++) packed[at] = parameters[Math.floor(at / copies)];
  return packed;
}

/** A particle filter's `uniforms` memory, for the packs whose first sample has the number `packs.first`. */
export function uniformsOf(
  { filter: { shape, sizes } }: PassPlan,
  seed: OwnDraws['seed'],
  packs: Packs,
): RealArray {
  const uniforms = new (shape.precision === 'float32' ? Float32Array : Float64Array)(
    sizes.uniforms * packs.count * packs.lanes,
  );
  writeUniforms(uniforms, sizes.uniforms, { seed, first: 0 }, packs);
  return uniforms;
}

/** The output for the first `samples` lanes of some packs. */
export function readSums(
  sums: Float64Array,
  plan: PassPlan,
  samples: number,
  lanes: number,
): GrowingPassOutput {
  const { periods, regimes } = plan.counts;
  const output = emptyPassOutput(samples, periods.length);
  const { squaredErrors, errors, hits } = output;
  for (let sample = 0; sample < samples; sample++) {
    const start = Math.floor(sample / lanes) * plan.sums * lanes + (sample % lanes);
    const read = (entry: number): number => sums[start + entry * lanes];
    const outcome = (name: keyof typeof outcomeLayout.offsets): number => read(outcomeLayout.offsets[name]);
    const [from, to] = [sample * periods.length, (sample + 1) * periods.length];

    let failed = outcome('failed') > 0;
    for (let score = 0, at = from; at < to; score++, at++) {
      const entry = outcomeLayout.size + score * scoreLayout.size;
      squaredErrors[at] = read(entry + scoreLayout.offsets.squaredErrors) / regimes[score] / periods[score];
      errors[at] = read(entry + scoreLayout.offsets.errors) / periods[score];
      hits[at] = read(entry + scoreLayout.offsets.hits) / periods[score];
      failed ||= !Number.isFinite(errors[at] + hits[at]);
    }
    output.logLikelihoods[sample] = failed ? NaN : outcome('logLikelihood');
    if (failed) for (const array of [squaredErrors, errors, hits]) array.fill(NaN, from, to);

    if (outcome('singular') > 0) {
      const observable = outcome('singular') - 1;
      output.failures.push({ cause: 'singular', sample, period: outcome('failedIn'), observable });
    } else if (failed) output.failures.push({ cause: 'overflow', sample });
    if (outcome('imprecise') > 0) {
      const [period, value] = [outcome('impreciseIn'), outcome('impreciseValue')];
      output.losses.set(sample, { period, observable: outcome('imprecise') - 1, value });
    }
  }
  return output;
}
