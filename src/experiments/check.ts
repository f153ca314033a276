import { InputError } from '../runtime/errors.js';
import { cellId } from './cell-key.js';
import { roundingError, type Design } from './design.js';
import type { Cell, CellKey, EstimatorCell, EstimatorKey, Manifest, Statistic } from './results.js';
import { criticalValue, fisherTest } from './statistics/significance.js';

/** The tolerance for the same draws, as a share of the RMSE. Engines agree to 1e-8 in float64 and to 1e-3 in float32. */
const TIGHT = { float64: 1e-6, float32: 2e-3 } as const;
/** The same for a study. Its searches stop short of the mode, and rounding changes where. */
const TIGHT_FOR_ESTIMATES = { float64: 1e-3, float32: 5e-2 } as const;
/** The chance that sound results from other draws fail the check, over all cells together. */
const FALSE_ALARM = 0.001;
const STATISTICS = ['rmse', 'bias', 'coverage', 'classification', 'nees', 'nis', 'delay', 'missed'] as const;

type StatisticName = (typeof STATISTICS)[number];

export interface Scores {
  readonly manifest: Manifest;
  readonly cells: readonly Cell[];
  readonly estimators?: readonly EstimatorCell[];
}

type Compared = (Cell | EstimatorCell) & Partial<Record<StatisticName, Statistic>>;

const cellsOf = ({ cells, estimators }: Scores): readonly Compared[] => estimators ?? cells;

export interface Drift {
  readonly key: CellKey | EstimatorKey;
  readonly reason: string;
}

export interface CheckOutcome {
  /** How the cells were compared, to follow "compared". */
  readonly method: string;
  readonly cells: number;
  readonly drifts: readonly Drift[];
}

/** The difference that is allowed in one statistic of a cell. */
type Allowance = (name: StatisticName, before: Compared, now: Compared) => number;

function sameDraws(a: Manifest, b: Manifest): boolean {
  return String(a.seed) === String(b.seed) && a.samples === b.samples;
}

function tightAllowance(tolerance: number): Allowance {
  // A share moves in steps, when rounding takes one period across a threshold.
  return (name, before) => {
    if (name === 'rmse' || name === 'bias' || name === 'nees' || name === 'nis')
      return tolerance * before[name === 'bias' ? 'rmse' : name]!.value;
    const isOfPeriods = 'scored' in before && name !== 'delay' && name !== 'missed';
    return tolerance + 1.5 / ((isOfPeriods ? before.scored : 1) * before.samples);
  };
}

/** The larger of the separate and the pooled standard error: RMSEs are skewed, and each fails in one tail. */
function jointError(a: Statistic, countA: number, b: Statistic, countB: number): number {
  const [errorA, errorB] = [a.standardError ?? 0, b.standardError ?? 0];
  const squares = errorA ** 2 * countA * (countA - 1) + errorB ** 2 * countB * (countB - 1);
  const pooled = Math.sqrt((squares / (countA + countB - 2)) * (1 / countA + 1 / countB));
  return Math.max(Math.hypot(errorA, errorB), pooled);
}

function statisticalAllowance(comparisons: number): Allowance {
  const critical = new Map<number, number>();
  return (name, before, now) => {
    const freedom = before.samples + now.samples - 2;
    if (freedom < 1) return 0;
    if (!critical.has(freedom)) critical.set(freedom, criticalValue(FALSE_ALARM / comparisons, freedom));
    return critical.get(freedom)! * jointError(before[name]!, before.samples, now[name]!, now.samples);
  };
}

/** Failures are rare, so their counts are too small for a test by standard errors. */
function compareFailures(
  before: Compared,
  now: Compared,
  tight: boolean,
  comparisons: number,
): string | undefined {
  const agree = tight
    ? before.failed === now.failed
    : fisherTest([before.failed, before.samples], [now.failed, now.samples]) >= FALSE_ALARM / comparisons;
  if (agree) return undefined;
  const share = ({ failed, samples }: Compared): string => `${failed} of ${failed + samples}`;
  return `${share(now)} samples failed, against ${share(before)}`;
}

