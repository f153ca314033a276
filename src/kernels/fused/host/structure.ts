// Finds, from the matrices alone, the structure that saves work.
import { familyOf } from '../../filters/filters.js';
import type { Algebra, Rows } from '../../../numerics/algebra.js';
import { reachable } from '../../../numerics/reachability.js';
import { areAlike, indices, pick } from '../../../numerics/linear-algebra.js';
import type { RegimeMatrices } from '../../../system/system.js';
import type { FilterTask } from '../../engine.js';
import type { Precision } from '../../precision.js';
import { regressOnLagged, type Equation, type Regression } from './regression.js';
import { mergesDiffuse, type Shape } from '../shape.js';
import { formulaShape, statesNeeded } from './formulas.js';

/** A lagged state that an observable gives away: state = offset + slope · observable. */
export interface RevealedState<Value = number> {
  readonly observable: number;
  /** A position in `KernelStructure.lagged`. */
  readonly position: number;
  /** [system] */
  readonly lines: readonly Line<Value>[];
}

export interface Line<Value = number> {
  readonly offset: Value;
  readonly slope: Value;
}

/** What is known of a task's systems in all their periods. */
export interface Patterns<Value> extends Pick<Shape, 'varyingMatrices' | 'varyingIntercepts'> {
  readonly algebra: Algebra<Value>;
  /** [system][regime]. An entry is zero only if it is in every period, and equal to another likewise. */
  readonly matrices: Rows<RegimeMatrices<Value>>;
  reveal(lagged: readonly number[], regressions: Rows<Regression<Value>>): RevealedState<Value>[];
}

export interface KernelStructure<Value = number> {
  readonly shape: Shape;
  /** The states whose past matters to an observable or an output. */
  readonly lagged: readonly number[];
  /** Positions in `lagged` of the states that need a covariance. */
  readonly carried: readonly number[];
  readonly revealedStates: readonly RevealedState<Value>[];
  readonly outputs: readonly number[];
  /** [regime] */
  readonly dynamicsOf: readonly number[];
  /** [system][regime], with NaN where a matrix varies. */
  readonly regressions: Rows<Regression<Value>>;
}

/** Finds what holds for all the systems of a task. */
export function findStructure<Value>(
  task: FilterTask,
  parametersPerLane: boolean,
  precision: Precision,
  { algebra, matrices, varyingMatrices, varyingIntercepts, reveal }: Patterns<Value>,
): KernelStructure<Value> {
  const { systems, estimates } = task;
  const outputs = estimates.length > 0 ? task.states : [];
  const lagged = findLagged(matrices.flat(), outputs, statesNeeded(task), algebra.zero);
  const regressions = matrices.map((own) => own.map((regime) => regressOnLagged(regime, lagged, algebra)));
  const revealedStates =
    varyingIntercepts || varyingMatrices || systems[0].formulas ? [] : reveal(lagged, regressions);

  const all = regressions.flat();
  const patternOf = (
    equationOf: (regression: Regression<Value>) => Equation<Value>,
    columns: readonly number[],
  ): string =>
    columns
      .map((column) => Number(all.some((one) => equationOf(one).coefficients[column] !== algebra.zero)))
      .join('');
  const revealed = revealedStates.map(({ position }) => position);
  const uncertain = indices(lagged.length).filter((position) => !revealed.includes(position));
  const carried = sparsestFirst(uncertain, (position) =>
    patternOf((one) => one.state(lagged[position]), uncertain),
  );

  const observables = systems[0].observables.length;
  const rows = [
    ...carried.map((position) => (one: Regression<Value>) => one.state(lagged[position])),
    ...indices(observables).map((observable) => (one: Regression<Value>) => one.observables[observable]),
    ...outputs.map((state) => (one: Regression<Value>) => one.state(state)),
  ];
  const dynamicsOf = classify(systems[0].matrices.length, (first, second) =>
    regressions.every((regimes) =>
      rows.every((row) => areAlike([first, second].map((regime) => row(regimes[regime]).coefficients))),
    ),
  );

  const variances = estimates.length > 0 && task.variances === true;
  const formulas = formulaShape(task, pick(lagged, carried), outputs);
  const shape: Shape = {
    precision,
    regimes: dynamicsOf.length,
    dynamics: Math.max(...dynamicsOf) + 1,
    carried: carried.length,
    observables,
    outputs: outputs.length,
    revealing: revealedStates.map(({ observable }) => observable),
    pattern: rows.map((row) => patternOf(row, [...carried, ...revealed])),
    varyingIntercepts,
    varyingMatrices,
    diffuse: roomForDiffuse(task, carried.length),
    resamples: familyOf(task.filter).resamples === true,
    ...(formulas && { formulas }),
    parametersPerLane,
    estimates: [...estimates],
    variances,
    covariances: variances && task.covariances === true,
    ...(estimates.length > 0 && task.nis && { nis: true }),
    components: variances ? (task.components ?? 0) : 0,
  };
  return { shape, lagged, carried, revealedStates, outputs, dynamicsOf, regressions };
}

function roomForDiffuse({ systems, filter }: FilterTask, carried: number): number {
  const most = systems.reduce((count, { initial }) => Math.max(count, initial.diffuse?.length ?? 0), 0);
  const [{ matrices, states, schedule }] = systems;
  if (
    most === 0 ||
    !mergesDiffuse({ regimes: matrices.length, resamples: familyOf(filter).resamples === true })
  )
    return most;
  // Later periods may carry other states.
  return schedule?.continues ? states.length : Math.max(most, carried);
}

function findLagged<Value>(
  regimes: readonly RegimeMatrices<Value>[],
  outputs: readonly number[],
  readByFormulas: readonly number[],
  zero: Value,
): number[] {
  const states = indices(regimes[0].T.length);
  const observed = states.filter((state) => regimes.some(({ Z }) => Z.some((row) => row[state] !== zero)));
  const lagsOf = (row: number): number[] =>
    states.filter((state) => regimes.some(({ T }) => T[row][state] !== zero));
  const lagged = reachable([...[...observed, ...outputs].flatMap(lagsOf), ...readByFormulas], lagsOf);
  return states.filter((state) => lagged.has(state));
}

/** Sparse rows first leave the least work in a lower triangle, and like rows together can share a loop. */
function sparsestFirst(rows: readonly number[], patternOf: (row: number) => string): number[] {
  return rows
    .map((row) => ({ row, pattern: patternOf(row) }))
    .map((entry) => ({ ...entry, count: entry.pattern.replaceAll('0', '').length }))
    .sort((a, b) => a.count - b.count || Number(a.pattern < b.pattern) - Number(a.pattern > b.pattern))
    .map(({ row }) => row);
}

/** Numbers the classes of items that are alike, in order of appearance. */
function classify(count: number, isLike: (first: number, second: number) => boolean): number[] {
  const representatives: number[] = [];
  return indices(count).map((item) => {
    const known = representatives.findIndex((representative) => isLike(representative, item));
    return known >= 0 ? known : representatives.push(item) - 1;
  });
}
