import { counted } from '../../runtime/names.js';
import type { EstimationResult } from '../../estimation/result.js';
import { paragraph, type Block, type Document } from '../document/document.js';
import { regimeBlocks } from './estimation-regimes.js';
import { estimatesTable, fitTable, modesTable, searchesTable } from './estimation-tables.js';
import { posteriorBlocks } from './posterior-report.js';
import { formatFixed } from '../document/numbers.js';

function overview({
  method,
  model,
  filter,
  sample,
  parameters,
  logLikelihood,
  informationCriteria: criteria,
  posterior,
}: EstimationResult): string {
  const skipped =
    sample.skip > 0
      ? `, of which the likelihood leaves out the first ${sample.skip}${sample.groups ? ' in each' : ''}`
      : '';
  const groups = sample.groups ? ` in ${counted(sample.groups, 'group')}` : '';
  const data = `${filter} on ${sample.from} to ${sample.to} (${counted(sample.length, 'period')}${groups}${skipped})`;
  const penalised = criteria
    ? ` AIC: ${formatFixed(criteria.aic, 3)}. BIC: ${formatFixed(criteria.bic, 3)}.`
    : '';
  const fit = `Log-likelihood: ${formatFixed(logLikelihood, 6)}.${penalised}`;
  if (method === 'none') return `${model} as it stands, with ${data}. ${fit}`;
  if (posterior)
    return `The posterior of ${counted(parameters.length, 'parameter')} of ${model}, with ${data}.`;
  const aim = method === 'posterior-mode' ? 'The posterior mode' : 'The maximum likelihood';
  return `${aim} of ${counted(parameters.length, 'parameter')} of ${model}, with ${data}. ${fit}`;
}

function estimateBlocks(result: EstimationResult): Block[] {
  const { method, modes, searches, comparisons } = result;
  if (method === 'none') return [];
  const all = searches.length === 2 ? 'Both' : `All ${searches.length}`;
  const agreed = searches.every(({ mode }) => mode === 0) && searches.length > 1;
  return [
    ...(agreed
      ? [paragraph(`${all} searches ended at the same ${modes.length > 1 ? 'highest ' : ''}mode.`)]
      : []),
    estimatesTable(result),
    ...(method === 'posterior-mode' || comparisons.length > 0 ? [fitTable(result)] : []),
    searchesTable(result),
    ...(modes.length > 1 ? [modesTable(result)] : []),
  ];
}

/** The report on an estimation, with its figure unless that is not wanted. */
export function estimationDocument(
  result: EstimationResult,
  { figures = true }: { figures?: boolean } = {},
): Document {
  const { title, description, warnings, notes, engine, version } = result;
  const blocks: Block[] = [
    ...(description ? [paragraph(description)] : []),
    paragraph(overview(result)),
    ...warnings.map((warning) => paragraph(`Warning: ${warning}`)),
    ...(result.posterior ? posteriorBlocks(result, result.posterior, figures) : []),
    ...estimateBlocks(result),
    ...regimeBlocks(result, figures),
    ...(notes.length > 0 ? [{ kind: 'heading', text: 'Notes' } as const, ...notes.map(paragraph)] : []),
    paragraph(`Computed by regimelab ${version} with the ${engine.name} engine, in ${engine.precision}.`),
  ];
  return { title, blocks };
}
