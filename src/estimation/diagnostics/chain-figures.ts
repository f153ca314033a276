// From the chains of every run and basin to the posterior's figures.
import {
  columnOf,
  indices,
  maximum,
  minimum,
  sum,
  transpose,
  type Vector,
} from '../../numerics/linear-algebra.js';
import { normaliseLogWeights } from '../../numerics/resampling.js';
import type { Mixing, ModeChains } from '../posterior-result.js';
import type { Chains } from '../samplers/chains/chains.js';
import { leapfrogSteps } from '../samplers/chains/hamiltonian.js';
import type { PriorCounts, Target } from '../samplers/target.js';
import { logDensityUnder } from '../unconstrained/normal.js';
import type { Transform } from '../unconstrained/transform.js';
import { bridge, type Bridge } from './bridge.js';
import { mixingOf, overBasins } from './mixing.js';
import { describeRuns, type RunDraws, type Sampled } from './posterior-figures.js';

/** Chains go on until they are worth this many draws, and their R-hat is this low. */
const [AIMED_SIZE, AIMED_R_HAT] = [400, 1.04];
/** They also go on, with shorter steps, while more than this share of their transitions diverge. */
const AIMED_DIVERGENT = 0.01;
/** A lighter basin is held to a looser R-hat, in proportion. */
const FULL_MASS = 0.1;

interface BasinRun extends Bridge {
  readonly chains: Chains;
  /** These two are [transition and chain]. */
  readonly values: readonly Vector[];
  readonly logPosteriors: Vector;
}

/** This is what all runs have found in one basin. */
export interface Basin {
  readonly runs: readonly BasinRun[];
  readonly mass: number;
  /** [parameter] */
  readonly mixing: readonly Mixing[];
}

function describeRun(chains: Chains, transform: Transform): BasinRun {
  const { draws, proposed, metric } = chains;
  const logRatios = draws.map((row) =>
    row.map((one) => one.logDensity - logDensityUnder(metric, one.position)),
  );
  const transformed = draws.flat().map(({ position, logDensity }) => {
    const { values, logJacobian } = transform.at(position);
    return { values, logPosterior: logDensity - logJacobian };
  });
  return {
    chains,
    ...bridge(
      transpose(logRatios),
      proposed.map((logRatio) => logRatio ?? -Infinity),
    ),
    values: transformed.map(({ values }) => values),
    logPosteriors: transformed.map(({ logPosterior }) => logPosterior),
  };
}

/** Gives one parameter's draws as [chain][draw]. */
function byChain({ chains: { sites, draws }, values }: BasinRun, axis: number): Vector[] {
  return sites.map((_, chain) => draws.map((__, draw) => values[draw * sites.length + chain][axis]));
}

/** [run][basin] */
const sharesOf = (basins: readonly Pick<Basin, 'runs'>[]): Vector[] =>
  basins[0].runs.map((_, run) => normaliseLogWeights(basins.map(({ runs }) => runs[run].logMass)).weights);

export function describeBasins(all: readonly Chains[], transform: Transform): Basin[] {
  const basins = indices(maximum(all.map(({ basin }) => basin)) + 1).map((basin) => ({
    runs: all.filter((chains) => chains.basin === basin).map((chains) => describeRun(chains, transform)),
  }));
  const shares = sharesOf(basins);
  return basins.map(({ runs }, basin) => ({
    runs,
    mass: sum(columnOf(shares, basin)) / runs.length,
    mixing: runs[0].values[0].map((_, axis) => mixingOf(runs.flatMap((run) => byChain(run, axis)))),
  }));
}

function worstOf(mixing: readonly Mixing[]): Mixing {
  return {
    rHat: maximum(mixing.map(({ rHat }) => rHat)),
    bulkEffectiveSize: minimum(mixing.map(({ bulkEffectiveSize }) => bulkEffectiveSize)),
    tailEffectiveSize: minimum(mixing.map(({ tailEffectiveSize }) => tailEffectiveSize)),
  };
}

export function divergesOften({ runs }: Basin): boolean {
  const transitions = sum(runs.map(({ values }) => values.length));
  return sum(runs.map(({ chains }) => chains.divergent)) > AIMED_DIVERGENT * transitions;
}

export function mixesSlowly({ mass, mixing }: Basin): boolean {
  const { rHat, bulkEffectiveSize, tailEffectiveSize } = worstOf(mixing);
  return (
    Math.min(bulkEffectiveSize, tailEffectiveSize) < AIMED_SIZE * mass ||
    (rHat - 1) * Math.min(mass / FULL_MASS, 1) > AIMED_R_HAT - 1
  );
}

function describeChains({ runs, mixing }: Basin, searches: number): ModeChains {
  const total = (term: (chains: Chains) => number): number => sum(runs.map(({ chains }) => term(chains)));
  const [count, draws] = [total(({ sites }) => sites.length), runs[0].chains.draws.length];
  return {
    searches,
    count,
    draws,
    leapfrogSteps: total(leapfrogSteps) / runs.length,
    acceptance: total(({ accepted }) => accepted) / (count * draws),
    divergent: total(({ divergent }) => divergent),
    ...worstOf(mixing),
  };
}

/** `searches` counts, for each basin, the searches that found its mode. `priors` is [run]. */
export function summariseChains(
  found: readonly Basin[],
  { searches, priors }: { searches: readonly number[]; priors: readonly PriorCounts[] },
  target: Target,
  names: readonly string[],
): Sampled {
  const order = indices(found.length).sort((left, right) => found[right].mass - found[left].mass);
  const basins = order.map((basin) => found[basin]);
  const draws = sharesOf(basins).map((shares, run): RunDraws => {
    const own = basins.map(({ runs }) => runs[run]);
    return {
      values: own.flatMap(({ values }) => values),
      weights: own.flatMap(({ values }, basin) => values.map(() => shares[basin] / values.length)),
      modes: own.flatMap(({ values }, basin) => values.map(() => basin)),
      logPosteriors: own.flatMap(({ logPosteriors }) => logPosteriors),
      logMarginalLikelihood: normaliseLogWeights(own.map(({ logMass }) => logMass)).logSum,
      variance: sum(own.map(({ variance }, basin) => shares[basin] ** 2 * variance)),
      prior: priors[run],
    };
  });
  const shared = describeRuns(draws, target, names);
  const masses = basins.map(({ mass }) => mass);
  const parameters = shared.parameters.map((parameter, axis) => {
    const mixing = overBasins(
      basins.map((basin) => basin.mixing[axis]),
      masses,
    );
    // The draws' own variance counts them as independent, which the chains' are not.
    const within = Math.hypot(
      ...basins.map(
        (basin, at) =>
          (basin.mass * shared.modes[at].parameters[axis].sd) /
          Math.sqrt(basin.mixing[axis].bulkEffectiveSize),
      ),
    );
    return { ...parameter, mcse: Math.max(parameter.mcse, within), ...mixing };
  });
  const modes = shared.modes.map((mode, at) => ({
    ...mode,
    chains: describeChains(basins[at], searches[order[at]]),
  }));
  const runs = shared.runs.map((run) => ({
    ...run,
    temperedLogMarginalLikelihood: run.logMarginalLikelihood,
    stages: 0,
    effectiveSampleSize: worstOf(parameters).bulkEffectiveSize / draws.length,
  }));
  const sizes = {
    particles: basins[0].runs[0].values.length,
    steps: Math.round(modes[0].chains.leapfrogSteps),
  };
  return {
    figures: { method: 'hmc', ...shared, parameters, modes, source: 'bridge', runs, ...sizes },
    draws,
  };
}
