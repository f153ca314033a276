// Runs Hamiltonian Monte Carlo in every mode that matters, until the chains have mixed or have made all their draws.
import { fingerprint } from '../../runtime/fingerprint.js';
import { areAlike, sum, tabulate } from '../../numerics/linear-algebra.js';
import { openStream } from '../../numerics/random.js';
import { normaliseLogWeights } from '../../numerics/resampling.js';
import { withCheckpoints } from '../checkpoints.js';
import {
  describeBasins,
  divergesOften,
  mixesSlowly,
  summariseChains,
  type Basin,
} from '../diagnostics/chain-figures.js';
import { logMassOf } from '../modes/laplace.js';
import { MATTERS } from '../modes/search.js';
import type { Posterior } from '../posterior/posterior.js';
import { addTallies, addToTally, EMPTY_TALLY, type Tally } from '../rejections.js';
import {
  countChains,
  countProposed,
  haveDrawn,
  initChains,
  stepChains,
  WARM_UP,
  withOwnBasins,
} from '../samplers/chains/chains.js';
import type { Basins, Chains, ChainSettings } from '../samplers/chains/chains.js';
import { hamiltonianMove, leapfrogSteps } from '../samplers/chains/hamiltonian.js';
import { createTarget, drawInOrder, type PriorCounts, type Target } from '../samplers/target.js';
import { createDensity } from '../unconstrained/density.js';
import { createTransform } from '../unconstrained/transform.js';
import type { FoundMode } from './climbs.js';
import { pathOf, resume, sideBySide, type Job } from './job.js';
import type { SamplerResult } from './sampling.js';

const MOST_BASINS = 24;
/** Chains are judged after this many draws, and again after as many more or half of all they have. */
const ROUND = 200;
const LONGEST_REACH = 4;
/** Chains that diverge often take steps of this share in their next round. */
const SHORTER = 0.6;
/** Before any chain has moved, a transition is taken to cost this many gradients, and the lighter basins this share more. */
const [USUAL_STEPS, LIGHTER_BASINS] = [4, 0.4];
/** A proposal of bridge sampling costs this share of a gradient. */
const PROPOSAL_COST = 0.3;
/** Each run measures the admissible mass on batches of draws from the prior, until enough have had a likelihood. */
const [PRIOR_BATCH, ENOUGH_ADMITTED, MOST_PRIOR_BATCHES] = [250, 500, 40];

interface ChainsState {
  readonly all: readonly Chains[];
  /** [basin]: each chain is to keep this many draws. */
  readonly wanted: readonly number[];
  /** [run] */
  readonly priors?: readonly PriorCounts[];
  readonly tally: Tally;
}

export const expectedChainGradients = ({ runs, chains, draws }: ChainSettings): number =>
  (1 + LIGHTER_BASINS) * runs * chains * (WARM_UP + draws) * USUAL_STEPS;

/** Takes the present step sizes to last, and the present round to be the last that was not asked for. */
function shareDone({ all, wanted }: ChainsState, basins: Omit<Basins, 'density'>): number {
  const work = all.map((chains) => {
    const { basin, transitions, proposed } = chains;
    const [count, draws] = [countChains(basins, basin), Math.max(wanted[basin], basins.settings.draws)];
    return {
      done:
        count * transitions * leapfrogSteps({ ...chains, reach: (1 + chains.reach) / 2 }) +
        PROPOSAL_COST * proposed.length,
      left:
        count * (WARM_UP + draws - transitions) * leapfrogSteps(chains) +
        PROPOSAL_COST * (countProposed(count, draws) - proposed.length),
    };
  });
  return sum(work.map(({ done }) => done)) / sum(work.map(({ done, left }) => done + left));
}

/** A chain that has not mixed is crossing a long tail by small moves, so its next round reaches further. */
function nextRound(
  state: ChainsState,
  basins: readonly Basin[],
  settings: ChainSettings,
): ChainsState | undefined {
  const [isSlow, diverges] = [basins.map(mixesSlowly), basins.map(divergesOften)];
  const wanted = state.wanted.map((own, basin) => {
    const limit = Math.max(own, isSlow[basin] || diverges[basin] ? settings.mostDraws : settings.draws);
    return Math.min(own + Math.max(ROUND, Math.round(own / 2)), limit);
  });
  if (areAlike([wanted, state.wanted])) return undefined;
  const all = state.all.map((chains) => {
    const { basin, reach, stepSize } = chains;
    if (wanted[basin] === state.wanted[basin]) return chains;
    return {
      ...chains,
      reach: Math.min(reach + Number(isSlow[basin]), LONGEST_REACH),
      stepSize: diverges[basin] ? SHORTER * stepSize : stepSize,
    };
  });
  return { ...state, all, wanted };
}

