import { isDeepStrictEqual } from 'node:util';
import { counted } from '../../../runtime/names.js';
import { describePass } from '../../../experiments/cell-key.js';
import type { ExperimentResults, FailedSamples, Manifest } from '../../../experiments/results.js';
import {
  left,
  paragraph,
  tableOf,
  type Block,
  type Document,
  type Paragraph,
  type Table,
} from '../../document/document.js';
import { comparisonFigure, comparisonVerdict, findComparison } from './answer.js';
import { experimentFigure } from './figure.js';
import { accuracyTables, filterDifferences, filterVerdicts } from './study.js';
import {
  consistencyTable,
  consistencyVerdict,
  innovationsTable,
  innovationsVerdict,
  sweepVerdict,
} from './verdicts.js';
import { experimentTable, rangesTable } from './table.js';

/** This many ranges fit beside their labels in 80 columns. */
const MOST_RANGES = 3;
const MOST_VERDICTS = 3;

const section = (text: string, blocks: readonly Block[]): Block[] =>
  blocks.length > 0 ? [{ kind: 'heading', text }, ...blocks] : [];

/** What each sweep shows, how a study's filters differ, and whether the filters are consistent. */
function furtherVerdicts({ tables, study, consistency, innovations }: ExperimentResults): Paragraph[] {
  const verdicts = study ? filterVerdicts(study) : tables.flatMap(sweepVerdict);
  const untold = verdicts.length - MOST_VERDICTS;
  return [
    ...verdicts.slice(0, MOST_VERDICTS),
    ...(untold > 0
      ? [paragraph(`The report has ${counted(untold, study ? 'more comparison' : 'more sweep')}.`)]
      : []),
    ...(consistency ? consistencyVerdict(consistency) : []),
    ...(innovations ? innovationsVerdict(innovations) : []),
  ];
}

/** The report of a finished experiment. It opens with the answer, and the evidence follows. */
export function experimentDocument(results: ExperimentResults): Document {
  const {
    manifest,
    tables,
    figures,
    consistency,
    innovations,
    study,
    estimators = [],
    failures,
    warnings,
  } = results;
  const comparison = findComparison(tables);
  const [answer, further] = [
    comparison ? comparisonVerdict(comparison).map(paragraph) : [],
    furtherVerdicts(results),
  ];
  const failed =
    failures.length > 0 ? [paragraph('Warning: some samples failed, and are left out where marked.')] : [];
  const doubts = [...failed, ...warnings.map((warning) => paragraph(`Warning: ${warning}`))];
  const lead = (own: Paragraph): Paragraph => ({ ...own, lead: true });
  return {
    title: manifest.title,
    blocks: [
      ...(comparison
        ? [...answer.map(lead), ...doubts, comparisonFigure(comparison), ...further]
        : [...further.map(lead), ...doubts]),
      ...(manifest.description?.split(/\n\s*\n/) ?? []).map((text) => paragraph(text.trim())),
      paragraph(
        [
          describeDraws(manifest),
          ...(failures.length === 0 ? ['No sample failed.'] : []),
          describeComputing(manifest),
        ].join(' '),
      ),
      { kind: 'contents' },
      ...section('Failed samples', failures.length > 0 ? [failureTable(failures, manifest.samples)] : []),
      ...section(
        'Tables',
        tables.flatMap((table) => [...sweepVerdict(table), experimentTable(table)]),
      ),
      ...section('Estimates', study ? accuracyTables(study, estimators) : []),
      ...section('Differences between filters', study ? filterDifferences(study, estimators) : []),
      ...section('Consistency', [
        ...(consistency?.rows.length ? [consistencyTable(consistency)] : []),
        ...(innovations?.rows.length ? [innovationsTable(innovations)] : []),
      ]),
      ...section('Figures', figures.map(experimentFigure)),
    ],
  };
}

/** The answer in one screen: the range of each ratio and gain, or else the first table, and what each sweep shows. */
export function briefDocument(results: ExperimentResults): Document {
  const { manifest, tables, study, estimators = [], warnings } = results;
  const comparison = findComparison(tables);
  const unitless = tables.filter(
    ({ quantity, sweep }) => !sweep && (quantity === 'relative' || quantity === 'gain'),
  );
  const alike = unitless.filter(({ columns }) => isDeepStrictEqual(columns, unitless[0].columns));
  const shown = alike.slice(0, MOST_RANGES);
  return {
    title: manifest.title,
    blocks: [
      ...(comparison ? comparisonVerdict(comparison).slice(0, 1).map(paragraph) : []),
      ...(shown.length > 0
        ? [rangesTable(shown, manifest.samples)]
        : tables.slice(0, 1).map(experimentTable)),
      ...(study ? accuracyTables(study, estimators).slice(0, 1) : []),
      ...furtherVerdicts(results),
      ...warnings.map((warning) => paragraph(`Warning: ${warning}`)),
    ],
  };
}

function describeDraws({ samples, seed, burnIn, target, config = {} }: Manifest): string {
  const burning = burnIn > 0 ? `after a burn-in of ${counted(burnIn, 'period')}` : 'with no burn-in';
  const caveat = samples === 1 ? ' One sample gives no Monte-Carlo standard errors.' : '';
  const noise = Object.entries(config.true_noise ?? {}).map(
    ([kind, own]) => `${String(own)} in the ${kind === 'shocks' ? kind : 'measurements'}`,
  );
  return [
    `${counted(samples, 'sample')} from seed ${seed}, ${burning}.${caveat}`,
    target &&
      samples < target.limit &&
      `They were enough to bring every RMSE's standard error within ${target.mcse} of it.`,
    config.true_regimes && 'The true regimes follow a schedule.',
    noise.length > 0 && `The true noise is ${noise.join(' and ')}.`,
    Number(config.score_from) > 1 && `Scores count from period ${Number(config.score_from)}.`,
  ]
    .filter((sentence) => typeof sentence === 'string')
    .join(' ');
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
