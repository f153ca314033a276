import { isDeepStrictEqual } from 'node:util';
import { counted, listNames } from '../../../runtime/names.js';
import { describePass } from '../../../experiments/cell-key.js';
import type {
  ExperimentResults,
  FailedSamples,
  Manifest,
  ResultTable,
} from '../../../experiments/results.js';
import { left, paragraph, tableOf, type Block, type Document, type Table } from '../../document/document.js';
import { experimentFigure } from './figure.js';
import { accuracyTables, filterDifferences, filterVerdicts } from './study.js';
import { consistencyTable, consistencyVerdict, sweepVerdict } from './verdicts.js';
import { experimentTable, figuresIn, rangesTable } from './table.js';

/** This many ranges fit beside their labels in 80 columns. */
const MOST_RANGES = 3;
const MOST_VERDICTS = 3;

const section = (text: string, blocks: readonly Block[]): Block[] =>
  blocks.length > 0 ? [{ kind: 'heading', text }, ...blocks] : [];

/** The report of a finished experiment. */
export function experimentDocument(results: ExperimentResults): Document {
  const { manifest, tables, figures, consistency, study, estimators = [], failures, warnings } = results;
  return {
    title: manifest.title,
    blocks: [
      ...(manifest.description?.split(/\n\s*\n/) ?? []).map((text) => paragraph(text.trim())),
      paragraph([describeDraws(manifest), describeOutcome(results), describeComputing(manifest)].join(' ')),
      ...warnings.map((warning) => paragraph(`Warning: ${warning}`)),
      ...section('Failed samples', failures.length > 0 ? [failureTable(failures, manifest.samples)] : []),
      ...section(
        'Tables',
        tables.flatMap((table) => [...sweepVerdict(table), experimentTable(table)]),
      ),
      ...section('Estimates', study ? accuracyTables(study, estimators) : []),
      ...section('Differences between filters', study ? filterDifferences(study, estimators) : []),
      ...section('Consistency', consistency?.rows.length ? [consistencyTable(consistency)] : []),
      ...section('Figures', figures.map(experimentFigure)),
    ],
  };
}

/** The answer in one screen: the range of each ratio and gain, or else the first table, and what each sweep shows. */
export function briefDocument(results: ExperimentResults): Document {
  const { manifest, tables, consistency, study, estimators = [], warnings } = results;
  const unitless = tables.filter(
    ({ quantity, sweep }) => !sweep && (quantity === 'relative' || quantity === 'gain'),
  );
  const alike = unitless.filter(({ columns }) => isDeepStrictEqual(columns, unitless[0].columns));
  const shown = alike.slice(0, MOST_RANGES);
  const verdicts = study ? filterVerdicts(study) : tables.flatMap(sweepVerdict);
  const untold = verdicts.length - MOST_VERDICTS;
  return {
    title: manifest.title,
    blocks: [
      ...shown.slice(0, 1).flatMap(verdict),
      ...(shown.length > 0
        ? [rangesTable(shown, manifest.samples)]
        : tables.slice(0, 1).map(experimentTable)),
      ...(study ? accuracyTables(study, estimators).slice(0, 1) : []),
      ...verdicts.slice(0, MOST_VERDICTS),
      ...(untold > 0
        ? [paragraph(`The report has ${counted(untold, study ? 'more comparison' : 'more sweep')}.`)]
        : []),
      ...(consistency ? consistencyVerdict(consistency) : []),
      ...warnings.map((warning) => paragraph(`Warning: ${warning}`)),
    ],
  };
}

/** Names the columns that cannot be told from the lowest RMSE in any row. */
function verdict(table: ResultTable): Block[] {
  if (!table.toLowest || table.columns.some(({ group }) => group)) return [];
  const best = table.columns.filter((_, column) => {
    const figures = figuresIn(table, column);
    return (
      figures.length === table.rows.length &&
      figures.every((one) => one.standardError !== null && !one.significant)
    );
  });
  const answer = `As good as the best for every ${table.rowHeading}, at the 5% level`;
  return best.length > 0 ? [paragraph(`${answer}: ${listNames(best.map(({ label }) => label))}.`)] : [];
}

function describeDraws({ samples, seed, burnIn }: Manifest): string {
  const burning = burnIn > 0 ? `after a burn-in of ${counted(burnIn, 'period')}` : 'with no burn-in';
  const caveat = samples === 1 ? ' One sample gives no Monte-Carlo standard errors.' : '';
  return `${counted(samples, 'sample')} from seed ${seed}, ${burning}.${caveat}`;
}

function describeOutcome({ failures }: ExperimentResults): string {
  return failures.length === 0 ? 'No sample failed.' : 'Some samples failed, and are left out where marked.';
}

function describeComputing({ versions, engine, device, precision, shards }: Manifest): string {
  const merged = shards === undefined ? '' : `, in ${counted(shards, 'shard')}`;
  return `Computed by regimelab ${versions.regimelab} with the ${engine} engine on ${device}, in ${precision}${merged}.`;
}

function failureTable(failures: readonly FailedSamples[], samples: number): Table {
  return tableOf(
    'Samples that gave no result',
    ['filter', 'failed', left('first cause')],
    failures.map((failure) => [
      describePass(failure),
      `${failure.count} of ${samples}`,
      describeExamples(failure),
    ]),
    ['The command "regimelab sample" replays any one sample.'],
  );
}

function describeExamples({ examples: [first, ...others] }: FailedSamples): string {
  if (!first) return '';
  const also = others.length > 0 ? ` Also failed: ${others.map(({ sample }) => sample).join(', ')}.` : '';
  return `Sample ${first.sample}: ${first.reason.replace(/\.?$/, '.')}${also}`;
}
