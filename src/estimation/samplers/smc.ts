// One run of waste-free sequential Monte Carlo (Dau and Chopin, 2022), as a sequence of plain states. Each
// follows from the one before and the seed alone, so a run that is resumed ends in the same digits.
import { ComputationError, InputError } from '../../runtime/errors.js';
import { withCommas } from '../../runtime/sizes.js';
import { pick, sum, tabulate, type Vector } from '../../numerics/linear-algebra.js';
import { openStream, uniform, type Stream } from '../../numerics/random.js';
import { effectiveSampleSize, resampleSystematically } from '../../numerics/resampling.js';
import { fitMixture } from './fit-mixture.js';
import { createComponent, drawFrom, type Mixture } from './mixture.js';
import type { ParticleMove, Tuning } from './move.js';
import { drawInOrder, type Particle, type PriorCounts, type Target } from './target.js';
import { temper } from './tempering.js';

/** The last step's draws, for each particle. */
export const IMPORTANCE_DRAWS = 4;
/** In one step, a run makes this many draws from the prior or the last mixture. */
const BATCH = 500;
/** A run evaluates no more than this many draws from the prior for each particle. */
const MOST_EVALUATIONS = 40;
const MOST_STAGES = 1000;
const [STAGE_ITERATIONS, LAST_ITERATIONS] = [3, 6];
/** The mixture is fitted to this share of a stage, and the rest is resampled. */
const FITTED_SHARE = 2 / 3;
/** The last proposal gives this weight to a copy of the mixture that is so many times as wide. */
const [DEFENSIVE_WEIGHT, DEFENSIVE_WIDTH] = [0.2, 1.5];

export interface SamplerSettings {
  readonly seed: number | string;
  readonly runs: number;
  readonly particles: number;
  /** The particles that each resampled one becomes, itself included. */
  readonly steps: number;
}

export interface RunState {
  /** The number of this run among the independent ones, from 0. */
  readonly index: number;
  readonly phase: 'prior' | 'tempering' | 'importance' | 'ended';
  readonly stepsTaken: number;
  readonly prior: PriorCounts;
  /** The exponent of the likelihood in each stage so far. */
  readonly exponents: Vector;
  /** This stage's particles, equally weighted: the resampled ones, then all of them after each move. */
  readonly particles: readonly Particle[];
  /** The log normalising constant of this stage, with the prior rescaled to the admissible region. */
  readonly logNormalisingConstant: number;
  readonly mixture: Mixture;
  readonly tuning: Tuning;
  /** Draws from the last proposal: how many were made, and those that were not rejected. */
  readonly importance: { readonly drawn: number; readonly particles: readonly Particle[] };
}

/** A step waits for one batch of evaluations, so that several runs can share it. */
export interface Step {
  readonly positions: readonly Vector[];
  finish(evaluated: readonly (Particle | undefined)[]): RunState;
}

interface Context {
  readonly target: Target;
  readonly settings: SamplerSettings;
  readonly move: ParticleMove;
  readonly stream: Stream;
}

const countResampled = ({ particles, steps }: SamplerSettings): number => Math.ceil(particles / steps);
const admitted = (evaluated: readonly (Particle | undefined)[]): Particle[] =>
  evaluated.filter((particle) => particle !== undefined);

export function init(index: number, move: ParticleMove): RunState {
  return {
    index,
    phase: 'prior',
    stepsTaken: 0,
    prior: { drawn: 0, ordered: 0, admitted: 0 },
    exponents: [],
    particles: [],
    logNormalisingConstant: 0,
    mixture: [],
    tuning: move.firstTuning,
    importance: { drawn: 0, particles: [] },
  };
}

function resample(
  particles: readonly Particle[],
  weights: Vector,
  count: number,
  stream: Stream,
): Particle[] {
  return pick(particles, resampleSystematically(weights, count, uniform(stream)));
}

function refit(state: RunState, weights: Vector, iterations: number, { settings, stream }: Context): Mixture {
  const { particles, mixture, tuning } = state;
  const independentShare = Math.max(tuning.mobility / (2 - tuning.mobility), 1 / settings.steps);
  const count = Math.ceil(effectiveSampleSize(weights));
  const positions = resample(particles, weights, count, stream).map(({ position }) => position);
  return fitMixture({ positions, effectiveSize: independentShare * count }, mixture, iterations);
}

/** A mixture is too high at the particles that it was fitted to, and moves that began at those would be biased. */
function splitWeights(weights: Vector): [fitted: Vector, resampled: Vector] {
  const isEarly = (at: number): boolean => at < FITTED_SHARE * weights.length;
  const [early, late] = [true, false].map((side) =>
    weights.map((weight, at) => (isEarly(at) === side ? weight : 0)),
  );
  return Math.min(sum(early), sum(late)) > 0.01 ? [early, late] : [weights, weights];
}

