// The exact long-run moments of states and observables, and what their variances are due to.
import {
  columnOf,
  dot,
  indices,
  sum,
  tabulate,
  zeroVector,
  type Matrix,
  type Vector,
} from '../../numerics/linear-algebra.js';
import { stationaryMoments, type Moments } from '../../system/stationary/moments.js';
import type { RegimeMatrices, SwitchingSystem } from '../../system/system.js';
import { ergodicDistribution, type ErgodicDistribution } from '../ergodic.js';
import { applied, expectedPaths, minus, plus, weightedSum } from '../expectations.js';
import { partName } from './parts.js';
import { stationaryPart } from './stationary-part.js';
import { refuseFormulas } from '../../system/formulas.js';

const LAGS = 5;
/** A standard deviation below this share of the mean is the rounding of a constant. */
const ROUNDING = 1e-11;

/**
 * The moments of the states, or of the observables. NaN stands for what a constant, or a variable with a unit root,
 * lacks.
 */
export interface VariableMoments {
  readonly names: readonly string[];
  readonly means: Vector;
  readonly covariance: Matrix;
  /** [variable][lag − 1], up to lag 5. */
  readonly autocorrelations: Matrix;
  /** [variable][part]: shares of the variance, which sum to 1. Null where it was left out. */
  readonly varianceDecomposition: Matrix | null;
}

/** The moments in the long run, over all regimes together. */
export interface ErgodicMoments {
  /** [regime] */
  readonly probabilities: Vector;
  /** The shocks, then `switching` and `measurement error` where the model has them. */
  readonly parts: readonly string[];
  /** The variables whose moments are those of their logarithms. */
  readonly logVariables: readonly string[];
  readonly states: VariableMoments;
  readonly observables: VariableMoments;
}

type Kind = 'states' | 'observables';

/** The moments of some variables given one regime, with their covariance with the states. */
interface Conditional {
  readonly mean: Vector;
  readonly covariance: Matrix;
  readonly withStates: Matrix;
}

/** [regime] */
function conditionals(kind: Kind, regimes: readonly RegimeMatrices[], moments: Moments): Conditional[] {
  return regimes.map(({ c_y, Z, g }, regime) => {
    const [mean, P] = [moments.means[regime], moments.covariances[regime]];
    if (kind === 'states') return { mean, covariance: P, withStates: P };
    const withStates = Z.map((row) => applied(P, row));
    const covariance = withStates.map((row, at) => plus(applied(Z, row), applied(g, g[at])));
    return { mean: plus(c_y, applied(Z, mean)), covariance, withStates };
  });
}

/** The variance within regimes and the spread between them. */
function overRegimes(given: readonly Conditional[], probabilities: Vector): Omit<Conditional, 'withStates'> {
  const size = given[0].mean.length;
  const mean = weightedSum(size, probabilities, (regime) => given[regime].mean);
  const gaps = given.map((own) => minus(own.mean, mean));
  const covariance = tabulate(size, (row) =>
    weightedSum(size, probabilities, (regime) =>
      given[regime].covariance[row].map((value, column) => value + gaps[regime][row] * gaps[regime][column]),
    ),
  );
  return { mean, covariance };
}

/** Cov(z_{t+k}, z_t), by carrying E[α_t (z_t − E z) 1{s_t}] forward as if it were a mean. */
function autocovariances(
  system: SwitchingSystem,
  { probabilities, means }: ErgodicDistribution,
  gaps: Vector,
  withStates: Matrix,
): Record<Kind, Matrix> {
  const first = {
    probabilities: gaps.map((gap, regime) => probabilities[regime] * gap),
    states: withStates.map((row, regime) =>
      row.map((value, state) => probabilities[regime] * (value + means[regime][state] * gaps[regime])),
    ),
  };
  return expectedPaths(system, first, LAGS);
}

/** The same system about its mean, so that a large level costs the autocovariances no digits. */
function centred(
  system: SwitchingSystem,
  ergodic: ErgodicDistribution,
): [SwitchingSystem, ErgodicDistribution] {
  const centre = weightedSum(system.states.length, ergodic.probabilities, (regime) => ergodic.means[regime]);
  const levels = system.matrices.map(({ c_y, Z }) => plus(c_y, applied(Z, centre)));
  const matrices = system.matrices.map((regime, index) => ({
    ...regime,
    c_alpha: minus(plus(regime.c_alpha, applied(regime.T, centre)), centre),
    c_y: minus(levels[index], levels[0]),
  }));
  return [
    { ...system, matrices },
    { ...ergodic, means: ergodic.means.map((mean) => minus(mean, centre)) },
  ];
}

