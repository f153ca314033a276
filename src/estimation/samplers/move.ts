// One Metropolis-Hastings step of many particles. Both proposals are reversible for the fitted mixture, so
// they share one acceptance ratio: that of the tempered posterior over the mixture.
import type { Vector } from '../../numerics/linear-algebra.js';
import { uniform, type Stream } from '../../numerics/random.js';
import { densityAt, drawFrom, drawNear, type Mixture } from './mixture.js';
import type { Particle } from './target.js';

const AIMED_ACCEPTANCE = 0.3;
const SMALLEST_STEP = 1e-4;
/** Some proposals are always independent, to cross between modes, and some always near, to leave a tail. */
const [FEWEST_INDEPENDENT, MOST_INDEPENDENT] = [0.1, 0.8];
/** The weight of the latest step in the running rates. */
const LEARNING = 0.3;

/** What the moves so far have shown. */
export interface Tuning {
  /** The step size of a near proposal, which is at most 1. */
  readonly stepSize: number;
  /** The share of the independent proposals that were accepted. */
  readonly acceptance: number;
  /** About one less the autocorrelation of a step. */
  readonly mobility: number;
}

export interface Move {
  readonly proposals: readonly Vector[];
  /** Takes the proposals' evaluations. */
  decide(evaluated: readonly (Particle | undefined)[]): { particles: Particle[]; tuning: Tuning };
}

/** This is what sequential Monte Carlo needs of a move. */
export interface ParticleMove {
  readonly firstTuning: Tuning;
  propose(
    particles: readonly Particle[],
    stage: { exponent: number; mixture: Mixture; tuning: Tuning },
    stream: Stream,
  ): Move;
}

function retune(tuning: Tuning, independent: readonly boolean[], accepted: readonly boolean[]): Tuning {
  const count = (kind: boolean, outcomes: readonly boolean[]): number =>
    outcomes.filter((outcome, index) => outcome && independent[index] === kind).length;
  const all = accepted.map(() => true);
  const rate = (kind: boolean, otherwise: number): number =>
    count(kind, all) > 0 ? count(kind, accepted) / count(kind, all) : otherwise;
  const blend = (before: number, now: number): number => before + LEARNING * (now - before);

  const { stepSize, acceptance, mobility } = tuning;
  const renewed = count(true, accepted) + count(false, accepted) * (1 - Math.sqrt(1 - stepSize ** 2));
  const wanted = stepSize * Math.exp(rate(false, AIMED_ACCEPTANCE) - AIMED_ACCEPTANCE);
  return {
    stepSize: Math.min(Math.max(wanted, SMALLEST_STEP), 1),
    acceptance: blend(acceptance, rate(true, acceptance)),
    mobility: blend(mobility, renewed / accepted.length),
  };
}

function propose(
  particles: readonly Particle[],
  { exponent, mixture, tuning }: { exponent: number; mixture: Mixture; tuning: Tuning },
  stream: Stream,
): Move {
  const share = Math.min(Math.max(2 * tuning.acceptance, FEWEST_INDEPENDENT), MOST_INDEPENDENT);
  const independent = particles.map(() => uniform(stream) < share);
  const proposals = particles.map(({ position }, index) =>
    independent[index] ? drawFrom(mixture, stream) : drawNear(mixture, position, tuning.stepSize, stream),
  );
  const logWeight = ({ position, logPrior, logLikelihood }: Particle): number =>
    logPrior + exponent * logLikelihood - densityAt(mixture, position).logDensity;

  return {
    proposals,
    decide(evaluated) {
      const moved = particles.map((particle, index) => {
        const [proposed, threshold] = [evaluated[index], Math.log(uniform(stream))];
        return proposed && threshold < logWeight(proposed) - logWeight(particle) ? proposed : particle;
      });
      const accepted = moved.map((particle, index) => particle !== particles[index]);
      return { particles: moved, tuning: retune(tuning, independent, accepted) };
    },
  };
}

export const MIXTURE_MOVE: ParticleMove = {
  firstTuning: { stepSize: 0.7, acceptance: 0.5, mobility: 1 },
  propose,
};
