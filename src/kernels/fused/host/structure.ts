// Finds, from the matrices alone, the structure that saves work.
import { familyOf } from '../../filters/filters.js';
import type { Arithmetic } from '../../../numerics/arithmetic.js';
import { reachable } from '../../../numerics/reachability.js';
import { areAlike, indices } from '../../../numerics/linear-algebra.js';
import { hasVaryingMatrices, patternsOf } from '../../../system/schedule.js';
import type { RegimeMatrices, SwitchingSystem } from '../../../system/system.js';
import type { FilterTask } from '../../engine.js';
import type { Precision } from '../../precision.js';
import { regressOnLagged, type Equation, type Regression } from './regression.js';
import type { Shape } from '../shape.js';

/** How closely two equations must be proportional, entry by entry, to be one equation but for rounding. */
const SAME_EQUATION = 1e-10;

/** A lagged state that an observable gives away: state = offset + slope · observable. */
export interface RevealedState {
  readonly observable: number;
  /** A position in `KernelStructure.lagged`. */
  readonly position: number;
  /** [system] */
  readonly lines: readonly Line[];
}

interface Line {
  readonly offset: number;
  readonly slope: number;
}

export interface KernelStructure {
  readonly shape: Shape;
  /** The states whose past matters to an observable or an output. */
  readonly lagged: readonly number[];
  /** Positions in `lagged` of the states that need a covariance. */
  readonly carried: readonly number[];
  readonly revealedStates: readonly RevealedState[];
  readonly outputs: readonly number[];
  /** [regime] */
  readonly dynamicsOf: readonly number[];
  /** [system][regime], with NaN where a matrix varies. */
  readonly regressions: readonly (readonly Regression[])[];
}

/** What holds for all the systems of a task. */
export function findStructure(
  task: FilterTask,
  parametersPerLane: boolean,
  precision: Precision,
  arithmetic: Arithmetic,
): KernelStructure {
  const { systems, estimates } = task;
  const outputs = estimates.length > 0 ? task.states : [];
  // In a trace the regressors are inputs, so the first period already shows what may be other than 0.
  const patterns = systems.map((system) => (arithmetic.traces ? system.matrices : patternsOf(system)));
  const lagged = findLagged(patterns.flat(), outputs);
  const regressions = patterns.map((matrices) =>
    matrices.map((regime) => regressOnLagged(regime, lagged, arithmetic)),
  );
  const varyingMatrices = systems.some(hasVaryingMatrices);
  const varyingIntercepts =
    !varyingMatrices && systems.some(({ schedule }) => schedule?.c_y ?? schedule?.c_alpha);
  const revealedStates =
    varyingIntercepts || varyingMatrices ? [] : findRevealedStates(task, lagged, regressions, arithmetic);

  const all = regressions.flat();
  const patternOf = (equationOf: (regression: Regression) => Equation, columns: readonly number[]): string =>
    columns.map((column) => Number(all.some((one) => equationOf(one).coefficients[column] !== 0))).join('');
  const revealed = revealedStates.map(({ position }) => position);
  const uncertain = indices(lagged.length).filter((position) => !revealed.includes(position));
  const carried = sparsestFirst(uncertain, (position) =>
    patternOf((one) => one.state(lagged[position]), uncertain),
  );

  const observables = systems[0].observables.length;
  const rows = [
    ...carried.map((position) => (one: Regression) => one.state(lagged[position])),
    ...indices(observables).map((observable) => (one: Regression) => one.observables[observable]),
    ...outputs.map((state) => (one: Regression) => one.state(state)),
  ];
  const dynamicsOf = classify(systems[0].matrices.length, (first, second) =>
    regressions.every((regimes) =>
      rows.every((row) => areAlike([first, second].map((regime) => row(regimes[regime]).coefficients))),
    ),
  );

  const variances = estimates.length > 0 && task.variances === true;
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
    diffuse: systems.some(({ initial }) => initial.diffuse),
    resamples: familyOf(task.filter).resamples === true,
    parametersPerLane,
    estimates: [...estimates],
    variances,
    covariances: variances && task.covariances === true,
    components: variances ? (task.components ?? 0) : 0,
  };
  return { shape, lagged, carried, revealedStates, outputs, dynamicsOf, regressions };
}

