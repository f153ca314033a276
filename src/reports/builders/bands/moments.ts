// The ergodic moments and the variance decomposition over a posterior's draws.
import type { ErgodicMoments } from '../../../analysis/decompositions/moments.js';
import type { MomentBands } from '../../../estimation/bands/moments.js';
import { BAND_NAMES } from '../../../estimation/bands/quantiles.js';
import { formatCsv, type CsvCell } from '../../../runtime/files/csv.js';
import { counted } from '../../../runtime/names.js';
import { tableOf, type Table, type TableCell } from '../../document/document.js';
import { formatFixed, formatSignificant } from '../../document/numbers.js';

type Kind = 'states' | 'observables';
type Reading = (moments: ErgodicMoments) => number;

const deviationOf =
  (kind: Kind, at: number): Reading =>
  (moments) =>
    Math.sqrt(Math.max(moments[kind].covariance[at][at], 0));

const shareOf =
  (kind: Kind, at: number, part: number): Reading =>
  (moments) =>
    moments[kind].varianceDecomposition?.[at][part] ?? NaN;

/** The table has the observables, or the states if there are none. */
export function momentBandsTable(bands: MomentBands): Table {
  const { q05, q50, q95 } = bands;
  const kind = q50.observables.names.length > 0 ? 'observables' : 'states';
  const parts = q50.parts.length > 1 ? q50.parts : [];
  const cell = (read: Reading, format: (value: number) => string): TableCell => ({
    text: format(read(q50)),
    detail: `${format(read(q05))} to ${format(read(q95))}`,
  });
  return tableOf(
    'Standard deviations and shares of the variance in per cent, over the draws',
    [kind.slice(0, -1), 's.d.', ...parts],
    q50[kind].names.map((name, at) => [
      name,
      cell(deviationOf(kind, at), (value) => formatSignificant(value, 3)),
      ...parts.map((_, part) => cell(shareOf(kind, at, part), (share) => formatFixed(100 * share, 1))),
    ]),
    [
      `Each is the median of ${counted(bands.draws, 'draw')}, with the range of 90% of them. Medians need not sum to 100.`,
    ],
  );
}

export function momentBandsCsv(bands: MomentBands): string {
  const rows = (['states', 'observables'] as const).flatMap((kind) =>
    bands.q50[kind].names.flatMap((name, at) => {
      const row = (statistic: string, part: string, read: Reading): CsvCell[] => [
        ...[kind.slice(0, -1), name, statistic, part],
        ...BAND_NAMES.map((band) => read(bands[band])),
      ];
      return [
        row('mean', '', (moments) => moments[kind].means[at]),
        row('sd', '', deviationOf(kind, at)),
        ...bands.q50.parts.map((part, column) => row('variance share', part, shareOf(kind, at, column))),
      ];
    }),
  );
  return formatCsv([['kind', 'variable', 'statistic', 'part', ...BAND_NAMES], ...rows]);
}
