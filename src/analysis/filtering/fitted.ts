// The one-step predictions of the observables, and the residuals that they leave.
import { dot, tabulate, toRows, type Matrix } from '../../numerics/linear-algebra.js';
import { oncePerObject } from '../../runtime/lazy.js';
import type { EngineInfo, EstimateArrays, FilterTask } from '../../kernels/engine.js';
import { tellsDiffuseness } from '../../kernels/diffuse-doubts.js';
import { componentsAt, countComponents } from '../../kernels/moments.js';
import { givesMixtures } from '../../kernels/outputs.js';
import { areLogs, levelsOf, levelVariances } from '../../system/logs.js';
import { equationsAt } from '../../system/schedule.js';
import type { SwitchingSystem } from '../../system/system.js';
import { withObservablesAsStates } from '../joint-system.js';
import { normalScore } from '../normal-mixture.js';
import type { Fitted, ResidualTests, RunTask } from '../result.js';
import type { DataPass } from './plan.js';
import { testResiduals } from './residual-tests.js';
import { wrapAngles } from '../../system/formulas.js';

/** On an engine whose start is only wide, a prediction is diffuse if a wider start widens it by this share. */
const WIDENING = 4;
const LEAST_CHANGE = 1e-2;
/** The most periods × observables × histories that quantile residuals tell apart, which take under a second. */
const MOST_NORMALS = 1_000_000;

/** All are [period][observable], in the units that the engine works in. */
export interface FittedArrays extends Record<keyof Fitted, Float64Array> {
  readonly isLog: readonly boolean[];
}

/** The observables as states. A start about period 1 must then say what it predicts of them. */
const jointSystem = oncePerObject((system: SwitchingSystem): SwitchingSystem => {
  const joint = withObservablesAsStates(system);
  const { initial } = system;
  if (initial.period === 0) return joint;
  const own = system.states.length;
  const starts = equationsAt(system, 0).map(({ c_y, Z, g }, regime) => {
    const [mean, P] = [initial.means[regime], initial.covariances[regime]];
    const variance = (at: number): number =>
      dot(
        Z[at],
        P.map((row) => dot(row, Z[at])),
      ) + dot(g[at], g[at]);
    return {
      mean: [...mean, ...Z.map((row, at) => c_y[at] + dot(row, mean))],
      covariance: joint.initial.covariances[regime].map((row, at) =>
        at < own ? row : row.with(at, variance(at - own)),
      ),
    };
  });
  const [means, covariances] = [starts.map(({ mean }) => mean), starts.map(({ covariance }) => covariance)];
  return { ...joint, initial: { ...initial, means, covariances } };
});

/** [observable]: 1 where a start about period 1 leaves it diffuse, which the joint system's start cannot say. */
function diffuseAtStart(system: SwitchingSystem): number[] {
  const { diffuse = [], probabilities } = system.initial;
  const possible = equationsAt(system, 0).filter((_, regime) => probabilities[regime] > 0);
  return system.observables.map((_, at) =>
    Number(possible.some(({ Z }) => diffuse.some((state) => Z[at][state] !== 0))),
  );
}

const withWiderStart = oncePerObject((system: SwitchingSystem): SwitchingSystem => {
  const { covariances, diffuse = [] } = system.initial;
  const wider = (P: Matrix): Matrix =>
    P.map((row, state) => (diffuse.includes(state) ? row.with(state, WIDENING * row[state]) : row));
  return { ...system, initial: { ...system.initial, covariances: covariances.map(wider) } };
});

function quantileResiduals(
  predicted: EstimateArrays,
  task: FilterTask,
  residuals: Float64Array,
): Float64Array {
  const { length, observations } = task;
  const width = observations.length / length;
  const scores = residuals.slice();
  for (let period = 0; period < length; period++) {
    const components = componentsAt(predicted, period, length);
    for (let at = 0, cell = period * width; at < width; at++, cell++) {
      if (Number.isNaN(scores[cell])) continue;
      const mixture = components.map(({ probability, means, variances }) => ({
        probability,
        mean: means[at],
        deviation: Math.sqrt(variances[at]),
      }));
      scores[cell] = normalScore(mixture, observations[cell]);
    }
  }
  return scores;
}

/** Predicts the observables of a pass over one series. */
export async function fitObservables(
  { data, task: given }: DataPass,
  run: RunTask,
  engine: EngineInfo,
): Promise<FittedArrays> {
  const [system] = given.systems;
  const states = system.observables.map((_, at) => system.states.length + at);
  const isMixture = system.regimes.length > 1 && givesMixtures(engine);
  const components = isMixture ? countComponents(given, MOST_NORMALS / given.observations.length) : undefined;
  const diffuseness = tellsDiffuseness(engine, given);
  const task: FilterTask = {
    ...given,
    estimates: ['predicted'],
    states,
    covariances: false,
    components,
    diffuseness,
  };
  const predict = async (one: SwitchingSystem): Promise<EstimateArrays> =>
    (await run({ ...task, systems: [jointSystem(one)] })).estimates[0];

  const predicted = await predict(system);
  const { means, variances = means, unknown } = predicted;
  // A prediction that is still diffuse leaves no residual.
  if (unknown && system.initial.period === 1) unknown.set(diffuseAtStart(system));
  const wider = system.initial.diffuse && !unknown && (await predict(withWiderStart(system))).variances;
  const residuals = given.observations.map((value, cell) => {
    const isDiffuse = wider ? wider[cell] > variances[cell] * (1 + LEAST_CHANGE) : unknown?.[cell];
    return isDiffuse ? NaN : (value - means[cell]) / Math.sqrt(variances[cell]);
  });
  for (const { period, observable, inMean } of data.unpredictable ?? []) {
    variances[period * states.length + observable] = NaN;
    if (inMean) means[period * states.length + observable] = NaN;
  }
  return {
    observables: wrapAngles(system, means, states.length),
    variances,
    residuals,
    quantileResiduals: isMixture ? quantileResiduals(predicted, task, residuals) : residuals,
    isLog: areLogs(jointSystem(system), states),
  };
}

export function toFitted({ isLog, ...arrays }: FittedArrays): Fitted {
  const rows = (name: keyof Fitted): Matrix => toRows(arrays[name], arrays[name].length / isLog.length);
  const [means, variances] = [rows('observables'), rows('variances')];
  const hasLogs = isLog.includes(true);
  return {
    observables: hasLogs ? levelsOf(means, isLog) : means,
    variances: hasLogs ? levelVariances(means, variances, isLog) : variances,
    residuals: rows('residuals'),
    quantileResiduals: rows('quantileResiduals'),
  };
}

/** Each observable's tests, over all the groups. The first `skip` periods of each are left out. */
export function testFit(
  observables: readonly string[],
  groups: readonly FittedArrays[],
  skip: number,
): ResidualTests[] {
  const width = observables.length;
  const column = (cells: Float64Array, at: number): Float64Array =>
    width === 1
      ? cells.subarray(skip)
      : Float64Array.from(
          tabulate(cells.length / width - skip, (period) => cells[(skip + period) * width + at]),
        );
  return observables.map((name, at) =>
    testResiduals(
      name,
      groups.map(({ residuals }) => column(residuals, at)),
      groups.map(({ quantileResiduals }) => column(quantileResiduals, at)),
    ),
  );
}
