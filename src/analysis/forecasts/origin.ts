// A forecast's origin: the mixture that the filter holds in the last period of the data, as the start of a new task.
import type { EngineInfo, EstimateArrays, FilterTask } from '../../kernels/engine.js';
import { familyOf } from '../../kernels/filters/filters.js';
import { componentsAt, countComponents, type Component } from '../../kernels/moments.js';
import { givesMixtures } from '../../kernels/outputs.js';
import { patternsOf, scheduleFrom } from '../../system/schedule.js';
import { laggedStates } from '../../system/stationary/lagged-block.js';
import type { InitialState, SwitchingSystem } from '../../system/system.js';
import type { RunTask } from '../result.js';

/** The engine returns each component's covariance in every period, though only the last is used. */
const MOMENTS = { usual: 2e6, most: 4e7 };

export interface ForecastOrigin {
  readonly components: readonly Component[];
  /** The task that predicts the last period again, and those after it. No two of the components share a regime. */
  readonly onwardFrom: (components: readonly Component[]) => FilterTask;
}

export const laggedIn = (system: SwitchingSystem): number[] =>
  laggedStates(patternsOf(system).map(({ T }) => T));

const momentsPerComponent = (joint: SwitchingSystem, length: number): number =>
  length * Math.max(1, laggedIn(joint).length ** 2);

export const hasRoomForOrigin = (joint: SwitchingSystem, length: number): boolean =>
  joint.regimes.length * momentsPerComponent(joint, length) <= MOMENTS.most;

/** The start that the components give the periods after them, to which only the lagged states matter. */
function startFrom(components: readonly Component[], system: SwitchingSystem): InitialState {
  const lagged = laggedIn(system);
  const places = system.states.map((_, state) => lagged.indexOf(state));
  const own = system.regimes.map((_, regime) => components.find((component) => component.regime === regime));
  return {
    period: 1,
    probabilities: own.map((one) => one?.probability ?? 0),
    means: own.map((one) => places.map((at) => one?.means[at] ?? 0)),
    covariances: own.map((one) =>
      places.map((row) => places.map((column) => one?.covariance?.[row]?.[column] ?? 0)),
    ),
  };
}

/** `forecasting` covers the data and `horizon` periods more. The origin has a component for each regime, or up to `most`. */
export async function findOrigin(
  forecasting: FilterTask,
  horizon: number,
  most: number,
  run: RunTask,
): Promise<ForecastOrigin> {
  const [joint] = forecasting.systems;
  const [width, length] = [joint.observables.length, forecasting.length - horizon];
  const { estimates } = await run({
    ...forecasting,
    length,
    observations: forecasting.observations.subarray(0, length * width),
    estimates: ['updated'],
    states: laggedIn(joint),
    covariances: true,
    components: countComponents(
      forecasting,
      Math.min(most, MOMENTS.usual / momentsPerComponent(joint, length)),
    ),
  });
  const schedule = scheduleFrom(joint, length - 1);
  return {
    components: componentsAt(estimates[0], length - 1, length),
    onwardFrom: (components) => ({
      ...forecasting,
      systems: [{ ...joint, initial: startFrom(components, joint), schedule }],
      filter: { family: 'imm', order: 1 },
      length: horizon + 1,
      // The components have seen the last period's data. Any conditions follow.
      observations: forecasting.observations.slice((length - 1) * width).fill(NaN, 0, width),
    }),
  };
}

/**
 * The estimates of a task that ends with the `horizon` periods of the forecast. A filter that pools all regimes would
 * forget at each step how the states go with the regime, so `imm(1)`, which does not, takes over at its origin.
 */
export async function predictAhead(
  forecasting: FilterTask,
  horizon: number,
  run: RunTask,
  engine: EngineInfo,
): Promise<{ predicted: EstimateArrays; length: number }> {
  const { filter, systems, length } = forecasting;
  const regimes = systems[0].regimes.length;
  // A model that depends on the state keeps its own filter, whose moments are approximate in any case.
  const pools =
    regimes > 1 && !systems[0].formulas && familyOf(filter).branching(filter.order, regimes).pooled > 0;
  const origin =
    pools && givesMixtures(engine) && hasRoomForOrigin(systems[0], length - horizon)
      ? await findOrigin(forecasting, horizon, regimes, run)
      : undefined;
  const task = origin?.onwardFrom(origin.components) ?? forecasting;
  return { predicted: (await run(task)).estimates[0], length: task.length };
}