/** The tests that share the chance of a false alarm: one for each statistic, and one for each pass's failures. */
function countComparisons(cells: readonly Compared[], design: Design): number {
  return design.passes.length + cells.flatMap((cell) => STATISTICS.filter((name) => cell[name])).length;
}

function compareStatistic(
  name: StatisticName,
  before: Compared,
  now: Compared,
  allow: Allowance,
): string | undefined {
  const [was, is] = [before[name]?.value, now[name]?.value];
  if (was === undefined && is === undefined) return undefined;
  if (was === undefined) return `${name} is missing from the baseline`;
  if (is === undefined) return `${name} is missing from this run`;
  const allowed = before.rmse ? allow(name, before, now) : 0;
  if (Math.abs(is - was) <= allowed) return undefined;

  const shown = (value: number, digits: number): number => Number(value.toPrecision(digits));
  const change = was === 0 ? '' : `${is > was ? '+' : ''}${shown((100 * (is - was)) / Math.abs(was), 3)}%, `;
  return `${name} ${shown(was, 7)} became ${shown(is, 7)} (${change}±${shown(allowed, 2)} allowed)`;
}

/** Holds a run against its baseline: tightly where they drew the same samples, and else statistically. */
export function compareWithBaseline(current: Scores, baseline: Scores, design: Design): CheckOutcome {
  if (current.manifest.regressorsFingerprint !== baseline.manifest.regressorsFingerprint) {
    throw new InputError(
      'the regressors are not those of the baseline. If that is meant, store a new one with --update.',
    );
  }
  const tight = sameDraws(current.manifest, baseline.manifest);
  if (!tight && current.manifest.samples + baseline.manifest.samples < 3) {
    throw new InputError('one sample cannot be held against one of another seed. Use more, with --samples.');
  }
  const precision = [current, baseline].some(({ manifest }) => manifest.precision === 'float32')
    ? 'float32'
    : 'float64';
  const [cells, stored] = [current, baseline].map(cellsOf);
  const comparisons = countComparisons(cells, design);
  const tolerance = (design.study ? TIGHT_FOR_ESTIMATES : TIGHT)[precision];
  const allow = tight ? tightAllowance(tolerance) : statisticalAllowance(comparisons);
  const floors = new Map(
    design.cells.map((cell) => [cellId(cell.key), roundingError(cell.magnitude, precision)]),
  );

  // The precision decides which variances are too small to count, and so the NEES's degrees of freedom.
  const compared = STATISTICS.filter(
    (name) => name !== 'nees' || current.manifest.precision === baseline.manifest.precision,
  );

  function compare(before: Compared | undefined, now: Compared): string | undefined {
    if (!before) return 'missing from the baseline';
    const floor = floors.get(cellId(now)) ?? 0;
    const exact = [before, now].every(({ rmse }) => rmse !== undefined && rmse.value <= floor);
    const changes = exact ? [] : compared.map((name) => compareStatistic(name, before, now, allow));
    return compareFailures(before, now, tight, comparisons) ?? changes.find(Boolean);
  }

  const earlier = new Map(stored.map((cell) => [cellId(cell), cell]));
  const computed = new Set(cells.map(cellId));
  const lost = stored.filter((cell) => !computed.has(cellId(cell)));
  const drifts = cells.flatMap((key) => {
    const reason = compare(earlier.get(cellId(key)), key);
    return reason === undefined ? [] : [{ key, reason }];
  });
  return {
    method: tight
      ? `on the same draws, to ${(100 * tolerance).toPrecision(1)}%`
      : `statistically, on other draws, with a ${100 * FALSE_ALARM}% chance of a false alarm`,
    cells: cells.length + lost.length,
    drifts: [...drifts, ...lost.map((key) => ({ key, reason: 'missing from this run' }))],
  };
}
