import { withCommas } from '../../runtime/sizes.js';
import type {
  Marginal,
  Mixing,
  PosteriorSummary,
  RunsEstimate,
  RunSummary,
} from '../../estimation/posterior-result.js';
import { causesIn, REJECTION_LABELS } from '../../estimation/rejections.js';
import type { EstimationResult } from '../../estimation/result.js';
import { left, tableOf, type Table, type TableCell } from '../document/document.js';
import {
  decimalsFor,
  estimateCell,
  formatFixed,
  formatSignificant,
  MOST_DECIMALS,
} from '../document/numbers.js';
import { MOST_MODES, priorText } from './estimation-tables.js';

export const MCSE_NOTE = 'Monte-Carlo standard errors, from the independent runs, are in brackets.';
export const RESCALED_NOTE =
  'As written: of the priors as they stand, with nothing where a draw is out of bounds, out of order or without a ' +
  'solution. Rescaled: of the priors divided by their admissible mass, so that they integrate to 1.';

export const figureCell = ({ value, standardError }: RunsEstimate): TableCell =>
  standardError === 0 ? { text: formatFixed(value, 3) } : estimateCell(value, standardError);

/** Formats values to the decimals that show three digits of a standard deviation. */
function inUnitsOf(sd: number): (value: number) => TableCell {
  const decimals = sd > 0 && Number.isFinite(sd) ? decimalsFor(sd, 3) : Infinity;
  return (value) => ({
    text: decimals > MOST_DECIMALS ? formatSignificant(value) : formatFixed(value, decimals),
  });
}

export function evidenceTable(posterior: PosteriorSummary): Table {
  return tableOf(
    'Marginal likelihood',
    [left(''), 'Value'],
    [
      ['Log, priors as written', figureCell(posterior.logMarginalLikelihood)],
      ['Log, priors rescaled', figureCell(posterior.logMarginalLikelihoodRenormalised)],
      ['Admissible prior mass', figureCell(posterior.admissiblePriorMass)],
    ],
    [`${RESCALED_NOTE} Compare models by the rescaled figure.`, MCSE_NOTE],
  );
}

const MIXING_COLUMNS = ['R-hat', ...['Bulk', 'Tail'].map((label) => ({ label, group: 'Effective draws' }))];

function mixingCells({
  rHat = NaN,
  bulkEffectiveSize = NaN,
  tailEffectiveSize = NaN,
}: Partial<Mixing>): string[] {
  return [
    formatFixed(rHat, 3),
    ...[bulkEffectiveSize, tailEffectiveSize].map((size) => withCommas(Math.round(size))),
  ];
}

export function marginalsTable(result: EstimationResult, { method, parameters }: PosteriorSummary): Table {
  const hasChains = method === 'hmc';
  return tableOf(
    'Priors and posteriors',
    [
      left('Parameter'),
      { ...left('(mean, sd)'), group: 'Prior' },
      ...['5%', '95%'].map((label) => ({ label, group: 'Prior' })),
      ...['Mean', 'sd', '5%', 'Median', '95%'].map((label) => ({ label, group: 'Posterior' })),
      ...(hasChains ? MIXING_COLUMNS : []),
    ],
    parameters.map(({ name, mean, mcse, sd, q05, q50, q95, prior }, index) => [
      name,
      priorText(result.parameters[index]),
      ...[prior.q05, prior.q95].map(inUnitsOf(prior.q95 - prior.q05)),
      estimateCell(mean, mcse),
      ...[sd, q05, q50, q95].map(inUnitsOf(sd)),
      ...(hasChains ? mixingCells(parameters[index]) : []),
    ]),
    [`${MCSE_NOTE} A prior's quantiles are within its bounds, and take no account of orderings.`],
  );
}