/** Reweights, fits and resamples. After the stage whose exponent is 1, it only fits. */
function nextStage(state: RunState, context: Context): RunState {
  const { particles, exponents } = state;
  const reached = exponents.at(-1) ?? 0;
  if (reached === 1) {
    const equal = particles.map(() => 1 / particles.length);
    return { ...state, phase: 'importance', mixture: refit(state, equal, LAST_ITERATIONS, context) };
  }
  if (exponents.length === MOST_STAGES) {
    throw new ComputationError(
      `the sampler has not reached the posterior in ${MOST_STAGES} stages. The likelihood may have no upper limit, ` +
        'as where a variance can go to 0: bound such parameters, or narrow the priors.',
    );
  }
  const logLikelihoods = particles.map(({ logLikelihood }) => logLikelihood);
  const { exponent, weights, logRatio } = temper(logLikelihoods, reached);
  const [fitted, resampled] = splitWeights(weights);
  return {
    ...state,
    phase: 'tempering',
    exponents: [...exponents, exponent],
    logNormalisingConstant: state.logNormalisingConstant + logRatio,
    mixture: refit(state, fitted, STAGE_ITERATIONS, context),
    particles: resample(particles, resampled, countResampled(context.settings), context.stream),
  };
}

function tooFewError({ drawn, ordered, admitted }: RunState['prior']): InputError {
  return new InputError(
    `too little of the prior is admissible to sample from: of ${withCommas(drawn)} draws, ${withCommas(ordered)} ` +
      `kept the orderings and ${withCommas(admitted)} had a likelihood. Move or narrow the priors.`,
  );
}

function drawFromPrior(state: RunState, context: Context): Step {
  const { target, settings, stream } = context;
  const wanted = Math.min(BATCH, settings.particles);
  const { positions, drawn } = drawInOrder(target, wanted, stream);
  return {
    positions,
    finish(evaluated) {
      const particles = state.particles.concat(admitted(evaluated));
      const prior = {
        drawn: state.prior.drawn + drawn,
        ordered: state.prior.ordered + positions.length,
        admitted: particles.length,
      };
      const isSpent = (state.stepsTaken + 1) * wanted >= MOST_EVALUATIONS * settings.particles;
      const next = { ...state, prior, particles };
      if (particles.length < settings.particles && !isSpent && positions.length > 0) return next;
      if (particles.length < countResampled(settings)) throw tooFewError(prior);
      return nextStage(next, context);
    },
  };
}

function moveParticles(state: RunState, context: Context): Step {
  const { settings, stream } = context;
  const latest = state.particles.slice(-countResampled(settings));
  const move = context.move.propose(latest, { ...state, exponent: state.exponents.at(-1) ?? 0 }, stream);
  return {
    positions: move.proposals,
    finish(evaluated) {
      const { particles, tuning } = move.decide(evaluated);
      const next = { ...state, particles: state.particles.concat(particles), tuning };
      return next.particles.length < settings.particles ? next : nextStage(next, context);
    },
  };
}

/** What the last step draws from. Its wider half gives light components as much as heavy ones. */
export function importanceProposal({ mixture }: RunState): Mixture {
  return mixture.flatMap(({ weight, centre, factor }) => {
    const wider = factor.map((value) => DEFENSIVE_WIDTH * value);
    return [
      createComponent((1 - DEFENSIVE_WEIGHT) * weight, centre, factor),
      createComponent(DEFENSIVE_WEIGHT / mixture.length, centre, wider),
    ];
  });
}

function drawForImportance(state: RunState, { settings, stream }: Context): Step {
  const left = IMPORTANCE_DRAWS * settings.particles - state.importance.drawn;
  const proposal = importanceProposal(state);
  const positions = tabulate(Math.min(BATCH, left), () => drawFrom(proposal, stream));
  return {
    positions,
    finish: (evaluated) => ({
      ...state,
      phase: positions.length < left ? 'importance' : 'ended',
      importance: {
        drawn: state.importance.drawn + positions.length,
        particles: state.importance.particles.concat(admitted(evaluated)),
      },
    }),
  };
}

const STEPS = { prior: drawFromPrior, tempering: moveParticles, importance: drawForImportance };

export function step(state: RunState, target: Target, settings: SamplerSettings, move: ParticleMove): Step {
  if (state.phase === 'ended') return { positions: [], finish: () => state };
  const stream = openStream(settings.seed, state.index, `sampler step ${state.stepsTaken}`);
  const { positions, finish } = STEPS[state.phase](state, { target, settings, move, stream });
  return { positions, finish: (evaluated) => ({ ...finish(evaluated), stepsTaken: state.stepsTaken + 1 }) };
}