function findLagged(regimes: readonly RegimeMatrices[], outputs: readonly number[]): number[] {
  const states = indices(regimes[0].T.length);
  const observed = states.filter((state) => regimes.some(({ Z }) => Z.some((row) => row[state] !== 0)));
  const lagsOf = (row: number): number[] =>
    states.filter((state) => regimes.some(({ T }) => T[row][state] !== 0));
  const lagged = reachable([...observed, ...outputs].flatMap(lagsOf), lagsOf);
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

function findRevealedStates(
  task: FilterTask,
  lagged: readonly number[],
  regressions: KernelStructure['regressions'],
  arithmetic: Arithmetic,
): RevealedState[] {
  const revealedStates: RevealedState[] = [];
  for (const observable of indices(task.systems[0].observables.length)) {
    for (const [position, state] of lagged.entries()) {
      if (revealedStates.some((taken) => taken.position === position)) continue;
      const lines: Line[] = [];
      const holds = task.systems.every((system, index) => {
        const line =
          holdsAtStart(system, observable, state) &&
          commonLine(regressions[index], observable, state, arithmetic);
        return line && lines.push(line);
      });
      if (!holds) continue;
      if (isAlwaysObserved(task, observable)) revealedStates.push({ observable, position, lines });
      break;
    }
  }
  return revealedStates;
}

/** A start for period 1 need not obey the model's equations, so the observable must read the state itself. */
function holdsAtStart({ initial, matrices }: SwitchingSystem, observable: number, state: number): boolean {
  const readsState = (loading: number, column: number): boolean => (loading !== 0) === (column === state);
  return initial.period === 0 || matrices.every(({ Z }) => Z[observable].every(readsState));
}

/** The line, if there is one, that turns the observable's equation into the state's in every regime. */
function commonLine(
  regimes: readonly Regression[],
  observable: number,
  state: number,
  arithmetic: Arithmetic,
): Line | undefined {
  const pairs = regimes.map((regime) => [regime.state(state), regime.observables[observable]]);
  const [xs, ys] = [0, 1].map((side) =>
    pairs.flatMap((pair) => pair[side].noise.concat(pair[side].coefficients)),
  );
  const first = ys.findIndex((value) => arithmetic.valueOf(value) !== 0);
  if (first < 0 || xs[first] === 0) return undefined;

  const slope = arithmetic.divide(xs[first], ys[first]);
  const gap = (x: number, y: number): number => arithmetic.subtract(x, arithmetic.multiply(slope, y));
  const share = (part: number, ...sizes: number[]): number =>
    arithmetic.multiply(
      arithmetic.constant(part),
      arithmetic.sum(sizes.map((size) => arithmetic.largest([size]))),
    );
  const offsets = pairs.map(([x, y]) => gap(x.intercept, y.intercept));
  const [offset] = offsets;
  const gaps = [
    ...xs.map((x, at) => gap(x, ys[at])),
    ...offsets.map((own) => arithmetic.subtract(own, offset)),
  ];
  // Intercepts carry the level of the data, which can dwarf a real difference between regimes.
  const bounds = [
    ...xs.map((x) => share(SAME_EQUATION, x)),
    ...pairs.map(([x]) => share(1e-4 * SAME_EQUATION, x.intercept, offset)),
  ];
  return arithmetic.areWithin(gaps, bounds) ? { offset, slope } : undefined;
}

function isAlwaysObserved({ observations, systems }: FilterTask, observable: number): boolean {
  const stride = systems[0].observables.length;
  for (let cell = observable; cell < observations.length; cell += stride) {
    if (Number.isNaN(observations[cell])) return false;
  }
  return true;
}
