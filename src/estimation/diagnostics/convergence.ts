// Whether the independent runs agree and their chains have mixed, in plain words.
import { listNames } from '../../runtime/names.js';
import { withCommas } from '../../runtime/sizes.js';
import { maximum, minimum, sum, type Vector } from '../../numerics/linear-algebra.js';
import { mostDraws, mostParticles } from '../config/sampler.js';
import type { PosteriorFigures, PosteriorSummary } from '../posterior-result.js';
import { acrossRuns } from './weighted-draws.js';

/** The most that the runs' figures may scatter, as their standard deviation. A mean's is in posterior sd. */
const SCATTER = { logMarginalLikelihood: 0.3, mean: 0.15, mass: 0.05 };
/** The two estimates of the log marginal likelihood may differ by this much, and by so many standard errors more. */
const [GAP, GAP_ERRORS] = [1, 3];
/** The best draw is within half the number of parameters of a mode that was visited, and this much is to spare. */
const HEIGHT_TO_SPARE = 5;

/** These are the limits on R-hat, on the effective sizes, and on the share of transitions that diverge. */
const [HIGHEST_R_HAT, FEWEST_EFFECTIVE, MOST_DIVERGENT] = [1.05, 400, 0.02];
/** The modes that only one search found may hold this much. By Good and Turing, about as much again was never found. */
const MOST_FOUND_ONCE = 0.05;

const scatterOf = (figures: Vector): number => acrossRuns(figures).standardError * Math.sqrt(figures.length);
const span = (figures: Vector): string =>
  `from ${minimum(figures).toFixed(2)} to ${maximum(figures).toFixed(2)}`;

const percent = (share: number): string => `${(100 * share).toFixed(share < 0.1 ? 1 : 0)}%`;

function massFoundOnce({ modes }: PosteriorFigures): number {
  return sum(modes.map(({ mass, chains }) => (chains?.searches === 1 ? mass.value : 0)));
}

function divergentShare({ modes }: PosteriorFigures): number {
  return sum(
    modes.map(({ mass, chains }) =>
      chains ? (mass.value * chains.divergent) / (chains.count * chains.draws) : 0,
    ),
  );
}

function faultsOfChains(figures: PosteriorFigures): (string | false)[] {
  const { parameters, unsampledMass = 0 } = figures;
  const rHats = parameters.map(({ rHat = 1 }) => rHat);
  const sizes = parameters.map((one) =>
    Math.min(one.bulkEffectiveSize ?? Infinity, one.tailEffectiveSize ?? Infinity),
  );
  const where = (isPoor: (axis: number) => boolean): string =>
    listNames(parameters.filter((_, axis) => isPoor(axis)).map(({ name }) => name));
  return [
    massFoundOnce(figures) > MOST_FOUND_ONCE &&
      `${percent(massFoundOnce(figures))} of the mass is in modes that only one search found`,
    unsampledMass > MOST_FOUND_ONCE &&
      `${percent(unsampledMass)} of the mass is in more modes than can be sampled`,
    maximum(rHats) > HIGHEST_R_HAT &&
      `their chains have not mixed, with an R-hat of up to ${maximum(rHats).toFixed(2)} for ` +
        where((axis) => rHats[axis] > HIGHEST_R_HAT),
    minimum(sizes) < FEWEST_EFFECTIVE &&
      `their draws are worth as few as ${Math.floor(minimum(sizes))} independent ones for ` +
        where((axis) => sizes[axis] < FEWEST_EFFECTIVE),
    divergentShare(figures) > MOST_DIVERGENT &&
      `${percent(divergentShare(figures))} of their transitions diverged`,
  ];
}