export function massesTable({ modes: all, parameters }: PosteriorSummary): Table {
  const modes = all.slice(0, MOST_MODES);
  const meanCell = ({ mean, sd }: Marginal): TableCell => estimateCell(mean, sd);
  return tableOf(
    'Modes of the posterior',
    [left(''), ...modes.map((_, index) => `Mode ${index + 1}`)],
    [
      ['Mass', ...modes.map(({ mass }) => figureCell(mass))],
      ['Log posterior of its best draw', ...modes.map(({ logPosterior }) => formatFixed(logPosterior, 2))],
      ...parameters.map(({ name }, index) => [
        name,
        ...modes.map((mode) => meanCell(mode.parameters[index])),
      ]),
    ],
    [
      "Each mode's mass with its Monte-Carlo standard error, and its means with their posterior sd.",
      "Means and intervals over all draws mix the modes. If these differ only in the regimes' names, add an ordering.",
      ...(all.length > MOST_MODES ? [`estimation.json has all ${all.length} modes.`] : []),
    ],
  );
}

function describeSampler({ method, particles, steps, source }: PosteriorSummary): string {
  if (method === 'hmc')
    return 'Each run samples every mode that matters by Hamiltonian Monte Carlo, and weighs the modes by bridge sampling.';
  return (
    `Each run of sequential Monte Carlo has ${withCommas(particles)} particles, which take ${steps} steps in a stage. Effective draws are ` +
    `those of the last importance step${source === 'importance' ? ', which gives the figures' : ', and too few to use'}.`
  );
}

export function runsTable({ seed }: EstimationResult, posterior: PosteriorSummary): Table {
  const { method, runs, modes, draws, rejected } = posterior;
  const shown = modes.length > 1 ? modes.slice(0, MOST_MODES) : [];
  const counts = causesIn([posterior]).map(
    (cause) => `${REJECTION_LABELS[cause]} (${withCommas(rejected[cause] ?? 0)})`,
  );
  const group = 'Log marginal likelihood';
  const tempered = ['Stages', { label: 'Used', group }, { label: 'By tempering', group }, 'Effective draws'];
  const cellsOf = (run: RunSummary): string[] => [
    String(run.stages),
    formatFixed(run.logMarginalLikelihood, 3),
    formatFixed(run.temperedLogMarginalLikelihood, 3),
    withCommas(Math.round(run.effectiveSampleSize)),
  ];
  return tableOf(
    'Runs',
    [
      left('Run'),
      ...(method === 'smc' ? tempered : [group]),
      ...shown.map((_, index) => ({ label: String(index + 1), group: 'Mass of mode' })),
    ],
    runs.map((run, index) => [
      String(index + 1),
      ...(method === 'smc' ? cellsOf(run) : [formatFixed(run.logMarginalLikelihood, 3)]),
      ...shown.map((_, mode) => formatFixed(run.masses[mode], 3)),
    ]),
    [
      `Seed ${seed}. ${describeSampler(posterior)}`,
      `${withCommas(draws)} draws were made. ${counts.length > 0 ? `Rejected, by cause: ${counts.join(', ')}.` : 'None was rejected.'}`,
    ],
  );
}

export function chainsTable({ modes, unsampledMass = 0 }: PosteriorSummary): Table {
  return tableOf(
    'Chains',
    [left('Mode'), 'Searches', 'Chains', 'Draws', 'Steps', 'Accepted', 'Divergent', ...MIXING_COLUMNS],
    modes.map(({ chains }, index) => {
      const { searches, count, draws, leapfrogSteps, acceptance, divergent } = chains!;
      return [
        ...[index + 1, searches, count, draws].map(withCommas),
        formatFixed(leapfrogSteps, 1),
        formatFixed(acceptance, 2),
        withCommas(divergent),
        ...mixingCells(chains!),
      ];
    }),
    [
      'The columns give the searches that found each mode, the chains of all runs, the draws of each chain, and the ' +
        'leapfrog steps of a transition. R-hat and the effective draws are those of the worst parameter.',
      ...(unsampledMass >= 0.0005
        ? [`Lighter modes, with a mass of about ${formatFixed(unsampledMass, 3)} in all, were not sampled.`]
        : []),
    ],
  );
}
