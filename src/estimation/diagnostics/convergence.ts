// Whether the independent runs agree, in plain words.
import { listNames } from '../../runtime/names.js';
import { maximum, minimum, type Vector } from '../../numerics/linear-algebra.js';
import { mostParticles } from '../config/sampler.js';
import type { PosteriorFigures, PosteriorSummary } from '../posterior-result.js';
import { acrossRuns } from './weighted-draws.js';

/** The most that the runs' figures may scatter, as their standard deviation. A mean's is in posterior sd. */
const SCATTER = { logMarginalLikelihood: 0.3, mean: 0.15, mass: 0.05 };
/** The two estimates of the log marginal likelihood may differ by this much, and by so many standard errors more. */
const [GAP, GAP_ERRORS] = [1, 3];
/** The best draw is within half the number of parameters of a mode that was visited, and this much is to spare. */
const HEIGHT_TO_SPARE = 5;

const scatterOf = (figures: Vector): number => acrossRuns(figures).standardError * Math.sqrt(figures.length);
const span = (figures: Vector): string =>
  `from ${minimum(figures).toFixed(2)} to ${maximum(figures).toFixed(2)}`;

export function findDisagreements(figures: PosteriorFigures): string[] {
  const { runs, parameters, modes, logMarginalLikelihood } = figures;
  const logs = runs.map((run) => run.logMarginalLikelihood);
  const tempered = acrossRuns(runs.map((run) => run.temperedLogMarginalLikelihood));
  const unsettled = parameters.filter(
    ({ sd }, axis) => !(scatterOf(runs.map(({ means }) => means[axis])) < SCATTER.mean * sd),
  );
  const masses = modes.map((_, mode) => runs.map((run) => run.masses[mode]));
  const mode = masses.findIndex((byRun) => scatterOf(byRun) > SCATTER.mass);
  return [
    scatterOf(logs) > SCATTER.logMarginalLikelihood && `their log marginal likelihoods run ${span(logs)}`,
    mode >= 0 && `they give mode ${mode + 1} a mass of anything ${span(masses[mode])}`,
    unsettled.length > 0 && `they differ on the mean of ${listNames(unsettled.map(({ name }) => name))}`,
    Math.abs(tempered.value - logMarginalLikelihood.value) > GAP + GAP_ERRORS * tempered.standardError &&
      `the tempering gives a log marginal likelihood of ${tempered.value.toFixed(2)}, and the last ` +
        `importance step ${logMarginalLikelihood.value.toFixed(2)}`,
  ].filter((disagreement) => disagreement !== false);
}

function cureFor({ runs, particles, parameters }: PosteriorSummary): string {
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
        (modes.length > 1 ? ' If modes differ only in the names of the regimes, add an ordering.' : ''),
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
