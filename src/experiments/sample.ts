// An experiment's samples as columns: the data, the truth, and one pass's estimates.
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { formatCsv, type CsvCell } from '../runtime/files/csv.js';
import { InputError, throwIfCancelled } from '../runtime/errors.js';
import { unknownName } from '../runtime/names.js';
import type { Monitoring } from '../runtime/progress.js';
import { tabulate } from '../numerics/linear-algebra.js';
import type { Engine } from '../kernels/engine.js';
import { filterName, parseFilter } from '../kernels/filters/filters.js';
import { splitRange } from './computing/batch-size.js';
import { replayRange, type Replay } from './computing/replay.js';
import type { Config } from './config/read.js';
import type { Range } from './design.js';
import type { ExperimentPlan } from './planning/plan.js';
import { estimatesOf, type Pass } from './planning/sweep.js';
import type { PassKey } from './results.js';

export type Column = readonly [name: string, cells: readonly CsvCell[]];

const KINDS = { calibration: 'calibration', filterModel: 'filter model', filter: 'filter', length: 'length' };
/** So many periods, of as many samples as have them, are filtered at once. */
const PERIODS_AT_ONCE = 4096;

/** The config without its exhibits, and without the outside filters that were not asked for: they may not exist yet. */
export function forReplay(config: Config, filter?: string): Config {
  const outside = new Map([...(config.settings.outside_filters ?? [])].filter(([name]) => name === filter));
  const exhibits = { tables: undefined, figures: [], published: undefined, by_period: false };
  return {
    ...config,
    settings: { ...config.settings, ...exhibits, outside_filters: outside.size > 0 ? outside : undefined },
  };
}

/** What is not given is the config's first, or its longest length. */
export function choosePass(plan: ExperimentPlan, given: Partial<PassKey>): Pass {
  const isOutside = given.filter !== undefined && plan.config.settings.outside_filters?.has(given.filter);
  const wanted = {
    ...given,
    filter: isOutside ? given.filter : given.filter && filterName(parseFilter(given.filter)),
  };
  let passes = plan.passes.toSorted((a, b) => b.key.length - a.key.length);
  for (const field of Object.keys(KINDS) as (keyof PassKey)[]) {
    if (wanted[field] === undefined) continue;
    const known = new Set(passes.map(({ key }) => String(key[field])));
    passes = passes.filter(({ key }) => key[field] === wanted[field]);
    if (passes.length === 0) {
      throw new InputError(`${plan.config.name}: ${unknownName(KINDS[field], String(wanted[field]), known)}`);
    }
  }
  return passes[0];
}

/** Observables and regressors keep their bare names, so `filter` reads them. A sample that failed has blank estimates. */
function sampleColumns(plan: ExperimentPlan, pass: Pass, replay: Replay): Column[] {
  const { calibration, key, alignment } = pass;
  const regimesOf = new Map(calibration.source.system.chains.map(({ name, regimes }) => [name, regimes]));
  const constant = (value?: number): CsvCell[] => tabulate(key.length, () => value);
  const estimated = estimatesOf(plan, pass).flatMap((estimate) => {
    const { states, probabilities } = replay.estimates.get(estimate) ?? {};
    return [
      ...alignment.states.map(({ name }): Column => [`${estimate}:${name}`, states?.get(name) ?? constant()]),
      ...alignment.chains.flatMap(({ name }) =>
        regimesOf
          .get(name)!
          .map((regime, at): Column => [
            `${estimate}:${name}=${regime}`,
            probabilities?.get(name)?.[at] ?? constant(),
          ]),
      ),
    ];
  });
  const parameters = plan.estimators?.[plan.passes.indexOf(pass)].problem.parameters ?? [];
  return [
    ['period', tabulate(key.length, (period) => period + 1)],
    ...replay.observations,
    ...[...calibration.regressors].flatMap(([name, path]): Column[] =>
      replay.observations.has(name) ? [] : [[name, path.slice(0, key.length)]],
    ),
    ...[...replay.regimes].map(([chain, path]): Column => [
      `true:${chain}`,
      path.map((at) => regimesOf.get(chain)![at]),
    ]),
    ...[...replay.states].map(([name, path]): Column => [`true:${name}`, path]),
    ...estimated,
    ...parameters.flatMap(({ name }): Column[] => [
      [`estimate:${name}`, constant(replay.parameters?.get(name)?.value)],
      [`standard_error:${name}`, constant(replay.parameters?.get(name)?.standardError ?? undefined)],
    ]),
  ];
}

export interface ReplayedSample {
  /** From 1. */
  readonly number: number;
  readonly columns: readonly Column[];
  readonly failure?: string;
}

/** Gives the samples of a range one by one, and holds only a few at a time. */
export async function* replayedSamples(
  plan: ExperimentPlan,
  pass: Pass,
  range: Range,
  engine: Engine,
  { signal, onProgress }: Monitoring,
): AsyncGenerator<ReplayedSample> {
  if (pass.outside && range.to > plan.samples)
    throw new InputError(`the outside filter has no estimates of sample ${range.to}.`);
  const replayFit = plan.estimators && (await import('./computing/replay-fit.js')).replayFit;
  for (const part of splitRange(range, replayFit ? 1 : Math.ceil(PERIODS_AT_ONCE / pass.key.length))) {
    await yieldToEvents();
    throwIfCancelled(signal);
    const replays = replayFit
      ? [await replayFit(plan, pass, part.from, engine, signal)]
      : await replayRange(plan, pass, part, engine, signal);
    for (const [at, replay] of replays.entries())
      yield {
        number: part.from + at + 1,
        columns: sampleColumns(plan, pass, replay),
        failure: replay.failure,
      };
    onProgress?.({ stage: plan.config.name, done: part.to - range.from, total: range.to - range.from });
  }
}

export const withSampleNumber = ({ number, columns }: ReplayedSample): Column[] => [
  ['sample', columns[0][1].map(() => number)],
  ...columns,
];

/** As `formatCsv`, but quicker on millions of rows: only the few names of regimes need quoting. */
export function formatColumns(columns: readonly Column[]): string {
  const quoted = new Map<string, string>();
  const format = (cell: CsvCell): string => {
    if (typeof cell !== 'string') return cell === undefined || Number.isNaN(cell) ? '' : String(cell);
    return quoted.get(cell) ?? quoted.set(cell, formatCsv([[cell]]).slice(0, -1)).get(cell)!;
  };
  return columns[0][1]
    .map((_, row) => `${columns.map(([, cells]) => format(cells[row])).join(',')}\n`)
    .join('');
}
