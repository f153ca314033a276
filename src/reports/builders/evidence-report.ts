// Several estimations' marginal likelihoods, side by side.
import { counted } from '../../runtime/names.js';
import type { ComparedEstimation } from '../../estimation/diagnostics/comparison.js';
import { left, paragraph, tableOf, type Document, type TableCell } from '../document/document.js';
import { formatFixed, NO_VALUE } from '../document/numbers.js';
import { figureCell, MCSE_NOTE, RESCALED_NOTE } from './posterior-tables.js';

function dataWarning(estimations: readonly ComparedEstimation[]): string {
  const samples = estimations.map(({ name, sample, dataSet }) => {
    const skipped = sample.skip > 0 ? ` less the first ${sample.skip}` : '';
    return `${name} has data ${dataSet} (${sample.from} to ${sample.to}${skipped})`;
  });
  return (
    `Warning: the data differ, and marginal likelihoods of different observations cannot be compared: ${samples.join('; ')}. ` +
    'Estimate on the same series, in the same units, over the same periods.'
  );
}

function verdict(estimations: readonly ComparedEstimation[]): string {
  const [best, next] = estimations.toSorted((a, b) => (b.probability ?? 0) - (a.probability ?? 0));
  const { value, standardError } = next.logBayesFactor ?? { value: 0, standardError: 0 };
  if (-value <= Math.max(1, 3 * standardError)) return `The data hardly tell ${best.name} from ${next.name}.`;
  return `The data favour ${best.name} over ${next.name}, by a log Bayes factor of ${formatFixed(-value, 2)}.`;
}

export function evidenceDocument(estimations: readonly ComparedEstimation[]): Document {
  const differ = estimations.some(({ dataSet }) => dataSet > 1);
  const unsettled = estimations.filter(({ converged }) => !converged);
  const hasRivals = estimations.some(({ logBayesFactor }) => logBayesFactor);
  const oddsCells = ({ logBayesFactor, probability }: ComparedEstimation): TableCell[] => [
    logBayesFactor ? figureCell(logBayesFactor) : { text: NO_VALUE },
    { text: formatFixed(probability ?? NaN, 3) },
  ];
  const table = tableOf(
    'Log marginal likelihoods',
    [
      ...['Estimation', 'Model', 'Filter', ...(differ ? ['Data'] : [])].map(left),
      ...['As written', 'Rescaled', ...(hasRivals ? ['Log Bayes factor', 'Probability'] : [])],
    ],
    estimations.map((one) => [
      { text: one.name, mark: one.converged ? undefined : '!' },
      ...[one.model, one.filter, ...(differ ? [String(one.dataSet)] : [])],
      figureCell(one.logMarginalLikelihood),
      figureCell(one.logMarginalLikelihoodRenormalised),
      ...(hasRivals ? oddsCells(one) : []),
    ]),
    [
      `${RESCALED_NOTE} ${MCSE_NOTE}`,
      ...(hasRivals
        ? [
            'Bayes factors are of the rescaled figures, against the best on the same data. Probabilities take equal prior odds.',
          ]
        : []),
      ...(unsettled.length > 0
        ? ['!: its runs have not converged, so its figures are not to be relied on.']
        : []),
    ],
  );
  const isDecided = hasRivals && !differ && unsettled.length === 0;
  return {
    title: `The evidence of ${counted(estimations.length, 'estimation')}`,
    blocks: [
      ...(differ ? [paragraph(dataWarning(estimations))] : []),
      table,
      ...(isDecided ? [paragraph(verdict(estimations))] : []),
    ],
  };
}
