// The report on a panel, whose length does not grow with the number of groups.
import { maximum, minimum, sum } from '../../numerics/linear-algebra.js';
import { counted } from '../../runtime/names.js';
import { withCommas } from '../../runtime/sizes.js';
import type { FilteredPanel } from '../../analysis/filtering/panel.js';
import { toResult } from '../../analysis/filtering/run.js';
import { chainProbabilities } from '../../analysis/result.js';
import { paragraph, type Document, type Figure, type Paragraph, type Table } from '../document/document.js';
import { formatFixed } from '../document/numbers.js';
import { filterFigures } from './filter-figures.js';
import { describeMethod, probabilityCell, residualTables } from './filter-report.js';

const MOST_LISTED = 20;
const MOST_DRAWN = 6;
const MOST_PANELS = 48;

type Group = FilteredPanel['groups'][number];

const fitOf = ({ ready }: Group): number => ready.logLikelihood / (ready.periods.length - ready.skip);

function overview({ logLikelihood, group, groups }: FilteredPanel): Paragraph[] {
  const [{ ready }] = groups;
  const lengths = groups.map((one) => one.ready.periods.length);
  const [least, most] = [minimum(lengths), maximum(lengths)];
  const each = least < most ? `${least} to ${most} periods` : counted(most, 'period');
  const size = `${withCommas(groups.length)} ${groups.length === 1 ? 'group' : 'groups'} by ${group}`;
  const from = ready.skip > 0 ? `, leaving out the first ${counted(ready.skip, 'period')} of each group` : '';
  return [
    paragraph(`${size}, of ${each} each: ${withCommas(sum(lengths))} in all. ${describeMethod(ready)}`),
    paragraph(`Log-likelihood: ${formatFixed(logLikelihood, 6)}${from}`),
    ...(ready.forecast ? [paragraph('The forecasts are in the JSON and the CSV files.')] : []),
  ];
}

/** [regime]: summed over a group's periods, by its last estimate. */
function regimeTotals({ output, ready }: Group): number[] {
  const totals = ready.regimes.map(() => 0);
  output.estimates.at(-1)!.probabilities.forEach((value, cell) => (totals[cell % totals.length] += value));
  return totals;
}

function groupTable({ group: heading, groups }: FilteredPanel): Table {
  const { chains, regimes, smoother } = groups[0].ready;
  const cut = groups.length > MOST_LISTED;
  const listed = cut ? groups.toSorted((a, b) => fitOf(a) - fitOf(b)).slice(0, MOST_LISTED) : groups;
  function rowOf(name: string, members: readonly Group[]): Table['rows'][number] {
    const total = (of: (group: Group) => number): number => sum(members.map(of));
    const [periods, logLikelihood] = [
      total(({ ready }) => ready.periods.length),
      total(({ ready }) => ready.logLikelihood),
    ];
    const totals = members.map(regimeTotals);
    const probabilities = [regimes.map((_, regime) => sum(totals.map((own) => own[regime])) / periods)];
    return [
      { text: name },
      { text: withCommas(periods) },
      { text: formatFixed(logLikelihood, 3) },
      { text: formatFixed(logLikelihood / (periods - total(({ ready }) => ready.skip)), 3) },
      ...chains.flatMap((_, chain) =>
        chainProbabilities(chains, { probabilities }, chain)[0].map(probabilityCell),
      ),
    ];
  }
  return {
    kind: 'table',
    title: cut ? `The ${MOST_LISTED} groups that the model fits worst` : 'Groups',
    columns: [
      { label: heading, align: 'left' },
      { label: 'Periods' },
      { label: 'Log-likelihood' },
      { label: 'Per period' },
      ...chains.flatMap((chain) => chain.regimes.map((label) => ({ label, group: chain.name }))),
    ],
    rows: [...listed.map((one) => rowOf(one.name, [one])), rowOf('All groups', groups)],
    notes: [
      ...(chains.length > 0
        ? [`Each regime has its mean ${smoother === 'none' ? 'updated' : 'smoothed'} probability.`]
        : []),
      ...(cut ? ['With --out, groups.csv lists every group.'] : []),
    ],
  };
}

function fitFigure({ groups }: FilteredPanel): Figure[] {
  if (groups.length <= MOST_LISTED) return [];
  const y = groups.map(fitOf).sort((a, b) => a - b);
  const series = [{ name: '', x: y.map((_, rank) => rank + 1), y }];
  const panels = [{ title: 'Log-likelihood per period', xLabel: 'Groups, from the worst fitted', series }];
  return [{ kind: 'figure', id: 'groups', title: 'Fit by group', panels }];
}

/** The figures of one series, with the panels of the first few groups side by side. */
function groupFigures({ group: heading, groups }: FilteredPanel): Figure[] {
  const drawn = groups
    .slice(0, MOST_DRAWN)
    .map((one) => ({ name: one.name, figures: filterFigures(toResult(one)) }));
  return drawn[0].figures.map((figure) => {
    const shown = drawn.slice(0, Math.max(1, Math.floor(MOST_PANELS / figure.panels.length)));
    const panels = shown.flatMap(({ name, figures }) =>
      figures
        .filter(({ id }) => id === figure.id)
        .flatMap((own) =>
          own.panels.map((panel) => ({ ...panel, title: `${heading} ${name}, ${panel.title}` })),
        ),
    );
    const cut = `The first ${shown.length} of ${withCommas(groups.length)} groups are drawn. The CSV files have all.`;
    return {
      ...figure,
      panels,
      notes: [...(figure.notes ?? []), ...(shown.length < groups.length ? [cut] : [])],
    };
  });
}

export function panelDocument(
  panel: FilteredPanel,
  { title, figures = true }: { title: string; figures?: boolean },
): Document {
  const blocks = [
    ...overview(panel),
    groupTable(panel),
    ...residualTables(panel),
    ...(figures ? [...fitFigure(panel), ...groupFigures(panel)] : []),
  ];
  return { title, blocks };
}
