// One transition of Hamiltonian Monte Carlo (Neal, 2011) for many chains at once, each leapfrog step being one batch.
import { dot, type Vector } from '../../../numerics/linear-algebra.js';
import { uniform, type Stream } from '../../../numerics/random.js';
import type { Density, Site } from '../../unconstrained/density.js';
import { combined, moved, products, standardDraws, type Normal } from '../../unconstrained/normal.js';

/** A trajectory of reach 1 takes about this long. On a normal density, π/2 would give an independent draw. */
const DURATION = 2;
const MOST_STEPS = 32;
/** Each chain shortens the step by up to this share, so that none is stuck where the density is narrow. */
const JITTER = 0.8;
/** A trajectory has diverged once its energy has risen by this, as in Stan. */
const DIVERGENCE = 1000;

export interface Proposal {
  /** This is the site at the end. A trajectory that has diverged has none. */
  readonly end?: Site;
  /** This is the Metropolis-Hastings probability of going there. */
  readonly acceptance: number;
}

export interface Tuning {
  /** This approximates the density. */
  readonly metric: Normal;
  /** A larger step accepts less. */
  readonly stepSize: number;
  /** A move goes about this many times as far as suits a normal density. */
  readonly reach: number;
}

/** Proposes a site for each chain. */
export type ChainMove = (
  sites: readonly Site[],
  tuning: Tuning,
  density: Density,
  stream: Stream,
) => Promise<Proposal[]>;

interface Trajectory {
  readonly stepSize: number;
  readonly energy: number;
  end?: Site;
  /** Both are in the metric's coordinates. */
  momentum: Vector;
  force: Vector;
  acceptance: number;
}

export const leapfrogSteps = ({ stepSize, reach }: Tuning): number =>
  Math.min(Math.ceil((reach * DURATION) / stepSize), MOST_STEPS);

export const hamiltonianMove: ChainMove = async (sites, tuning, density, stream) => {
  const {
    metric: { directions },
    stepSize,
  } = tuning;
  const trajectories = sites.map((site): Trajectory => {
    const momentum = standardDraws(site.position.length, stream);
    return {
      stepSize: stepSize * (1 - JITTER * uniform(stream) ** 2),
      energy: dot(momentum, momentum) / 2 - site.logDensity,
      end: site,
      momentum,
      force: products(directions, site.gradient),
      acceptance: 1,
    };
  });

  for (let step = 0; step < leapfrogSteps(tuning); step++) {
    const open = trajectories.filter(({ end }) => end);
    const halfway = open.map((one) => moved(one.momentum, one.force, one.stepSize / 2));
    const reached = await density.sitesAt(
      open.map((one, at) =>
        combined(
          one.end!.position,
          directions,
          halfway[at].map((entry) => one.stepSize * entry),
        ),
      ),
    );
    open.forEach((one, at) => {
      const site = reached[at];
      // A trajectory turns back before rejected values, which keeps it reversible.
      if (!site) return void (one.momentum = one.momentum.map((entry) => -entry));
      one.force = products(directions, site.gradient);
      one.momentum = moved(halfway[at], one.force, one.stepSize / 2);
      const rise = dot(one.momentum, one.momentum) / 2 - site.logDensity - one.energy;
      one.end = rise < DIVERGENCE ? site : undefined;
      one.acceptance = rise < DIVERGENCE ? Math.min(Math.exp(-rise), 1) : 0;
    });
  }
  return trajectories.map(({ end, acceptance }) => ({ end, acceptance }));
};
