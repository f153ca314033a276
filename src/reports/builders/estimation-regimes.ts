// The regimes' dates, and the figure of their probabilities.
import type { EstimationResult, RegimeLine, RegimeWindow } from '../../estimation/result.js';
import { describeSpells } from '../../analysis/filtering/spells.js';
import {
  left,
  paragraph,
  tableOf,
  type Block,
  type Figure,
  type Panel,
  type Paragraph,
  type Table,
} from '../document/document.js';
import { formatFixed } from '../document/numbers.js';

export const spanOf = ({ periods }: Pick<RegimeWindow, 'periods'>): string =>
  `${periods[0]} to ${periods.at(-1)}`;

/** Names a line by its values where values are compared, and by its filter where filters are. */
function lineName({ filter, comparison }: RegimeLine, { windows }: EstimationResult['regimes']): string {
  const lines = windows.flatMap((window) => window.lines);
  if (lines.every((line) => line.comparison === undefined)) return filter;
  const values = comparison ?? 'estimates';
  return lines.every((line) => line.filter === filter) ? values : `${values}, ${filter}`;
}

function regimeFigure({ regimes }: EstimationResult): Figure {
  const { shown, shading, smoother, windows } = regimes;
  const panels = windows.flatMap((window) =>
    shown.map(({ chain, regime }, index): Panel => ({
      title: `${chain}: ${regime}, ${spanOf(window)}`,
      xLabel: window.axis.label,
      yLabel: 'Probability',
      yRange: [0, 1],
      series: window.lines.map((line) => ({
        name: lineName(line, regimes),
        x: window.axis.x,
        y: line.probabilities[index],
      })),
      shading: shading === undefined ? undefined : { name: shading, spans: window.shaded },
    })),
  );
  const apart = windows.length > 1 ? ' Each stretch of periods is filtered on its own.' : '';
  const notes = [`From the "${smoother}" smoother.${apart}`];
  return {
    kind: 'figure',
    id: 'regimes',
    title: 'Smoothed regime probabilities',
    stacked: true,
    panels,
    notes,
  };
}

function largestGap(line: readonly number[], first: readonly number[]): number {
  return line.reduce((largest, value, period) => Math.max(largest, Math.abs(value - first[period])), 0);
}

function windowTable({ regimes }: EstimationResult, window: RegimeWindow): Table {
  const [first] = window.lines;
  const several = window.lines.length > 1;
  return tableOf(
    `Fit and regimes, ${spanOf(window)}`,
    [
      left(''),
      'Log-likelihood',
      ...regimes.shown.flatMap(({ chain, regime }) =>
        ['Periods', ...(several ? ['Gap'] : [])].map((label) => ({ label, group: `${chain}: ${regime}` })),
      ),
    ],
    window.lines.map((line) => [
      lineName(line, regimes),
      formatFixed(line.logLikelihood, 3),
      ...line.probabilities.flatMap((path, index) => [
        { text: String(path.filter((value) => value > 0.5).length) },
        ...(several
          ? [line === first ? '' : formatFixed(largestGap(path, first.probabilities[index]), 3)]
          : []),
      ]),
    ]),
    [
      `Periods: how many of the ${window.periods.length} have a smoothed probability above 0.5.` +
        (several ? " Gap: the largest difference from the first row's probability." : ''),
    ],
  );
}

/** Lists the dates for the window's first filter only. The table shows how far the others are from it. */
function dates({ regimes }: EstimationResult, { lines, periods }: RegimeWindow): Paragraph[] {
  const dated = lines.filter(({ filter }) => filter === lines[0].filter);
  return regimes.shown.flatMap(({ chain, regime }, index) =>
    dated.map((line): Paragraph => {
      const when = describeSpells(line.probabilities[index], periods);
      const which = lines.length > 1 ? ` [${lineName(line, regimes)}]` : '';
      return paragraph(`${chain}: ${regime}${which} is ${when}.`);
    }),
  );
}

export function regimeBlocks(result: EstimationResult, figures: boolean): Block[] {
  const { shown, windows } = result.regimes;
  if (shown.length === 0) return [];
  return [
    { kind: 'heading', text: result.posterior ? 'Regimes at the mode' : 'Regimes' },
    ...(figures ? [regimeFigure(result)] : []),
    ...windows.flatMap((window) => [windowTable(result, window), ...dates(result, window)]),
  ];
}
