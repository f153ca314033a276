// A pass, laid out as the sampling program reads it.
import { indices } from '../../../numerics/linear-algebra.js';
import { precisionLimits } from '../../../system/simulation/precision.js';
import type { SampleSource } from '../../../system/simulation/source.js';
import { chainRegimes } from '../../../system/system.js';
import { listLayout } from '../../codegen/records.js';
import type { OwnDraws, SweepPass } from '../../engine.js';
import { familyOf } from '../../filters/filters.js';
import { JOINT_SCORES } from '../../nees.js';
import { listSeries, pooledSize } from '../../pooling.js';
import type { ScoreRequest } from '../../outputs.js';
import type { RealArray } from '../../precision.js';
import { stateLogs } from '../../sweeps/logs.js';
import type { Packs } from '../host/lanes.js';
import { writeUniforms } from '../host/particles.js';
import { planTask, type Device, type Plan } from '../host/plan.js';
import { layoutsFor } from '../layouts.js';
import type { ScoreMemory } from './lane.js';
import { observableLayout, outcomeLayout, scoreLayout, switchLayout } from './shape.js';
import { PASS } from './tables.js';
import { formulaNames } from '../../../system/formulas.js';

/** Plain data, so that it can cross to a worker thread. */
export interface PassPlan {
  readonly filter: Plan;
  /** The true model's number of observables, and the names of its formulas. They tell what a loss's number means. */
  readonly truth: { readonly observables: number; readonly formulas: readonly string[] };
  readonly table: Int32Array;
  readonly values: Float64Array;
  /** [window][estimate][variable]: the periods in each sum, and the regimes in its squared errors. */
  readonly counts: { readonly periods: Int32Array; readonly regimes: Int32Array };
  /** What the pass scores, without its system. */
  readonly request: ScoreRequest;
  /** The offsets at which the sums of these scores begin. */
  readonly starts: Readonly<Record<'nees' | 'nis' | 'switches', number>>;
  /** Reals for each lane. */
  readonly sizes: Readonly<Record<ScoreMemory, number>>;
  /** The stretches that are pooled, and the reals in their sums. */
  readonly pooled?: { readonly stretches: number; readonly size: number };
}

/** The offset at which each list would begin if they were joined, followed by their whole length. */
function startsOf(lists: readonly ArrayLike<unknown>[]): number[] {
  let end = 0;
  return [0, ...lists.map(({ length }) => (end += length))];
}

export function planPass(pass: SweepPass, source: SampleSource, device: Device): PassPlan {
  const truth = source.system;
  const logs = stateLogs(source, pass);
  const { system, length, estimates, variances, covariances, nis, delays, windows } = pass;
  const { stretches = [], vectors = [] } = pass.pooling ?? {};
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
      covariances,
      nis,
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
    vectors.flat().map(({ weight }) => weight),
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
  const rows = windows.length * estimates.length;
  const neesAt = outcomeLayout.size + rows * (states.length + members.length) * scoreLayout.size;
  const nisAt = neesAt + (covariances ? rows * JOINT_SCORES.length : 0);
  const switchesAt = nisAt + (nis ? windows.length : 0);
  const sums = switchesAt + (delays ? rows * members.length * switchLayout.size : 0);
  const series = listSeries(pass, truth.chains).length;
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
    weightsAt: starts[5],
    nisAt: result.offsets.nis,
    resultSize: result.size,
    logDensityAt: result.offsets.logDensity,
    singularAt: result.offsets.singular,
    windows: windows.length,
    estimates: estimates.length,
    states: states.length,
    chains: pass.chains.length,
    variances: Number(variances),
    nees: Number(covariances ?? false),
    nis: Number(nis ?? false),
    delays: Number(delays ?? false),
    sums,
    neesSumsAt: neesAt,
    nisSumsAt: nisAt,
    switchSumsAt: switchesAt,
    vectors: vectors.length,
    series,
    stretchFrom: stretches.map(({ from }) => from),
    stretchTo: stretches.map(({ to }) => to),
    firstPart: startsOf(vectors),
    parts: vectors.flat().map(({ state }) => state),
    covarianceAt: placesOf('covariance'),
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
  const pooled = pass.pooling && { stretches: stretches.length, size: pooledSize(pass, series) };
  return {
    filter,
    truth: { observables: truth.observables.length, formulas: formulaNames(truth) },
    table,
    values,
    counts,
    request: { estimates, states, chains: pass.chains, windows, covariances, nis, delays },
    starts: { nees: neesAt, nis: nisAt, switches: switchesAt },
    sizes: {
      sums,
      normalised: covariances ? states.length + length * estimates.length * JOINT_SCORES.length : 0,
      pooled: Math.ceil((pooled?.size ?? 0) / device.lanes),
    },
    pooled,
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
