// The part of a start that is infinite, in units that suit the model.
import { NUMBERS, type Arithmetic } from '../numerics/arithmetic.js';
import {
  columnOf,
  covarianceFactor,
  dot,
  indices,
  maximum,
  minimum,
  pick,
  sum,
  transpose,
  zeroVector,
  type Matrix,
  type Vector,
} from '../numerics/linear-algebra.js';
import { hasVaryingMatrices, regimeAt, scheduledPeriods } from './schedule.js';
import type { SwitchingSystem } from './system.js';

/** States whose effects on the observables are within this factor of one another can share one variance. */
const SIMILAR_UNITS = 30;
/** In a matrix whose columns each have a largest entry of 1. */
const LEAST_PIVOT = 1e-9;

/** For which the start's effects are followed. */
const MOST_PERIODS = 10_000;

export interface DiffuseStart {
  /** The system with only the finite part of its start. */
  readonly finite: SwitchingSystem;
  /** [state]: the diagonal of P∞. */
  readonly variances: Vector;
  /** Added to −2 log L, this gives the constant that the stated variances would have given. */
  readonly logScale: number;
}

interface Response {
  readonly observable: number;
  /** The standard deviation that shocks give it over the first periods. */
  readonly noise: number;
  /** [period][diffuse state]: how the start moves it. */
  readonly effects: Matrix;
}

/** Of each observable, in each regime if that lasted. */
function responses({ matrices, initial }: SwitchingSystem, diffuse: readonly number[]): Response[] {
  return matrices.flatMap(({ Z, g, T, R }) => {
    const [columns, shocks] = [transpose(T), transpose(R)];
    return Z.map((loadings, observable) => {
      const rows = [loadings];
      while (rows.length <= diffuse.length) rows.push(columns.map((column) => dot(rows.at(-1)!, column)));
      const noise = [...g[observable], ...rows.flatMap((row) => shocks.map((shock) => dot(row, shock)))];
      const effects = rows.slice(1 - initial.period).map((row) => pick(row, diffuse));
      return { observable, noise: Math.sqrt(dot(noise, noise)), effects };
    });
  });
}

/** For each observable that diffuse states move, the standard deviations that their stated variance and shocks give it. */
export function diffuseDeviations(
  system: SwitchingSystem,
): Record<'observable' | 'start' | 'noise', number>[] {
  const { covariances, diffuse } = system.initial;
  if (!diffuse) return [];
  const deviation = Math.sqrt(covariances[0][diffuse[0]][diffuse[0]]);
  return responses(system, diffuse)
    .map(({ effects, ...rest }) => ({ ...rest, start: deviation * maximum(effects.flat().map(Math.abs)) }))
    .filter(({ start }) => start > 0);
}

/** The rows of a row echelon form, each with a leading 1. */
function echelonRows(matrix: Matrix): Vector[] {
  let open = matrix;
  return matrix[0].flatMap((_, column) => {
    const sizes = columnOf(open, column).map(Math.abs);
    const largest = maximum(sizes);
    if (!(largest > LEAST_PIVOT)) return [];
    const best = open[sizes.indexOf(largest)];
    const pivotRow = best.map((value, at) => (at < column ? 0 : value / best[column]));
    open = open.map((row) => row.map((value, at) => value - row[column] * pivotRow[at]));
    return [pivotRow];
  });
}

/** [period][observable][diffuse state], in one regime if it lasted. */
function effectsOverPeriods(
  system: SwitchingSystem,
  diffuse: readonly number[],
  regime: number,
  periods: number,
): Matrix[] {
  let paths: Matrix = diffuse.map((state) => zeroVector(system.states.length).with(state, 1));
  return indices(periods).map((period) => {
    const { Z, T } = regimeAt(system, period, regime);
    if (period >= system.initial.period) paths = paths.map((path) => T.map((row) => dot(row, path)));
    return Z.map((row) => paths.map((path) => dot(row, path)));
  });
}

/** Where matrices vary, a state may show itself late, as a dummy's coefficient does. So this goes on until all have. */
function varyingResponses(system: SwitchingSystem, diffuse: readonly number[]): Response[] {
  const [first, length] = [responses(system, diffuse), scheduledPeriods(system)];
  const width = system.observables.length;
  for (let periods = diffuse.length + 1; ; periods *= 2) {
    const byRegime = system.matrices.map((_, regime) =>
      effectsOverPeriods(system, diffuse, regime, Math.min(periods, length)),
    );
    const found = first.map((own, at) => ({
      ...own,
      effects: byRegime[Math.floor(at / width)].map((rows) => rows[own.observable]),
    }));
    const rows = found.flatMap(({ effects }) => effects);
    const sizes = transpose(rows).map((column) => maximum(column.map(Math.abs)) || 1);
    const rank = echelonRows(rows.map((row) => row.map((value, at) => value / sizes[at]))).length;
    if (rank === diffuse.length || periods >= Math.min(length, MOST_PERIODS)) return found;
  }
}

