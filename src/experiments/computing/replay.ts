import { tabulate, toRows, transpose } from '../../numerics/linear-algebra.js';
import type { ParameterEstimate } from '../../estimation/result.js';
import type { Engine, EstimateArrays } from '../../kernels/engine.js';
import { sliceOutput } from '../../kernels/outputs.js';
import type { Range } from '../design.js';
import { marginal } from '../../system/chains.js';
import { areLogs, levelsOf, observedInLogs } from '../../system/logs.js';
import { chainRegimes } from '../../system/system.js';
import type { ExperimentPlan } from '../planning/plan.js';
import type { Pass } from '../planning/sweep.js';
import { simulatorOf } from '../../system/simulation/source.js';
import { Inputs } from '../../kernels/sweeps/inputs.js';
import { stateLogs } from '../../kernels/sweeps/logs.js';
import { outsideOutput } from './outside.js';
import { reasonFor, requestFor } from './scoring.js';

type Paths = ReadonlyMap<string, readonly number[]>;

export interface EstimatedPaths {
  readonly states: Paths;
  /** Chain → [regime][period] */
  readonly probabilities: ReadonlyMap<string, readonly (readonly number[])[]>;
}

/** One sample as one pass saw it: paths by period, under their names, in levels. */
export interface Replay {
  /** Chain → the position of its regime. */
  readonly regimes: Paths;
  readonly observations: Paths;
  readonly states: Paths;
  /** The paths by the name of the estimate. There are none if the filter failed. */
  readonly estimates: ReadonlyMap<string, EstimatedPaths>;
  /** In a study, this is the sample's fit, at which it was filtered. */
  readonly parameters?: ReadonlyMap<string, ParameterEstimate>;
  readonly failure?: string;
}

/** [period][name], stored flat, as a path in levels under each name. */
function pathsByName(
  values: Float64Array,
  names: readonly string[],
  isLog: readonly boolean[],
  length: number,
): Paths {
  const paths = transpose(levelsOf(toRows(values.subarray(0, length * names.length), length), isLog));
  return new Map(names.map((name, at) => [name, paths[at]]));
}

/** [regime of one chain][period] */
function chainPaths(joint: Float64Array, regimeOf: readonly number[], size: number): number[][] {
  const rows = toRows(joint, joint.length / regimeOf.length);
  return transpose(rows.map((row) => marginal(row, regimeOf, size)));
}

/** The samples of a range, which count from 0. */
export async function replayRange(
  plan: ExperimentPlan,
  pass: Pass,
  { from, to }: Range,
  engine: Engine,
  signal?: AbortSignal,
): Promise<Replay[]> {
  const { calibration, alignment, key } = pass;
  const { source } = calibration;
  const { chains, observables } = source.system;
  const samples = tabulate(to - from, (at) => simulatorOf(source)(from + at));
  const inputs = new Inputs(source, samples, from);
  const request = requestFor(plan, pass, []);
  const task = { ...inputs.task(request), variances: false, covariances: false, nis: false, signal };
  const output = pass.outside ? outsideOutput(pass, task) : await engine.filter(task);

  const { believed } = stateLogs(source, request);
  const statesInLogs = areLogs(source.system, source.states);
  const losses = inputs.losses(request, engine.info);
  const namesOf = (states: readonly { name: string }[]): string[] => states.map(({ name }) => name);
  const pathsOf = ({ means, probabilities }: EstimateArrays): EstimatedPaths => ({
    states: pathsByName(means, namesOf(alignment.states), believed, key.length),
    probabilities: new Map(
      alignment.chains.map(({ name, index, regimeOf }) => [
        name,
        chainPaths(probabilities, regimeOf, chains[index].regimes.length),
      ]),
    ),
  });
  return samples.map((sample, at) => {
    const failure = reasonFor(
      pass,
      output.failures.find((own) => own.sample === at),
      losses.get(at),
    );
    const estimates = failure ? [] : sliceOutput(output, at, at + 1).estimates;
    return {
      regimes: new Map(
        chains.map(({ name }, index) => {
          const regimeOf = chainRegimes(chains, index);
          return [name, Array.from(sample.regimes.subarray(0, key.length), (joint) => regimeOf[joint])];
        }),
      ),
      observations: pathsByName(sample.observations, observables, observedInLogs(source.system), key.length),
      states: pathsByName(sample.states, namesOf(calibration.states), statesInLogs, key.length),
      estimates: new Map(estimates.map((arrays, index) => [plan.estimates[index], pathsOf(arrays)])),
      failure,
    };
  });
}

/** `number` counts from 0. */
export async function replaySample(
  plan: ExperimentPlan,
  pass: Pass,
  number: number,
  engine: Engine,
  signal?: AbortSignal,
): Promise<Replay> {
  return (await replayRange(plan, pass, { from: number, to: number + 1 }, engine, signal))[0];
}
