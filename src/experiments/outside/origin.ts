// Whether an outside filter's estimates were made from this experiment's samples, as far as that can be told.
import { indices, tabulate } from '../../numerics/linear-algebra.js';
import { InputError } from '../../runtime/errors.js';
import { quote } from '../../runtime/names.js';
import { Moments } from '../statistics/moments.js';
import { criticalValue } from '../statistics/significance.js';
import type { Columns } from './columns.js';
import { EXAMINED, type Sheet } from './estimates.js';
import type { StreamedTable } from './table.js';

/** The chance that estimates of other samples pass unnoticed. */
const MISSED = 0.01;
const FEWEST_PAIRS = 4;
const FEWEST_PERIODS = 8;
/** A copy may have been written with four digits. */
const COPY_ROUNDING = 1e-3;

export const SAME_SAMPLES =
  'Make the estimates from "regimelab sample CONFIG all", with the same config, seed and calibration.';

/** By column name, [examined sample][examined period]: the observables, true states and true regimes of our samples. */
export type Drawn = ReadonlyMap<string, readonly (readonly number[])[]>;

/** Refuses a copy of an observable or a true state that differs from ours by more than its rounding. */
export function checkCopies(
  table: StreamedTable,
  { copies: names }: Columns,
  { copies }: Sheet,
  drawn: Drawn,
): void {
  const [paths] = drawn.values();
  for (const sample of paths.keys()) {
    for (const period of paths[0].keys()) {
      const start = (sample * EXAMINED.periods + period) * (1 + names.length);
      names.forEach(({ name }, at) => {
        const [given, ours] = [copies[start + 1 + at], drawn.get(name)![sample][period]];
        const lastPlace = 10 ** -(/\.(\d+)/.exec(String(given))?.[1].length ?? 0);
        if (!(Math.abs(given - ours) > lastPlace + COPY_ROUNDING * Math.abs(ours) + 1e-9)) return;
        const found = `${quote(name)} is ${given}, but in sample ${sample + 1}, period ${period + 1} it is ${Number(ours.toPrecision(7))}`;
        throw new InputError(
          `these estimates were made from other samples: ${found}. ${SAME_SAMPLES}`,
          table.placeOf(copies[start]),
        );
      });
    }
  }
}

/** [pair of samples][period]: how their difference moves. What all samples share, such as a fixed path, drops out. */
function contrasts(paths: readonly (readonly number[])[]): number[][] {
  return tabulate(Math.floor(paths.length / 2), (pair) => {
    const gaps = paths[2 * pair].map((value, period) => value - paths[2 * pair + 1][period]);
    return gaps.map((gap, period) => gap - (gaps[period - 1] ?? 0));
  });
}

/** Each pair's correlation, over its standard error. Pairs are independent, so this is Student's t for unrelated paths. */
function evidence(left: readonly number[][], right: readonly number[][]): { t: number; pairs: number } {
  const correlations = new Moments();
  left.forEach((own, pair) => {
    const dot = (a: readonly number[], b: readonly number[]): number =>
      a.reduce((sum, value, at) => sum + value * b[at], 0);
    correlations.add(dot(own, right[pair]) / Math.sqrt(dot(own, own) * dot(right[pair], right[pair])));
  });
  const { value = 0, standardError = null } = correlations.statistic() ?? {};
  return { t: Math.abs(value) / (standardError ?? Infinity), pairs: correlations.count };
}

/** True where no estimate moves with anything that was drawn, although there are enough samples to show it. */
export function isUnrelated(sheet: Sheet, drawn: Drawn): boolean {
  const [paths] = drawn.values();
  if (paths[0].length < FEWEST_PERIODS) return false;
  const rows = paths.map((_, sample) => sheet.read(sample, 1).slice(0, paths[0].length * sheet.width));
  const estimates = indices(sheet.width).map((column) =>
    rows.map((own) => paths[0].map((_, period) => own[period * sheet.width + column])),
  );
  const [theirs, ours] = [estimates, [...drawn.values()]].map((all) => all.map(contrasts));
  const tests = theirs
    .flatMap((own) => ours.map((other) => evidence(own, other)))
    .filter(({ pairs }) => pairs >= FEWEST_PAIRS);
  return (
    tests.length > 0 && !tests.some(({ t, pairs }) => t > criticalValue(MISSED / tests.length, pairs - 1))
  );
}
