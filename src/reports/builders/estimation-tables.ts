import { withCommas } from '../../runtime/sizes.js';
import { counted } from '../../runtime/names.js';
import { causesIn, REJECTION_LABELS } from '../../estimation/rejections.js';
import type {
  Doubt,
  EstimationResult,
  Fit,
  ParameterEstimate,
  ParameterSummary,
  Peak,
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

/** Modes without a mass stay in the order of their heights. */
const byMass = (modes: readonly Peak[]): Peak[] => modes.toSorted((a, b) => (b.mass ?? 0) - (a.mass ?? 0));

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

function laplaceNotes({ laplace, laplaceIn }: EstimationResult): string[] {
  if (laplace === undefined) return [];
  const where =
    laplaceIn === 'logits' ? ' It is taken in logs and logits, since an estimate has no standard error.' : '';
  return [
    `Laplace's approximation of the log marginal likelihood, at this mode alone: ${formatFixed(laplace, 3)}.${where}`,
  ];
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
    [
      ...laplaceNotes(result),
      ...result.comparisons.flatMap(({ name, rejected }) =>
        rejected ? [`${name} is rejected: ${rejected}.`] : [],
      ),
    ],
  );
}

function describeSearch({ search, colony, seed }: EstimationResult): string {
  const gradient =
    search.gradient === 'exact' ? 'The gradient is exact.' : 'Differences stand in for the gradient.';
  if (search.method === 'gradient') {
    return (
      `Seed ${seed}. Each search climbs by the gradient from ${counted(search.climbs!, 'draw')}, and hops from its best modes ` +
      `until ${search.hops} in a row find nothing new. The best modes are then polished. ${gradient}`
    );
  }
  if (colony.sources === 1)
    return `Each search polishes its own starting values, with no colony. ${gradient}`;
  return `Seed ${seed}. Each search flies a bee colony of ${counted(colony.sources, 'source')} for ${counted(colony.cycles, 'cycle')}, and polishes its best point. ${gradient}`;
}

export function searchesTable(result: EstimationResult): Table {
  const { searches, colony } = result;
  const hasHops = result.search.method === 'gradient';
  const ranked = byMass(result.modes);
  const causes = causesIn(searches);
  const group = objectiveName(result);
  const hasColony = colony.sources > 1;
  return tableOf(
    'Searches',
    [
      left('Search'),
      { label: hasColony ? 'Colony' : 'Start', group },
      { label: 'Polished', group },
      'Mode',
      ...(hasHops ? ['Hops', 'Modes found'] : []),
      'Draws',
      ...causes.map((cause) => ({ label: REJECTION_LABELS[cause], group: 'Rejected' })),
    ],
    searches.map((search, index) => [
      String(index + 1),
      logDensityCell(search.colonyLogPosterior),
      { ...logDensityCell(search.logPosterior), mark: search.converged ? undefined : '!' },
      String(ranked.indexOf(result.modes[search.mode]) + 1),
      ...(hasHops ? [countCell(search.hops), countCell(search.modesFound)] : []),
      countCell(search.draws),
      ...causes.map((cause) => countCell(search.rejected[cause])),
    ]),
    [
      describeSearch(result) + (causes.length === 0 ? ' No draw was rejected.' : ''),
      ...(searches.every(({ converged }) => converged) ? [] : ['!: the polish did not converge.']),
    ],
  );
}

export function modesTable(result: EstimationResult): Table {
  const modes = byMass(result.modes).slice(0, MOST_MODES);
  const [{ mass, reached }] = modes;
  const endedAt = (mode: Peak): number =>
    result.searches.filter((one) => result.modes[one.mode] === mode).length;
  const counts = reached
    ? [
        ['Searches that found it', ...modes.map((mode) => countCell(mode.reached?.searches))],
        ['Climbs that ended there', ...modes.map((mode) => countCell(mode.reached?.climbs))],
      ]
    : [['Searches that ended there', ...modes.map((mode) => countCell(endedAt(mode)))]];
  return tableOf(
    'Distinct modes',
    [left(''), ...modes.map((_, index) => `Mode ${index + 1}`)],
    [
      [objectiveName(result), ...modes.map(({ logPosterior }) => logDensityCell(logPosterior))],
      ...(mass === undefined
        ? []
        : [['Mass, by Laplace', ...modes.map((mode) => formatFixed(mode.mass!, 3))]]),
      ...counts,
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
