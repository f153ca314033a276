// The tables of a study of an estimator, and its answer on the filters in words.
import type {
  EstimatorCell,
  EstimatorGroup,
  FilterDifference,
  Statistic,
  Study,
} from '../../../experiments/results.js';
import { maximum, minimum } from '../../../numerics/linear-algebra.js';
import { counted, listNames } from '../../../runtime/names.js';
import {
  paragraph,
  tableOf,
  type Block,
  type Paragraph,
  type Table,
  type TableCell,
} from '../../document/document.js';
import { errorDecimals, estimateCell, formatFixed, NO_VALUE } from '../../document/numbers.js';

const SIGNIFICANT = '*';
const INCOMPLETE = '‡';
const METHODS = { 'maximum-likelihood': 'Maximum likelihood', 'posterior-mode': 'The posterior mode' };
const IN_BRACKETS = 'In brackets: Monte-Carlo standard errors.';
/** The decimals of ratios and shares. */
const DECIMALS = 3;

function figureCell(figure: Statistic | undefined, decimals?: number): TableCell {
  if (!figure) return { text: NO_VALUE };
  const { value, standardError } = figure;
  if (decimals !== undefined && !standardError) return { text: formatFixed(value, decimals) };
  return estimateCell(value, standardError ?? NaN, decimals);
}

function tablesOfGroup(
  { method }: Study,
  { title, parameters, filters }: EstimatorGroup,
  cells: readonly EstimatorCell[],
): Table[] {
  return filters.map(({ label, cells: own }) => {
    const shown = own.map((cell) => cells[cell]);
    const [{ failed }] = shown;
    const rows = shown.map(({ truth, bias, rmse, coverage, withoutStandardError }, at) => [
      { text: parameters[at], ...(failed > 0 && { mark: INCOMPLETE }) },
      String(Number(truth.toPrecision(6))),
      figureCell(bias),
      figureCell(rmse),
      figureCell(coverage, DECIMALS),
      String(withoutStandardError),
    ]);
    const notes = [
      'Coverage is that of the estimate ± 1.645 standard errors, and ought to be 0.9. It leaves out the samples with no s.e.',
      IN_BRACKETS,
      ...(failed > 0 ? [`${INCOMPLETE} Without the ${counted(failed, 'sample')} that failed.`] : []),
    ];
    return tableOf(
      `${METHODS[method]} with ${label}: ${title}`,
      ['parameter', 'truth', 'bias', 'RMSE', 'coverage', 'no s.e.'],
      rows,
      [notes.join(' ')],
    );
  });
}

/** One filter against the first. `differences` is [parameter]. */
interface Comparison {
  readonly group: EstimatorGroup;
  readonly subject: string;
  readonly differences: readonly FilterDifference[];
}

function comparisonsIn({ groups, differences }: Study): Comparison[] {
  const byCell = new Map(differences.map((difference) => [difference.cell, difference]));
  return groups.flatMap((group) =>
    group.filters.slice(1).map(({ label, cells }) => ({
      group,
      subject: `${label} against ${group.filters[0].label}: ${group.title}`,
      differences: cells.map((cell) => byCell.get(cell)!),
    })),
  );
}

/** One more than the bias itself shows, so that the rounding of two searches is not printed as a difference. */
function biasDecimals({ bias }: EstimatorCell): number | undefined {
  return bias?.standardError ? errorDecimals(bias.standardError) + 1 : undefined;
}

function differenceTable(
  { group, subject, differences }: Comparison,
  cells: readonly EstimatorCell[],
): Table {
  return tableOf(
    subject,
    ['parameter', 'RMSE, ratio', 'bias, difference', 'coverage, difference'],
    differences.map(({ relativeRmse, significant, bias, coverage, reference }, at) => [
      group.parameters[at],
      { ...figureCell(relativeRmse, DECIMALS + 1), ...(significant && { mark: SIGNIFICANT }) },
      figureCell(bias, biasDecimals(cells[reference])),
      figureCell(coverage, DECIMALS),
    ]),
    [
      `Paired, on the samples that both fitted. ${IN_BRACKETS} ${SIGNIFICANT} The RMSEs differ at the 5% level.`,
    ],
  );
}

function verdict({ group, subject, differences }: Comparison): Paragraph[] {
  const ratios = differences.flatMap(({ relativeRmse }) => relativeRmse?.value ?? []);
  if (ratios.length === 0) return [];
  const named = (word: string, side: number): string[] => {
    const names = group.parameters.filter((_, at) => {
      const { significant, relativeRmse } = differences[at];
      return significant && Math.sign(relativeRmse!.value - 1) === side;
    });
    return names.length > 0 ? [`${word} for ${listNames(names)}`] : [];
  };
  const found = [...named('higher', 1), ...named('lower', -1)];
  const range = [minimum(ratios), maximum(ratios)].map((ratio) => formatFixed(ratio, DECIMALS)).join(' to ');
  const test = found.length > 0 ? `it is ${found.join(', and ')}` : 'it differs for no parameter';
  return [paragraph(`${subject}. The RMSE is ${range} times as large. At the 5% level, ${test}.`)];
}

export function accuracyTables(study: Study, cells: readonly EstimatorCell[]): Table[] {
  return study.groups.flatMap((group) => tablesOfGroup(study, group, cells));
}

export function filterDifferences(study: Study, cells: readonly EstimatorCell[]): Block[] {
  return comparisonsIn(study).flatMap((comparison) => [
    ...verdict(comparison),
    differenceTable(comparison, cells),
  ]);
}

export const filterVerdicts = (study: Study): Paragraph[] => comparisonsIn(study).flatMap(verdict);