export function findDisagreements(figures: PosteriorFigures): string[] {
  const { runs, parameters, modes, logMarginalLikelihood } = figures;
  const logs = runs.map((run) => run.logMarginalLikelihood);
  const tempered = acrossRuns(runs.map((run) => run.temperedLogMarginalLikelihood));
  const unsettled = parameters.filter(
    ({ sd }, axis) => !(scatterOf(runs.map(({ means }) => means[axis])) < SCATTER.mean * sd),
  );
  const masses = modes.map((_, mode) => runs.map((run) => run.masses[mode]));
  const mode = masses.findIndex((byRun) => scatterOf(byRun) > SCATTER.mass);
  const scatter = Math.max(
    scatterOf(logs),
    figures.method === 'hmc' ? logMarginalLikelihood.standardError : 0,
  );
  return [
    ...faultsOfChains(figures),
    scatter > SCATTER.logMarginalLikelihood && `their log marginal likelihoods run ${span(logs)}`,
    mode >= 0 && `they give mode ${mode + 1} a mass of anything ${span(masses[mode])}`,
    unsettled.length > 0 && `they differ on the mean of ${listNames(unsettled.map(({ name }) => name))}`,
    Math.abs(tempered.value - logMarginalLikelihood.value) > GAP + GAP_ERRORS * tempered.standardError &&
      `the tempering gives a log marginal likelihood of ${tempered.value.toFixed(2)}, and the last ` +
        `importance step ${logMarginalLikelihood.value.toFixed(2)}`,
  ].filter((disagreement) => disagreement !== false);
}

function cureForChains(posterior: PosteriorSummary): string {
  const { runs, parameters, modes, unsampledMass = 0 } = posterior;
  if (unsampledMass > MOST_FOUND_ONCE)
    return 'Add orderings that tell the regimes apart, or narrow the priors.';
  if (massFoundOnce(posterior) > MOST_FOUND_ONCE)
    return 'Run again with a larger search.searches, which keeps the searches that have ended.';
  const { count, draws } = modes[0].chains!;
  const more = Math.min(4 * draws, mostDraws(runs.length, count / runs.length, parameters.length));
  const other =
    'narrow the priors of the parameters that the data leave open, or try "sampler: { method: smc }".';
  return divergentShare(posterior) > MOST_DIVERGENT || more < 2 * draws
    ? `Longer chains would not help: ${other}`
    : `Run again with "sampler: { draws: ${more} }", for ${withCommas(Math.round(more / draws))} times as many draws. If that fails, ${other}`;
}

function cureFor(posterior: PosteriorSummary): string {
  const { method, runs, particles, parameters } = posterior;
  if (method === 'hmc') return cureForChains(posterior);
  const more = Math.min(4 * particles, mostParticles(runs.length, parameters.length));
  const longer = Math.round(more / particles);
  if (longer < 2)
    return 'Few more particles would fit in memory: fix some parameters, or narrow their priors.';
  return `Run again with --particles ${more} (sampler.particles in a config), which takes ${longer} times as long.`;
}

/** `searched` is the log posterior at the highest mode that the searches found. */
export function posteriorWarnings(posterior: PosteriorSummary, searched: number): string[] {
  const { converged, disagreements, runs, modes, parameters, source } = posterior;
  const cure = cureFor(posterior);
  const highest = maximum(modes.map(({ logPosterior }) => logPosterior));
  return [
    !converged &&
      `The posterior has not converged, so do not rely on its figures. The ${runs.length} independent runs ` +
        `disagree: ${disagreements.join('; ')}. ${cure}` +
        (modes.length > 1 && source !== 'bridge'
          ? ' If modes differ only in the names of the regimes, add an ordering.'
          : ''),
    converged &&
      source === 'tempering' &&
      'The weights of the last importance step were too uneven to use, so nothing checks the marginal likelihood ' +
        `for a bias that all runs share. ${cure}`,
    searched > highest + parameters.length / 2 + HEIGHT_TO_SPARE &&
      `The searches found a log posterior of ${searched.toFixed(2)}, and no draw is above ${highest.toFixed(2)}. ` +
        `That mode is either too narrow to have any mass, or every run missed it.${converged ? ` ${cure}` : ''}`,
    highest > searched + 0.1 &&
      `A draw has a log posterior of ${highest.toFixed(2)}, so the searches' ${searched.toFixed(2)} is not ` +
        'the highest mode. The posterior does not depend on them, but the estimated model does: raise search.searches.',
  ].filter((warning) => warning !== false);
}