/** log |M M′| */
function logGramDeterminant(rows: Matrix): number {
  const factor = covarianceFactor(rows.map((left) => rows.map((right) => dot(left, right)))) ?? [];
  return 2 * sum(factor.map((row, index) => Math.log(row[index])));
}

/** How much less log |O S² O′| would be with S = I, over the combinations of states that the data can tell. */
function logScaleOf(effects: Matrix, units: Vector): number {
  const order = indices(units.length).sort((left, right) => units[left] - units[right]);
  const sorted = pick(units, order);
  const scaled = effects.map((row) => order.map((state) => row[state] * units[state]));
  const largest = maximum(scaled.flat().map(Math.abs));
  const rows = echelonRows(scaled.map((row) => row.map((value) => value / largest)));
  return (
    logGramDeterminant(rows.map((row) => row.map((value, at) => value / sorted[at]))) -
    logGramDeterminant(rows)
  );
}

/** [diffuse state]: what multiplies its variance. */
function ratiosOf(
  system: SwitchingSystem,
  diffuse: readonly number[],
): Readonly<{ ratios: Vector; logScale: number }> {
  const moved = hasVaryingMatrices(system) ? varyingResponses(system, diffuse) : responses(system, diffuse);
  const effects = moved.flatMap(({ effects, noise }) =>
    effects.map((row) => row.map((value) => value / (noise || 1))),
  );
  const sizes = transpose(effects).map((column) => maximum(column.map(Math.abs)));
  const largest = maximum(sizes);
  const similar = !(largest > SIMILAR_UNITS * minimum(sizes.filter((size) => size > 0)));
  const units = sizes.map((size) => (similar || size === 0 ? 1 : 2 ** Math.round(Math.log2(largest / size))));
  const ratios = units.map((unit) => unit ** 2);
  if (similar) return { ratios, logScale: 0 };
  // Matrices that are yet to come are taken to tell all the states apart.
  const isOpen = hasVaryingMatrices(system) && system.schedule?.continues;
  return { ratios, logScale: isOpen ? -sum(ratios.map(Math.log)) : logScaleOf(effects, units) };
}

/** The same in any arithmetic: a trace leaves it to each draw's numbers. */
function findRatios(
  system: SwitchingSystem,
  diffuse: readonly number[],
  arithmetic: Arithmetic,
): ReturnType<typeof ratiosOf> {
  if (diffuse.length === 1) return { ratios: [1], logScale: 0 };
  const entries = system.schedule?.entries;
  const numbers = {
    matrices: system.matrices.map((own) => ({ ...own })),
    scheduled: entries?.map(({ values }) => values) ?? [],
  };
  return arithmetic.call(({ matrices, scheduled }) => {
    const schedule = {
      continues: system.schedule?.continues,
      entries: entries?.map((entry, at) => ({ ...entry, values: scheduled[at] })),
    };
    return ratiosOf({ ...system, matrices, schedule }, diffuse);
  }, numbers)!;
}

/**
 * Takes the diffuse variances out of a start. In the limit their ratios change only the likelihood's constant,
 * so states of very different units are given ratios in which rounding loses none of them.
 */
export function separateDiffuse(system: SwitchingSystem, arithmetic: Arithmetic = NUMBERS): DiffuseStart {
  const { covariances, diffuse = [] } = system.initial;
  const variances = zeroVector(system.states.length);
  if (diffuse.length === 0) return { finite: system, variances, logScale: 0 };

  const { ratios, logScale } = findRatios(system, diffuse, arithmetic);
  diffuse.forEach(
    (state, at) => (variances[state] = arithmetic.multiply(covariances[0][state][state], ratios[at])),
  );
  const finiteParts = covariances.map((P) =>
    P.map((row, i) => (variances[i] > 0 ? zeroVector(row.length) : row)),
  );
  return {
    finite: { ...system, initial: { ...system.initial, covariances: finiteParts } },
    variances,
    logScale,
  };
}
