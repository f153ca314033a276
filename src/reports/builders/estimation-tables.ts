import { withCommas } from '../../runtime/sizes.js';
import { counted } from '../../runtime/names.js';
import { causesIn, REJECTION_LABELS } from '../../estimation/rejections.js';
import type {
  Doubt,
  EstimationResult,
  Fit,
  ParameterEstimate,
  ParameterSummary,
} from '../../estimation/result.js';
import { left, tableOf, type Table, type TableCell } from '../document/document.js';
import { estimateCell, formatFixed, formatSignificant } from '../document/numbers.js';

export const MOST_MODES = 6;
/** A compared value is marked beyond this many standard errors from the estimate. */
const FAR = 2;

const DOUBTS: Record<Doubt, { mark: string; meaning: string }> = {
  'lower-bound': { mark: 'L', meaning: 'at its lower bound' },
  'upper-bound': { mark: 'U', meaning: 'at its upper bound, or at all that its row of probabilities leaves' },
  ordering: { mark: 'O', meaning: 'held equal to another parameter by an ordering' },
  edge: {
    mark: 'E',
    meaning: 'at the edge of values that are rejected, where the search may have stopped short',
  },
  'not-identified': { mark: '?', meaning: 'not identified here, since the fit does not fall as it moves' },
};

const logDensityCell = (value: number | undefined): TableCell => ({ text: formatFixed(value ?? NaN, 3) });
const countCell = (count: number = 0): TableCell => ({ text: withCommas(count) });
const short = (value: number): string => String(Number(value.toPrecision(6)));

export const objectiveName = ({ method }: EstimationResult): string =>
  method === 'posterior-mode' ? 'Log posterior' : 'Log-likelihood';

function valueCell({ value, standardError, doubt }: ParameterEstimate): TableCell {
  return doubt
    ? { text: formatSignificant(value), mark: DOUBTS[doubt].mark }
    : estimateCell(value, standardError ?? NaN);
}

function doubtNotes(estimates: readonly ParameterEstimate[]): string[] {
  const used = (Object.keys(DOUBTS) as Doubt[]).filter((doubt) =>
    estimates.some((one) => one.doubt === doubt),
  );
  const notes = used.map((doubt) => `${DOUBTS[doubt].mark}: ${DOUBTS[doubt].meaning}.`);
  return notes.length > 0 ? [`${notes.join(' ')} A parameter with such a mark has no standard error.`] : [];
}

export function priorText({ prior }: ParameterSummary): string {
  if (!prior || prior.family === 'uniform') return 'uniform';
  if (prior.interval)
    return `${prior.family}(${short(100 * prior.mass!)}% in ${prior.interval.map(short).join(' to ')})`;
  return `${prior.family}(${short(prior.mean)}, ${prior.sd === null ? 'inf' : short(prior.sd)})`;
}

function boundsText({ lower, upper }: ParameterSummary): string {
  if (lower === null) return upper === null ? '' : `up to ${short(upper)}`;
  return upper === null ? `from ${short(lower)}` : `${short(lower)} to ${short(upper)}`;
}

export function estimatesTable({ method, parameters, comparisons, orderings }: EstimationResult): Table {
  const priors = method === 'posterior-mode';
  const comparedCell = (other: number, { value, standardError }: ParameterSummary): TableCell => ({
    text: short(other),
    mark: Math.abs(other - value) > FAR * (standardError ?? Infinity) ? '*' : undefined,
  });
  const rows = parameters.map((parameter, index) => [
    { text: parameter.name },
    valueCell(parameter),
    ...comparisons.map(({ values }) => comparedCell(values[index], parameter)),
    ...(priors ? [{ text: priorText(parameter) }] : []),
    { text: boundsText(parameter) },
  ]);
  return tableOf(
    'Estimates',
    [
      left('Parameter'),
      priors ? 'Mode' : 'Estimate',
      ...comparisons.map(({ name }) => name),
      ...(priors ? [left('Prior (mean, sd)')] : []),
      left('Range'),
    ],
    rows,
    [
      'Standard errors, from the Hessian, are in brackets.',
      ...doubtNotes(parameters),
      ...(rows.flat().some(({ mark }) => mark === '*')
        ? [`*: over ${FAR} standard errors from the estimate.`]
        : []),
      ...(orderings.length > 0 ? [`Orderings: ${orderings.join('; ')}.`] : []),
    ],
  );
}

export function fitTable(result: EstimationResult): Table {
  const priors = result.method === 'posterior-mode';
  const row = (name: string, fit: Fit | null): TableCell[] => [
    { text: name },
    ...(priors ? [logDensityCell(fit?.logPosterior)] : []),
    logDensityCell(fit?.logLikelihood),
    ...(priors ? [logDensityCell(fit?.logPrior)] : []),
  ];
  const labels = priors ? ['Log posterior', 'Log-likelihood', 'Log prior'] : ['Log-likelihood'];
  return tableOf(
    'Fit',
    [left('Values'), ...labels],
    [row('estimates', result), ...result.comparisons.map(({ name, fit }) => row(name, fit))],
    result.comparisons.flatMap(({ name, rejected }) =>
      rejected ? [`${name} is rejected: ${rejected}.`] : [],
    ),
  );
}

export function searchesTable(result: EstimationResult): Table {
  const { searches, colony, seed } = result;
  const causes = causesIn(searches);
  const group = objectiveName(result);
  const hasColony = colony.sources > 1;
  const method = hasColony
    ? `Seed ${seed}. Each search flies a bee colony of ${counted(colony.sources, 'source')} for ${counted(colony.cycles, 'cycle')}, and polishes its best point.`
    : 'Each search starts from least squares on another rough dating of the regimes.';
  return tableOf(
    'Searches',
    [
      left('Search'),
      { label: hasColony ? 'Colony' : 'Start', group },
      { label: 'Polished', group },
      'Mode',
      'Draws',
      ...causes.map((cause) => ({ label: REJECTION_LABELS[cause], group: 'Rejected' })),
    ],
    searches.map((search, index) => [
      String(index + 1),
      logDensityCell(search.colonyLogPosterior),
      { ...logDensityCell(search.logPosterior), mark: search.converged ? undefined : '!' },
      String(search.mode + 1),
      countCell(search.draws),
      ...causes.map((cause) => countCell(search.rejected[cause])),
    ]),
    [
      method + (causes.length === 0 ? ' No draw was rejected.' : ''),
      ...(searches.every(({ converged }) => converged) ? [] : ['!: the polish did not converge.']),
    ],
  );
}

export function modesTable(result: EstimationResult): Table {
  const modes = result.modes.slice(0, MOST_MODES);
  const found = (mode: number): TableCell =>
    countCell(result.searches.filter((one) => one.mode === mode).length);
  return tableOf(
    'Distinct modes',
    [left(''), ...modes.map((_, index) => `Mode ${index + 1}`)],
    [
      [objectiveName(result), ...modes.map(({ logPosterior }) => logDensityCell(logPosterior))],
      ['Searches that ended there', ...modes.map((_, mode) => found(mode))],
      ...result.parameters.map(({ name }, index) => [
        name,
        ...modes.map(({ estimates }) => valueCell(estimates[index])),
      ]),
    ],
    [
      ...doubtNotes(modes.flatMap(({ estimates }) => estimates)),
      ...(result.modes.length > MOST_MODES ? [`estimation.json has all ${result.modes.length} modes.`] : []),
    ],
  );
}
