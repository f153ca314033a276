import type { Measurement, SpeedRow } from '../../analysis/benchmark/measure.js';
import { parseFilter } from '../../kernels/filters/filters.js';
import { tableOf, type Document } from '../document/document.js';
import { formatFixed, formatSignificant } from '../document/numbers.js';

const secondsText = (seconds: number): string => formatSignificant(seconds, 3);

export function measurementDocument(measurement: Measurement): Document {
  const { engine, filter, smoother, samples, length, seconds, compileSeconds, logLikelihood, rivals } =
    measurement;
  const work =
    smoother === 'none' ? 'the likelihood alone' : `filtering and the ${smoother} smoother's means`;
  const rows = [[`regimelab, ${engine}`, seconds] as const, ...Object.entries(rivals)].map(([name, own]) => [
    name,
    secondsText(own),
    formatFixed(own / seconds, 2),
  ]);
  const notes = [
    `Compiling and starting took ${formatFixed(compileSeconds, 2)} s more, once.`,
    `The mean log-likelihood is ${formatFixed(logLikelihood, 4)}.`,
    ...(rows.length > 1 && smoother !== 'none' ? ['The other programs compute the likelihood alone.'] : []),
  ];
  return {
    title: `${filter} on ${samples} samples of ${length} periods`,
    blocks: [tableOf(`Median time for ${work}`, ['program', 'seconds', 'relative'], rows, notes)],
  };
}

export function speedTableDocument(rows: readonly SpeedRow[], samples: number, length: number): Document {
  // Each family is measured against its one filter that is also timed with smoothing.
  const familyOf = (filter: string): string => parseFilter(filter).family;
  const bases = new Map(
    rows.filter((row) => row.smoothingSeconds).map((row) => [familyOf(row.filter), row.seconds]),
  );
  const smoothing = rows.flatMap(({ filter, seconds, smoothingSeconds }) =>
    smoothingSeconds
      ? [
          [
            filter,
            secondsText(seconds),
            secondsText(smoothingSeconds),
            formatFixed(smoothingSeconds / seconds, 2),
          ],
        ]
      : [],
  );
  const orders = rows.map(({ filter, histories, seconds }, index) => [
    filter,
    String(histories),
    secondsText(seconds),
    formatFixed(seconds / (bases.get(familyOf(filter)) ?? NaN), 2),
    filter.endsWith('(1)') ? '' : formatFixed(seconds / rows[index - 1].seconds, 2),
  ]);
  return {
    title: `Computing times for ${samples} samples of ${length} periods`,
    blocks: [
      tableOf(
        'IMM(1) against GPB(2)',
        ['filter', 'likelihood, s', 'with smoothing, s', 'ratio'],
        smoothing,
        [],
      ),
      tableOf(
        'The likelihood at each order',
        ['filter', 'histories', 'seconds', 'relative', 'to the order before'],
        orders,
        ['As in the paper, GPB(N) is relative to GPB(2), and IMM(N) to IMM(1).'],
      ),
    ],
  };
}
