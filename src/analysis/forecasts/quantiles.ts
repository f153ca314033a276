// Along a path of regimes a forecast is normal. Its quantiles are those of the mixture over the paths.
import { tabulate, type Matrix } from '../../numerics/linear-algebra.js';
import type { EngineInfo, EstimateArrays, FilterTask } from '../../kernels/engine.js';
import { componentsAt, type Component } from '../../kernels/moments.js';
import { givesMixtures } from '../../kernels/outputs.js';
import { areLogs } from '../../system/logs.js';
import { patternsOf, scheduleFrom, transitionInto } from '../../system/schedule.js';
import { laggedStates } from '../../system/stationary/lagged-block.js';
import type { InitialState, SwitchingSystem } from '../../system/system.js';
import { mixtureQuantile, type Normal } from '../normal-mixture.js';
import type { RunTask } from '../result.js';
import { futurePaths } from './future-paths.js';

interface Wish {
  readonly horizon: number;
  readonly levels: readonly number[];
}

const PATHS = { most: 4096, fewest: 256 };
/** Paths × periods × observables: under a second's work. */
const MOST_COMPONENTS = 400_000;
/** Of the engine, along all paths: about a second's work, and the most that the fewest paths may take. */
const MULTIPLICATIONS = { usual: 2e9, most: 2e10 };
/** The engine returns each regime's covariance in every period, though only the last is used. */
const MOST_MOMENTS = 4e7;

const laggedIn = (system: SwitchingSystem): number[] => laggedStates(patternsOf(system).map(({ T }) => T));

function multiplicationsPerPath(joint: SwitchingSystem, horizon: number): number {
  return (horizon + 1) * joint.regimes.length * (laggedIn(joint).length + joint.observables.length) ** 3;
}

/** Why a forecast can have no quantiles, if it cannot. */
export function whyNoQuantiles(
  joint: SwitchingSystem,
  length: number,
  horizon: number,
  engine: EngineInfo,
): string | undefined {
  const regimes = joint.regimes.length;
  if (regimes === 1) return undefined;
  if (!givesMixtures(engine)) return `the ${engine.name} engine gives none`;
  if (length * regimes * laggedIn(joint).length ** 2 > MOST_MOMENTS)
    return 'the data are too long for a model of this size';
  const paths = Math.min(PATHS.fewest, regimes ** (horizon + 1));
  return paths * multiplicationsPerPath(joint, horizon) > MULTIPLICATIONS.most
    ? 'it is too long for a model of this size'
    : undefined;
}

/** [period][observable][level], from the moments of the last `horizon` periods along each path. */
export function quantilesOver(
  { means, variances = means }: EstimateArrays,
  probabilities: readonly number[],
  { length, states, systems: [joint] }: FilterTask,
  { horizon, levels }: Wish,
): Matrix[] {
  const first = states.length - joint.observables.length;
  return tabulate(horizon, (step) =>
    areLogs(joint, states.slice(first)).map((isLog, observable) => {
      const cell = (path: number): number =>
        ((path + 1) * length - horizon + step) * states.length + first + observable;
      const mixture = mixtureOver(probabilities, (path) => [means[cell(path)], variances[cell(path)]]);
      const quantiles = levels.map((level) => mixtureQuantile(mixture, level));
      return isLog ? quantiles.map(Math.exp) : quantiles;
    }),
  );
}

/** A start about the last period filtered. Only the `lagged` states matter to those that follow. */
function startFrom(
  components: readonly Component[],
  lagged: readonly number[],
  system: SwitchingSystem,
): InitialState {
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

/** Paths that have not yet parted are neighbours, and make one component. */
function mixtureOver(
  probabilities: readonly number[],
  momentsOf: (path: number) => [number, number],
): Normal[] {
  const mixture: { -readonly [Key in keyof Normal]: number }[] = [];
  probabilities.forEach((probability, path) => {
    const [mean, variance] = momentsOf(path);
    const [last, deviation] = [mixture.at(-1), Math.sqrt(variance)];
    if (last?.mean === mean && last.deviation === deviation) last.probability += probability;
    else mixture.push({ probability, mean, deviation });
  });
  return mixture;
}

/**
 * [period][observable][level]. `forecasting` is the task over the data and the `horizon` periods after them, whose
 * last states are the observables.
 */
export async function forecastQuantiles(
  forecasting: FilterTask,
  wish: Wish,
  run: RunTask,
): Promise<Matrix[]> {
  const { horizon } = wish;
  const [joint] = forecasting.systems;
  const width = joint.observables.length;
  const last = forecasting.length - horizon - 1;
  const filtering = {
    ...forecasting,
    length: last + 1,
    observations: forecasting.observations.subarray(0, (last + 1) * width),
  };
  const lagged = laggedIn(joint);
  const [updated] = (
    await run({ ...filtering, estimates: ['updated'], states: lagged, covariances: true, byRegime: true })
  ).estimates;
  const initial = startFrom(componentsAt(updated, last, filtering.length), lagged, joint);

  const affordable = Math.min(
    MOST_COMPONENTS / (horizon * width),
    MULTIPLICATIONS.usual / multiplicationsPerPath(joint, horizon),
  );
  const most = Math.max(PATHS.fewest, Math.min(PATHS.most, Math.floor(affordable)));
  const transitions = tabulate(horizon, (step) => transitionInto(joint, last + 1 + step));
  const { regimes, probabilities } = futurePaths(initial.probabilities, transitions, most);
  const length = horizon + 1;
  const states = forecasting.states.slice(-width);
  const task: FilterTask = {
    systems: [{ ...joint, initial, schedule: scheduleFrom(joint, last) }],
    filter: { family: 'known-regimes', order: 1 },
    samples: probabilities.length,
    length,
    observations: new Float64Array(length * width).fill(NaN),
    regimePaths: regimes,
    estimates: ['predicted'],
    states,
    variances: true,
  };
  return quantilesOver((await run(task)).estimates[0], probabilities, task, wish);
}