/** Each part's name, and the equations with that source of variance alone. They are uncorrelated, so they add up. */
function sourcesOfVariance({ matrices, shocks }: SwitchingSystem): [string, RegimeMatrices[]][] {
  const only = (kept: (regime: RegimeMatrices) => Partial<RegimeMatrices>): RegimeMatrices[] =>
    matrices.map((regime) => {
      const { T, Z } = regime;
      const [c_alpha, c_y] = [zeroVector(T.length), zeroVector(Z.length)];
      return { T, Z, c_alpha, c_y, R: T.map(() => [0]), g: Z.map(() => []), ...kept(regime) };
    });
  const sources = shocks.map((name, shock): [string, RegimeMatrices[]] => [
    name,
    only(({ R }) => ({ R: R.map((row) => [row[shock]]) })),
  ]);
  if (matrices.length > 1) {
    sources.push([partName('switching', shocks), only(({ c_alpha, c_y }) => ({ c_alpha, c_y }))]);
  }
  if (matrices.some(({ g }) => g.some((row) => dot(row, row) > 0))) {
    sources.push([partName('measurement error', shocks), only(({ g }) => ({ g }))]);
  }
  return sources;
}

/** [part][variable] of each kind, or nothing if a part's moments cannot be found. */
function variancesByPart(
  sources: readonly RegimeMatrices[][],
  { weights, probabilities }: ErgodicDistribution,
): Record<Kind, Vector>[] | undefined {
  const parts = sources.map((regimes) => {
    const moments = stationaryMoments(regimes, weights);
    if (!moments) return undefined;
    const variances = (kind: Kind): Vector =>
      overRegimes(conditionals(kind, regimes, moments), probabilities).covariance.map((row, at) =>
        Math.max(row[at], 0),
      );
    return { states: variances('states'), observables: variances('observables') };
  });
  return parts.every((part) => part !== undefined) ? parts : undefined;
}

/** The moments of the first `declared` states and of the observables, or null where none has an ergodic distribution. */
export function momentsOfSystem(
  whole: SwitchingSystem,
  declared: number,
  { decompose = true }: { readonly decompose?: boolean } = {},
): ErgodicMoments | null {
  refuseFormulas(whole, 'it has no ergodic moments in closed form. Simulate it instead.');
  const { system, ...settles } = stationaryPart(whole);
  if (![...settles.states.slice(0, declared), ...settles.observables].includes(true)) return null;
  const ergodic = ergodicDistribution(system);
  if (!ergodic) return null;
  const sources = sourcesOfVariance(system);
  const equations = sources.map(([, regimes]) => regimes);
  const byPart = decompose ? variancesByPart(equations, ergodic) : undefined;
  const aboutMean = centred(system, ergodic);
  const { probabilities } = ergodic;

  const momentsOf = (kind: Kind, names: readonly string[]): VariableMoments => {
    const given = conditionals(kind, system.matrices, ergodic);
    const { mean, covariance } = overRegimes(given, probabilities);
    const varies = (at: number): boolean =>
      settles[kind][at] && covariance[at][at] > (ROUNDING * mean[at]) ** 2;
    const shares = (values: Vector, total: number, at: number): Vector =>
      values.map((value) => (varies(at) ? value / total : NaN));
    const reported = indices(names.length);
    const autocorrelations = reported.map((at) => {
      const gaps = given.map((own) => own.mean[at] - mean[at]);
      const paths = autocovariances(
        ...aboutMean,
        gaps,
        given.map(({ withStates }) => withStates[at]),
      );
      return shares(columnOf(paths[kind], at).slice(1), covariance[at][at], at);
    });
    const variances = byPart && reported.map((at) => byPart.map((part) => part[kind][at]));
    return {
      names,
      means: reported.map((at) => (settles[kind][at] ? mean[at] : NaN)),
      covariance: reported.map((row) =>
        reported.map((at) => (settles[kind][row] && settles[kind][at] ? covariance[row][at] : NaN)),
      ),
      autocorrelations,
      varianceDecomposition: variances
        ? reported.map((at) => shares(variances[at], sum(variances[at]), at))
        : null,
    };
  };
  return {
    probabilities,
    parts: sources.map(([name]) => name),
    logVariables: (system.logs?.states ?? []).filter((at) => at < declared).map((at) => system.states[at]),
    states: momentsOf('states', system.states.slice(0, declared)),
    observables: momentsOf('observables', system.observables),
  };
}
