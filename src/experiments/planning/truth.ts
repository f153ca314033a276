import { fingerprint } from '../../runtime/fingerprint.js';
import { dot, sum, toRows, transpose } from '../../numerics/linear-algebra.js';
import { quote } from '../../runtime/names.js';
import { MEGABYTE } from '../../runtime/sizes.js';
import type { Model, Solution } from '../../models/model.js';
import { areLogs, levelsOf } from '../../system/logs.js';
import { scheduledPeriods } from '../../system/schedule.js';
import { sampleBytes, simulatorOf, type SampleSource } from '../../system/simulation/source.js';
import type { Config } from '../config/read.js';
import type { Magnitude } from '../design.js';
import { MAX_SAMPLE_MEGABYTES } from '../limits.js';
import { modelIdentity } from './models.js';
import type { SharedInputs, Solved } from './regressors.js';

const PERIODS_FOR_MAGNITUDE = 200;

export interface ScoredState {
  readonly name: string;
  /** What its errors are divided by. */
  readonly scale: number;
  readonly magnitude: Magnitude;
}

/** A true model, and what is scored of it. */
export interface Calibration {
  readonly name: string;
  /** Its samples are as long as the longest of the config's lengths. */
  readonly source: SampleSource;
  /** The scored states, in the order of `source.states`. */
  readonly states: readonly ScoredState[];
  readonly chains: readonly string[];
  /** The states of each vector. */
  readonly vectors: ReadonlyMap<string, readonly string[]>;
  /** [period] of each regressor of the experiment. */
  readonly regressors: SharedInputs['columns'];
  readonly identity: string;
}

/** The state's steady state. Where regimes have their own, it is their mean under the starting probabilities. */
function steadyStateScale(config: Config, solution: Solution, state: number): number {
  const { system, steadyState, levelScales } = solution;
  if (!steadyState) config.refuse(['scale'], 'this model has no steady state. Use "scale: none".');
  // Under Dynare's loglinear, a solution gives its steady state in logs.
  const isLog = !levelScales && areLogs(system, [state])[0];
  const values = steadyState.map((regime) => (isLog ? Math.exp(regime[state]) : regime[state]));
  const mean = values.every((value) => value === values[0])
    ? values[0]
    : dot(values, system.initial.probabilities);
  if (Math.abs(mean) > 1e-12) return Math.abs(mean);
  return config.refuse(
    ['scale'],
    `the steady state of ${quote(system.states[state])} is 0, so its errors cannot be divided by it. ` +
      'Leave it out of "variables", or use "scale: none".',
  );
}

function magnitudes(source: SampleSource): Magnitude[] {
  const { system, states, burnIn, feedback, length } = source;
  // Lagged observables may explode beyond the periods that are asked for.
  const periods = Math.min(PERIODS_FOR_MAGNITUDE, feedback ? length : scheduledPeriods(system));
  const paths = simulatorOf({ ...source, length: periods, burnIn: Math.min(burnIn, 1000) })(0).states;
  return transpose(levelsOf(toRows(paths, periods), areLogs(system, states))).map((path) => {
    const mean = sum(path) / periods;
    const spread = Math.sqrt(sum(path.map((value) => (value - mean) ** 2)) / periods);
    return Number.isFinite(spread) ? { level: Math.abs(mean), spread } : { level: 0, spread: 0 };
  });
}

export function describeTruth(
  config: Config,
  name: string,
  model: Model,
  { solution, feedback, held, tails }: Solved & Pick<SampleSource, 'held' | 'tails'>,
  variables: readonly string[],
  shared: SharedInputs,
): Calibration {
  const { seed, lengths, scale: scaling } = config.settings;
  const { system } = solution;
  const burnIn = system.origin?.burnIn === false ? 0 : config.settings.burn_in;
  const names = variables.filter((variable) => model.states.includes(variable));
  const states = names.map((state) => system.states.indexOf(state));
  const source = { system, states, seed, burnIn, length: Math.max(...lengths), feedback, held, tails };
  if (scaling !== 'none' && (model.dependence.matrices || model.dependence.feedback !== 'none')) {
    config.refuse(
      ['scale'],
      'this model varies with the data, so it has no steady state. Use "scale: none".',
    );
  }

  const megabytes = Math.ceil(sampleBytes(source) / MEGABYTE);
  if (megabytes > MAX_SAMPLE_MEGABYTES) {
    config.refuse(
      ['lengths'],
      `one sample would take ${megabytes} MB, and the limit is ${MAX_SAMPLE_MEGABYTES} MB. ` +
        'Use fewer periods or fewer variables.',
    );
  }
  return {
    name,
    source,
    states: magnitudes(source).map(({ level, spread }, index) => {
      const scale = scaling === 'none' ? 1 : steadyStateScale(config, solution, states[index]);
      return { name: names[index], scale, magnitude: { level: level / scale, spread: spread / scale } };
    }),
    chains: variables.filter((variable) => !names.includes(variable)),
    vectors: config.settings.vectors ?? new Map(),
    regressors: shared.columns,
    identity: fingerprint(
      [modelIdentity(model), String(seed), burnIn, scaling, names, ...(config.settings.vectors ?? [])].concat(
        shared.fingerprint ?? [],
        held || tails ? [[held, tails]] : [],
      ),
    ),
  };
}
