// Along a path of regimes a forecast is normal. Its quantiles are those of the mixture over the paths. Conditions
// are data of the future: each path is smoothed on them, and weighed by their likelihood along it.
import { maximum, sum, tabulate, type Matrix } from '../../numerics/linear-algebra.js';
import type { EngineInfo, EstimateArrays, FilterTask } from '../../kernels/engine.js';
import { givesMixtures } from '../../kernels/outputs.js';
import { areLogs } from '../../system/logs.js';
import { transitionInto } from '../../system/schedule.js';
import type { SwitchingSystem } from '../../system/system.js';
import { mixtureQuantile, type Normal } from '../normal-mixture.js';
import type { RunTask } from '../result.js';
import { futurePaths, guidedPaths } from './future-paths.js';
import { findOrigin, hasRoomForOrigin, laggedIn } from './origin.js';
import { componentsAt, countComponents } from '../../kernels/moments.js';
import { wrapAngle } from '../../system/formulas.js';

interface Wish {
  readonly horizon: number;
  readonly levels: readonly number[];
  /** [period][regime]: the probabilities given the conditions, if there are any. */
  readonly guide?: Matrix;
}

const PATHS = { most: 4096, fewest: 256 };
/** Paths × periods × observables: under a second's work. */
const MOST_COMPONENTS = 400_000;
/** The engine's multiplications along all paths: about a second's work, and the most that the fewest paths may take. */
const MULTIPLICATIONS = { usual: 2e9, most: 2e10 };
/** Each component of the last period takes a call of the engine. */
const MOST_ORIGINS = 256;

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
  if (regimes === 1 || joint.formulas) return undefined;
  if (!givesMixtures(engine)) return `the ${engine.name} engine gives none`;
  if (!hasRoomForOrigin(joint, length)) return 'the data are too long for a model of this size';
  const paths = Math.min(PATHS.fewest, regimes ** (horizon + 1));
  return paths * multiplicationsPerPath(joint, horizon) > MULTIPLICATIONS.most
    ? 'it is too long for a model of this size'
    : undefined;
}

/** [period][observable][level], from the moments of the last `horizon` periods along each path. */
export function quantilesOver(
  { means, variances = means }: Pick<EstimateArrays, 'means' | 'variances'>,
  probabilities: readonly number[],
  { length, states, systems: [joint] }: Pick<FilterTask, 'length' | 'states' | 'systems'>,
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

/** Paths that have not yet parted are neighbours, and make one component. */
function mixtureOver(
  probabilities: readonly number[],
  momentsOf: (path: number) => [number, number],
): Normal[] {
  const mixture: { -readonly [Key in keyof Normal]: number }[] = [];
  probabilities.forEach((probability, path) => {
    const [mean, variance] = momentsOf(path);
    const [last, deviation] = [mixture.at(-1), Math.sqrt(Math.max(0, variance))];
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
  const { horizon, guide } = wish;
  const [joint] = forecasting.systems;
  const width = joint.observables.length;
  const affordable = Math.min(
    MOST_COMPONENTS / (horizon * width),
    MULTIPLICATIONS.usual / multiplicationsPerPath(joint, horizon),
  );
  const most = Math.max(PATHS.fewest, Math.min(PATHS.most, Math.floor(affordable)));
  // The last period's histories are told apart only as far as every path from them can still be followed.
  const mostOrigins = Math.min(MOST_ORIGINS, most / joint.regimes.length ** horizon);
  const { components, onwardFrom } = await findOrigin(forecasting, horizon, mostOrigins, run);

  const last = forecasting.length - horizon - 1;
  const transitions = tabulate(horizon, (step) => transitionInto(joint, last + 1 + step));
  const fromComponents = components.map(({ regime }) => transitions[0][regime]);
  const first = components.map(({ probability }) => probability);
  const moves = transitions.with(0, fromComponents);
  const paths = guide ? guidedPaths(first, moves, most, guide) : futurePaths(first, moves, most);
  const { regimes } = paths;
  const logWeights = paths.probabilities.map(Math.log);

  const [length, states] = [horizon + 1, forecasting.states.slice(-width)];
  const [means, variances] = [0, 0].map(() => new Float64Array(regimes.length * width));
  // A path begins with its component's index, and the paths of one component are neighbours.
  for (let from = 0, to = 0; from < regimes.length; from = to) {
    const component = components[regimes[from]];
    for (const index = regimes[from]; regimes[to] === index; to += length) regimes[to] = component.regime;
    const { estimates, logLikelihoods } = await run({
      ...onwardFrom([{ ...component, probability: 1 }]),
      filter: { family: 'known-regimes', order: 1 },
      samples: (to - from) / length,
      regimePaths: regimes.subarray(from, to),
      states,
    });
    means.set(estimates[0].means, from * width);
    variances.set(estimates[0].variances!, from * width);
    logLikelihoods.forEach((value, path) => (logWeights[from / length + path] += value));
  }
  const largest = maximum(logWeights);
  const weights = logWeights.map((value) => Math.exp(value - largest));
  const total = sum(weights);
  const probabilities = guide ? weights.map((weight) => weight / total) : paths.probabilities;
  return quantilesOver({ means, variances }, probabilities, { length, states, systems: [joint] }, wish);
}

/**
 * [period][observable][level], for a model that depends on the state. Its forecast is normal along no path, so this
 * takes the filter's own mixture. An angle's quantiles lie around its wrapped mean, and so may pass ±π.
 */
export async function quantilesOfFilter(
  forecasting: FilterTask,
  { horizon, levels }: Wish,
  run: RunTask,
): Promise<Matrix[]> {
  const {
    length,
    systems: [joint],
  } = forecasting;
  const states = forecasting.states.slice(-joint.observables.length);
  const components = countComponents(forecasting, MOST_COMPONENTS / (length * states.length));
  const [predicted] = (await run({ ...forecasting, states, components })).estimates;
  return tabulate(horizon, (step) => {
    const period = length - horizon + step;
    const parts = componentsAt(predicted, period, length);
    return areLogs(joint, states).map((isLog, at) => {
      const centre = predicted.means[period * states.length + at];
      const turns = joint.formulas?.angles?.includes(at) ? wrapAngle(centre) - centre : 0;
      const mixture = parts.map(({ probability, means, variances }) => ({
        probability,
        mean: means[at] + turns,
        deviation: Math.sqrt(variances[at]),
      }));
      return levels.map((level) => mixtureQuantile(mixture, level)).map(isLog ? Math.exp : Number);
    });
  });
}
