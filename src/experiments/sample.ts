import type { CsvCell } from '../runtime/files/csv.js';
import { InputError } from '../runtime/errors.js';
import { unknownName } from '../runtime/names.js';
import { tabulate } from '../numerics/linear-algebra.js';
import { filterName, parseFilter } from '../kernels/filters/filters.js';
import type { Replay } from './computing/replay.js';
import type { ExperimentPlan } from './planning/plan.js';
import type { Pass } from './planning/sweep.js';
import type { PassKey } from './results.js';

type Column = readonly [string, readonly CsvCell[]];

const KINDS = { calibration: 'calibration', filterModel: 'filter model', filter: 'filter', length: 'length' };

/** What is not given is the config's first, or its longest length. */
export function choosePass(plan: ExperimentPlan, given: Partial<PassKey>): Pass {
  const wanted = { ...given, filter: given.filter && filterName(parseFilter(given.filter)) };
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

/** A header, then one row for each period. Observables and regressors keep their bare names, so `filter` reads them. */
export function sampleRows({ calibration, key }: Pass, replay: Replay): CsvCell[][] {
  const regimesOf = new Map(calibration.source.system.chains.map(({ name, regimes }) => [name, regimes]));
  const prefixed = (prefix: string, paths: Replay['states']): Column[] =>
    [...paths].map(([name, path]) => [`${prefix}:${name}`, path]);
  const columns: Column[] = [
    ['period', Array.from({ length: key.length }, (_, period) => period + 1)],
    ...replay.observations,
    ...[...calibration.regressors].filter(([name]) => !replay.observations.has(name)),
    ...[...replay.regimes].map(([chain, path]): Column => [
      `true:${chain}`,
      path.map((at) => regimesOf.get(chain)![at]),
    ]),
    ...prefixed('true', replay.states),
    ...[...replay.estimates].flatMap(([estimate, { states, probabilities }]) => [
      ...prefixed(estimate, states),
      ...[...probabilities].flatMap(([chain, paths]) =>
        paths.map((path, regime): Column => [`${estimate}:${chain}=${regimesOf.get(chain)![regime]}`, path]),
      ),
    ]),
    ...[...(replay.parameters ?? [])].flatMap(([name, { value, standardError }]): Column[] => [
      [`estimate:${name}`, tabulate(key.length, () => value)],
      [`standard_error:${name}`, tabulate(key.length, () => standardError ?? undefined)],
    ]),
  ];
  const rows = Array.from({ length: key.length }, (_, period) => columns.map(([, path]) => path[period]));
  return [columns.map(([name]) => name), ...rows];
}
