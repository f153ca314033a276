// The bands of a filter's estimates over a posterior's draws, as figures and as a CSV file.
import { timeAxis } from '../../../data/timeline.js';
import type { BandedResult, DrawnEstimates } from '../../../estimation/bands/filtering.js';
import { BAND_NAMES } from '../../../estimation/bands/quantiles.js';
import { columnOf, maximum, type Vector } from '../../../numerics/linear-algebra.js';
import { formatCsv } from '../../../runtime/files/csv.js';
import { counted } from '../../../runtime/names.js';
import { paragraph, type Block, type Document, type Panel } from '../../document/document.js';
import { figure } from '../filter-figures.js';

export const BANDS_FILE = 'bands.csv';
export const BAND_FIGURES = ['regime-bands', 'state-bands', 'decomposition-bands', 'replay-bands'] as const;
/** Beside the largest of a figure's paths, a smaller one is rounding error. */
const ROUNDING = 1e-10;

/** One path over the periods, which `of` finds in each quantile. */
interface Path {
  readonly estimate: string;
  readonly kind: 'state' | 'observable' | 'probability' | 'shock';
  readonly variable: string;
  /** The regime of a chain, or the part of a decomposition. */
  readonly part?: string;
  of(quantile: DrawnEstimates): Vector;
}

function listPaths(result: BandedResult): Path[] {
  const { bands, chains, decomposition } = result;
  const estimates = (['updated', 'smoothed', 'forecast', 'replayed', 'effect'] as const).flatMap(
    (estimate): Path[] => {
      const present = bands.q50[estimate];
      const variables = (['state', 'observable', 'shock'] as const).flatMap((kind) =>
        (present?.[`${kind}s`] ? result[`${kind}s`]! : []).map((variable, at): Path => ({
          estimate,
          kind,
          variable,
          of: (quantile) => columnOf(quantile[estimate]![`${kind}s`]!, at),
        })),
      );
      const probabilities = (present?.chainProbabilities ? chains : []).flatMap(({ name, regimes }, chain) =>
        regimes.map((part, at): Path => ({
          ...{ estimate, kind: 'probability', variable: name, part },
          of: (quantile) => columnOf(quantile[estimate]!.chainProbabilities![chain], at),
        })),
      );
      return [...variables, ...probabilities];
    },
  );
  const parts = (['state', 'observable'] as const).flatMap((kind) =>
    result[`${kind}s`].flatMap((variable, at) =>
      (decomposition?.parts ?? []).map((part, column): Path => ({
        ...{ estimate: 'decomposition', kind, variable, part },
        of: (quantile) => quantile.decomposition![`${kind}s`].map((period) => period[at][column]),
      })),
    ),
  );
  return [...estimates, ...parts];
}

/** Yields the file in pieces, one for each path. */
export function* bandsCsv(result: BandedResult): Iterable<string> {
  yield formatCsv([['period', 'estimate', 'kind', 'variable', 'part', ...BAND_NAMES]]);
  for (const { estimate, kind, variable, part, of } of listPaths(result)) {
    const { periods } = estimate === 'forecast' ? result.forecast! : result;
    const columns = BAND_NAMES.map((name) => of(result.bands[name]));
    yield formatCsv(
      periods.map((period, at) => [
        period,
        estimate,
        kind,
        variable,
        part,
        ...columns.map((column) => column[at]),
      ]),
    );
  }
}

function bandFigures(result: BandedResult): Block[] {
  const { bands, chains, shocks = [] } = result;
  const { label, x } = timeAxis(result);
  const paths = listPaths(result);
  const estimate = result.smoothed ? 'smoothed' : 'updated';
  const where = (own: string, kind: Path['kind']): Path[] =>
    paths.filter((path) => path.estimate === own && path.kind === kind);
  const panelOf = ({ of }: Path, title: string): Panel => ({
    title,
    xLabel: label,
    series: [
      [bands.q05, bands.q95],
      [bands.q16, bands.q84],
    ].map(([lower, upper]) => ({
      name: 'median',
      x,
      y: of(bands.q50),
      band: { lower: of(lower), upper: of(upper) },
    })),
  });
  const regimes = where(estimate, 'probability').filter(({ variable, part }) =>
    chains.some(({ name, regimes: own }) => name === variable && (own.length > 2 || own[0] === part)),
  );
  const sizeOf = ({ of }: Path): number => maximum([...of(bands.q05), ...of(bands.q95)].map(Math.abs));
  const ofShocks = where('decomposition', 'observable').filter(({ part }) => shocks.includes(part!));
  const largest = maximum(ofShocks.map(sizeOf));
  const parts = ofShocks.filter((path) => sizeOf(path) > ROUNDING * largest);
  const notes = [
    `Bands hold 68% and 90% of the estimates of ${counted(bands.draws, 'draw')}. They show the uncertainty of the parameters alone.`,
  ];
  const named = (path: Path): Panel => panelOf(path, path.variable);
  const [regimesId, statesId, partsId, replayId] = BAND_FIGURES;
  return [
    ...figure(
      regimesId,
      'Regime probabilities over the draws',
      regimes,
      (path) => ({ ...panelOf(path, `${path.variable}: ${path.part}`), yRange: [0, 1] }),
      notes,
    ),
    ...figure(statesId, 'States over the draws', where(estimate, 'state'), named, notes),
    ...figure(
      partsId,
      'What each shock adds, over the draws',
      parts,
      (path) => panelOf(path, `${path.variable}, from ${path.part}`),
      notes,
    ),
    ...figure(
      replayId,
      'The replay less the data, over the draws',
      where('effect', 'observable'),
      named,
      notes,
    ),
  ];
}

/** Adds to a filter's report what the draws change in it, and their figures unless those are not wanted. */
export function withBands(
  { title, blocks }: Document,
  result: BandedResult,
  figures: boolean = true,
): Document {
  const draws = counted(result.bands.draws, 'draw');
  const scope = result.forecast
    ? `The forecast is over ${draws} from the posterior, with the uncertainty of both the shocks and the parameters. The other estimates are`
    : 'The estimates are';
  const opening = paragraph(
    `${scope} at the model's own values. Their bands over ${draws} are in the JSON, and in the figures and ${BANDS_FILE} of --out.`,
  );
  const added: Block[] = figures ? [{ kind: 'heading', text: 'Over the draws' }, ...bandFigures(result)] : [];
  return { title, blocks: [opening, ...blocks, ...added] };
}