/** Where no draw is admitted, half of one stands in, and the standard error shows how little is known. */
async function countAdmissible(target: Target, seed: number | string, run: number): Promise<PriorCounts> {
  const stream = openStream(seed, run, 'admissible mass');
  let [drawn, ordered, admitted] = [0, 0, 0];
  for (let batch = 0; batch < MOST_PRIOR_BATCHES && admitted < ENOUGH_ADMITTED; batch++) {
    const own = drawInOrder(target, PRIOR_BATCH, stream);
    drawn += own.drawn;
    ordered += own.positions.length;
    admitted += (await target.evaluate(own.positions)).filter(Boolean).length;
    if (own.positions.length < PRIOR_BATCH) break;
  }
  return { drawn, ordered, admitted: Math.max(admitted, 0.5) };
}

export async function sampleByChains(
  job: Job,
  settings: ChainSettings,
  found: readonly FoundMode[],
): Promise<SamplerResult> {
  const { plan, posterior, onProgress } = job;
  const mattering = found.filter((mode) => logMassOf(mode) > logMassOf(found[0]) - MATTERS);
  const apart = withOwnBasins(mattering);
  const modes = apart.slice(0, MOST_BASINS);
  const transform = createTransform(plan.problem);
  const key = { ...settings, modes: fingerprint(modes.map(({ normal }) => normal.centre)) };
  const path = pathOf(job, `sampler-${settings.runs}`, key);
  let state: ChainsState = resume<ChainsState>(job, 'sampler', [path])[0] ?? {
    all: initChains({ modes, settings }),
    wanted: modes.map(() => Math.min(settings.draws, ROUND)),
    tally: EMPTY_TALLY,
  };

  /** The draws of a step are counted only once it has ended, so that a step that is made again counts once. */
  async function counting<Result>(
    step: (evaluate: Posterior['evaluate']) => Promise<Result>,
  ): Promise<[Result, Tally]> {
    let tally = EMPTY_TALLY;
    const result = await step(async (draws, options) => {
      const evaluations = await posterior.evaluate(draws, options);
      tally = addToTally(tally, evaluations);
      return evaluations;
    });
    return [result, tally];
  }

  let done = 0;
  async function stepAt(index: number): Promise<void> {
    const own = state.all[index];
    const [next, tally] = await counting((evaluate) => {
      const basins = { modes, settings, density: createDensity(transform, evaluate) };
      return stepChains(own, state.wanted[own.basin], basins, hamiltonianMove);
    });
    state = { ...state, all: state.all.with(index, next), tally: addTallies([state.tally, tally]) };
    const isWarm = state.all.every(({ transitions }) => transitions >= WARM_UP);
    const isLonger = Math.max(...state.wanted) > settings.draws;
    done = Math.max(done, shareDone(state, { modes, settings }));
    const sampling = isLonger ? 'Sampling further, until the chains mix' : 'Sampling the posterior';
    onProgress?.({ stage: isWarm ? sampling : 'Warming the chains up', done, total: 1 });
  }

  const basins = await withCheckpoints<ChainsState, Basin[]>(path, async (keep) => {
    if (!state.priors) {
      const [priors, tally] = await counting((evaluate) => {
        const target = createTarget(plan.problem, evaluate);
        return Promise.all(tabulate(settings.runs, (run) => countAdmissible(target, settings.seed, run)));
      });
      await keep((state = { ...state, priors, tally }));
    }
    for (;;) {
      await sideBySide(job, state.all.length, async (index, goOn) => {
        while (!haveDrawn(state.all[index], state.wanted[state.all[index].basin])) {
          goOn();
          await stepAt(index);
          await keep(state);
        }
      });
      const described = describeBasins(state.all, transform);
      const next = nextRound(state, described, settings);
      if (!next) return described;
      // Another round puts the end off, and the progress falls back to say so.
      if (Math.max(...next.wanted) > settings.draws) done = 0;
      state = next;
    }
  });

  const counts = { searches: modes.map(({ searches }) => searches.length), priors: state.priors! };
  const target = createTarget(plan.problem, posterior.evaluate);
  const { logSum } = normaliseLogWeights(found.map(logMassOf));
  const unsampled = [...apart.slice(MOST_BASINS), ...found.slice(mattering.length)];
  const unsampledMass = sum(unsampled.map((mode) => Math.exp(logMassOf(mode) - logSum)));
  const { figures, draws } = summariseChains(basins, counts, target, posterior.names);
  return { tally: state.tally, figures: { ...figures, unsampledMass }, draws };
}
